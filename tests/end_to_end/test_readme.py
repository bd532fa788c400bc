"""Runs the README's commands, and follows every link of the manual."""
import os
import re
import subprocess

import pytest
from daemons import BIN, PATIENCE_S, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The default ports may be those of a real daemon, so these use sockets in the test's own folder.
OWN_DAEMON = """
trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
palemapd() { exec "$BIN/palemapd" "$@" --listen ipc://in --publish ipc://out --http off; }
palemap() {
  case $1 in
    replay | watch | export | get | status) "$BIN/palemap" "$@" --connect ipc://in ;;
    *) "$BIN/palemap" "$@" ;;
  esac
}
"""


def test_the_commands_run_and_write_what_the_readme_says(tmp_path):
    lines = "".join(re.findall(r"^```sh\n(.*?)^```", PAGES[0].read_text(), re.M | re.S)).split("\n")
    # tests/install runs the demo, and this test is a part of the other.
    assert [line.split()[1] for line in lines if line.startswith("./dev")] == ["demo", "test"]
    script = OWN_DAEMON + "\n".join(line for line in lines if not line.startswith("./dev"))
    # Unlike Python's timeout, this one ends the daemon too.
    done = subprocess.run(
        ["timeout", str(3 * PATIENCE_S), "bash", "-ec", script],
        cwd=tmp_path, env=os.environ | {"BIN": str(BIN)}, capture_output=True, text=True,
    )
    assert done.returncode == 0, done.stderr
    tilts = re.findall(r"obliquity ζ +(\S+)° ± (\S+)°", done.stdout)
    assert len(tilts) == 2 and all(abs(float(z) - 23.44) < 3 * float(error) for z, error in tilts)
    assert "chance of a constrained axis" in done.stdout
    for name in ("result/map.png", "map.fits"):
        assert (tmp_path / "build/try" / name).stat().st_size > 1000


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose_of(page)):
        path, _, anchor = link.partition("#")
        file = page.parent / path if path else page
        if not file.exists() or (anchor and anchor not in anchors_of(file)):
            broken.append(link)
    assert broken == []
