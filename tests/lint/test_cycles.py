"""The lint's check for cycles between the folders of core."""
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def check(folder, includes=()):
    for source, header in includes:
        path = folder / "core" / source
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#include "palemap/core/{header}"\n')
    script = ROOT / "deploy" / "dev" / "cycles.py"
    return subprocess.run([script], cwd=folder, capture_output=True, text=True)


def test_core_has_no_cycle():
    done = check(ROOT)
    assert done.returncode == 0, done.stderr


def test_two_ways_to_one_folder_are_no_cycle(tmp_path):
    includes = [("a/x.cc", "b/x.h"), ("a/y.cc", "c/x.h"), ("b/x.h", "c/x.h"), ("c/x.cc", "c/x.h")]
    assert check(tmp_path, includes).returncode == 0


@pytest.mark.parametrize(
    "includes",
    [
        [("a/x.cc", "b/x.h"), ("b/y.cc", "a/y.h")],
        [("a/x.h", "b/x.h"), ("b/y.cc", "c/y.h"), ("c/z.cc", "a/z.h")],
        [("top.cc", "a/x.h"), ("a/y.cc", "other.h")],
    ],
)
def test_a_cycle_fails_and_names_each_include(tmp_path, includes):
    done = check(tmp_path, includes)
    assert done.returncode == 1
    for source, header in includes:
        assert f"core/{source} includes core/{header}" in done.stderr
