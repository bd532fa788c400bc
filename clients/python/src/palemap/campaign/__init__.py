"""Mission studies: a grid of simulated planets, each solved by the palemap program on Dask.

The interface is the command `palemap-campaign`, or `python3 -m palemap.campaign`.
"""
