#!/usr/bin/python3
"""Fails if folders of core include each other in a cycle. core's top folder counts as one.

A cycle runs through several folders, so all of ./core is read, whichever files are named.
"""
import graphlib
import itertools
import re
import sys
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]palemap/(core/[^">]+)[">]', re.MULTILINE)


def dependencies() -> dict[Path, dict[Path, str]]:
    """For each folder, the folders that it includes from, each with one place where it does."""
    found: dict[Path, dict[Path, str]] = {}
    for source in sorted([*Path("core").rglob("*.h"), *Path("core").rglob("*.cc")]):
        for header in map(Path, INCLUDE.findall(source.read_text())):
            if header.parent != source.parent:
                found.setdefault(source.parent, {})[header.parent] = f"{source} includes {header}"
    return found


def main() -> int:
    if not Path("core").is_dir():
        sys.exit("cycles.py: run this in the folder that holds core")
    graph = dependencies()
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        print("folders of core depend on each other in a cycle:", file=sys.stderr)
        for used, user in itertools.pairwise(error.args[1]):
            print(f"  {graph[user][used]}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
