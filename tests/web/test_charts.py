"""Every curve stays inside its chart, in both browsers, on what a real daemon computes."""
import os

import pytest
from daemons import Daemon, wait_until
from firefox import Firefox

# For each curve, band and set of dots that is shown: its chart, and how many pixels it sticks out
# of the frame. A clip would hide a wrong axis, so it counts only up and down, where charts that
# have one leave out stray points on purpose.
OVERHANGS = """[...document.querySelectorAll(".chart svg")].flatMap((svg) => {
    if (!svg.checkVisibility()) return [];
    const [left, right] = svg.scale("x").range, [bottom, top] = svg.scale("y").range;
    const marks = svg.querySelectorAll("[aria-label=line], [aria-label=area], [aria-label=dot]");
    return [...marks].filter((mark) => mark.querySelector("[d^=M], circle")).map((mark) => {
        const { x, y, width, height } = mark.getBBox();
        const across = Math.max(left - x, x + width - right);
        const down = mark.closest("[clip-path]") ? 0 : Math.max(top - y, y + height - bottom);
        return [svg.closest(".chart").id, Math.max(across, down)];
    });
})"""
DOT_RADIUS_PX = 7  # The largest, of a cross on the very edge.

CHARTS = {
    "visit": {"longitudes", "photometry", "periodogram"},
    "year": {"trace-obliquity", "trace-theta_s", "curves", "epochs"},
}


@pytest.fixture(scope="module")
def served():
    with Daemon(http="127.0.0.1:0", method="all") as early, Daemon(http="127.0.0.1:0") as late:
        early.start().run("simulate", "--name", "visit", "--days", 4, "--aperture-m", 6,
                          "--no-spectra", "--spin-period-search-hours", 10, 40, "--wait")
        late.start().run("simulate", "--name", "year", "--obliquity-deg", 60, "--visits", 12,
                         "--visit-days", 2, "--noise-scale", 0.1, "--wait")
        yield {"visit": early.url, "year": late.url}


def check_curves(browser, served):
    for target, charts in CHARTS.items():
        browser.get(served[target])
        wait_until(lambda: browser.evaluate("document.querySelector('[data-revision]')"))
        overhangs = browser.evaluate(OVERHANGS)
        assert {chart for chart, _ in overhangs} >= charts
        assert [each for each in overhangs if each[1] > DOT_RADIUS_PX] == []


def test_every_curve_stays_inside_its_chart(served, page):
    check_curves(page, served)


@pytest.mark.skipif(not os.environ.get("PALEMAP_FIREFOX"), reason="Firefox is slow to start")
def test_every_curve_stays_inside_its_chart_in_firefox_too(served):
    with Firefox() as browser:
        check_curves(browser, served)
