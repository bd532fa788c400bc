"""Puts the checkout's Python client and programs in reach of these tests and their children."""
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from daemons import BIN, ROOT

SOURCE = str(ROOT / "clients/python/src")
sys.path.insert(0, SOURCE)
os.environ.update(PYTHONPATH=SOURCE, PALEMAP_BIN=str(BIN), MPLBACKEND="agg")


@pytest.fixture(scope="session")
def year(tmp_path_factory):
    """A thinly sampled year of a bright Earth, tilted by 60°."""
    folder = tmp_path_factory.mktemp("year")
    log = folder / "earth.csv"
    options = ["--obliquity-deg=60", "--distance-pc=3", "--exposure-s=13000"]
    subprocess.run([BIN / "palemap", "simulate", *options, "--out", log], check=True)
    rows = np.genfromtxt(log, delimiter=",", names=True)
    return SimpleNamespace(log=log, target=folder / "earth.toml", rows=rows)
