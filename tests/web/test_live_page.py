"""The page in Chromium, served by a real daemon."""
import json
import subprocess
from urllib.parse import urlencode

from daemons import BIN, wait_until
from made_up import AWKWARD_TARGET
from selenium.webdriver import Keys

OBLIQUITY = "#fit-bvls .obliquity b"


def flat_map(page):
    return page.evaluate("document.querySelector('#flat').toDataURL()")


def test_the_map_and_the_obliquity_change_during_a_replay(page, start_daemon, tmp_path):
    log = tmp_path / "earth.csv"
    subprocess.run(
        [BIN / "palemap", "simulate", "--name", "earth", "--obliquity-deg", "60", "--out", log],
        check=True, capture_output=True,
    )
    lines = log.read_text().splitlines(keepends=True)
    daemon = start_daemon(http="127.0.0.1:0")
    page.get(daemon.url)
    page.wait_for_text("#notice", "No targets yet")

    def replay(share, *flags):
        text = "".join(lines[: int(share * len(lines))])
        daemon.run("replay", "-", "--target", log.with_suffix(".toml"), *flags, input=text)

    def caught_up():
        estimate = json.loads(daemon.run("get", "earth", "--json").stdout)
        page.wait_for_text("#subtitle", f"Revision {estimate['revision']} ·")
        return estimate["bvls"]

    replay(0.01)
    page.wait_for_text("#notice", "No estimate yet")
    replay(0.05, "--wait")
    caught_up()
    assert "Not yet constrained" in page.text("#fit-bvls") and page.text(OBLIQUITY) == ""

    seen = [(flat_map(page), "")]
    for share in (0.85, 1):
        replay(share, "--wait")
        fit = caught_up()
        assert page.text(OBLIQUITY) == f"{fit['obliquity_deg']:.1f}°"
        seen.append((flat_map(page), page.text(OBLIQUITY)))
    assert all(len(set(states)) == 3 for states in zip(*seen))
    page.wait_for_text(".target", "8,395 exposures")
    assert "99 % of orbit 1" in page.text(".target")

    # A copy that is saved now shows the same.
    daemon.run("export", "earth", "--out", tmp_path / "earth.html")
    revisions = page.find("#revision").get_attribute("max")
    page.get((tmp_path / "earth.html").as_uri())
    page.wait_for_text(OBLIQUITY, seen[-1][1])
    assert page.find("#revision").get_attribute("max") == revisions


def test_the_page_says_when_the_daemon_is_gone_and_resumes_when_it_is_back(page, start_daemon):
    daemon = start_daemon(http="127.0.0.1:0")
    daemon.run("simulate", "--name", "earth", "--days", "20", "--wait")
    page.get(daemon.url)
    page.wait_for_text("#subtitle", "Revision")
    daemon.stop()
    page.wait_for_text("#alert", "The daemon does not answer")
    assert page.text("h1") == "earth" and "Revision" in page.text("#subtitle")

    daemon.start()
    daemon.run("simulate", "--name", "earth", "--days", "50", "--wait")
    page.wait_for_text("#subtitle", "1,150 exposures")
    assert page.text("#alert") == "" and page.text("#connection") == "Live"
    assert all("net::ERR_" in complaint for complaint in page.complaints())


def test_targets_are_chosen_by_their_links_whatever_their_names(page, start_daemon):
    daemon = start_daemon(http="127.0.0.1:0")
    for name, days in ((AWKWARD_TARGET, 20), ("second", 35)):
        daemon.run("simulate", "--name", name, "--days", days, "--wait")
    page.get(f"{daemon.url}#{urlencode({'target': 'third'})}")
    page.wait_for_text("#notice", "No target is named “third”")
    for index, name, count in ((2, "second", 35 * 23), (1, AWKWARD_TARGET, 20 * 23)):
        page.find(f".target:nth-child({index})").click()
        page.wait_for_text("#subtitle", f"{count} exposures")
        assert page.text("h1") == name
    assert page.find_elements("css selector", "img") == []


def test_a_held_revision_outlasts_a_restart_and_goes_only_when_pruned(page, start_daemon):
    daemon = start_daemon(http="127.0.0.1:0")
    daemon.run("simulate", "--name", "earth", "--days", "70", "--wait")
    latest = json.loads(daemon.run("get", "earth", "--json").stdout)["revision"]
    page.get(daemon.url)
    page.wait_for_text("#subtitle", f"Revision {latest} ·")
    page.find("#revision").send_keys(Keys.HOME, Keys.RIGHT)
    page.wait_for_text("#subtitle", "Revision 2 ·")
    page.evaluate("scrollTo(0, 400)")
    page.evaluate("window.before = document.querySelector('#fit-bvls')")

    daemon.stop()
    page.wait_for_text("#alert", "The daemon does not answer")
    banner = page.evaluate("document.querySelector('#alert').getBoundingClientRect()")
    assert 0 < banner["top"] < banner["bottom"] < page.evaluate("innerHeight")
    daemon.start()
    wait_until(lambda: not page.evaluate("before.isConnected"), "the page to be drawn again")
    assert "Revision 2 ·" in page.text("#subtitle") and page.evaluate("scrollY") == 400
    assert all("net::ERR_" in complaint for complaint in page.complaints())

    daemon.run("prune", "earth", "--keep", 2, "--yes")
    page.wait_for_text("#subtitle", f"Revision {latest - 1} ·")
    assert page.find("#revision").get_attribute("max") == "1"
