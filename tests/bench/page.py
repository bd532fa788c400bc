"""How soon the page is drawn for a year's history, and what open tabs cost ingest."""
import argparse
import json
import statistics
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from browser import Browser  # noqa: E402
from daemons import BIN, PATIENCE_S, Daemon  # noqa: E402

DRAWN_TARGET_S = 1.0
TABS = 100
INGEST_TARGET = 2.0  # Time with the tabs open over time without.


def drawn_s(browser, url, loads):
    """Nothing is cached between loads, and the time includes the first paint."""
    browser.execute_cdp_cmd("Network.setCacheDisabled", {"cacheDisabled": True})
    times = []
    for _ in range(loads):
        browser.get(url)
        # In the page, so that waiting takes none of the time that is being measured.
        browser.execute_async_script(
            "new PerformanceObserver(arguments[0]).observe({type: 'mark', buffered: true})"
        )
        times.append(browser.drawn_after_s())
        assert "±" in browser.text("#fit-posterior") and not browser.complaints()
        browser.get("about:blank")
    return times


def ingest_s(daemon, log, tabs):
    """Replays the log as a new target while tabs ask what an open page asks, as often."""
    name = f"copy-{time.monotonic_ns()}"
    target = log.with_name("copy.toml")
    target.write_text(log.with_suffix(".toml").read_text().replace('"earth"', f'"{name}"', 1))
    opener, done = build_opener(ProxyHandler({})), threading.Event()

    def get(route):
        with opener.open(f"{daemon.url}api/v1/{route}", timeout=PATIENCE_S) as response:
            return response.read()

    def tab(delay_s):
        known = 0
        done.wait(delay_s)
        while not done.wait(0.5):
            targets = json.loads(get("status"))["targets"]
            latest = next((t["revision"] for t in targets if t["name"] == name), 0)
            if latest > known:
                get(f"history?target={name}&after_revision={known}")
                get(f"estimate?target={name}&revision={latest}")
                known = latest

    with ThreadPoolExecutor(TABS) as pool:
        running = [pool.submit(tab, 0.5 * i / tabs) for i in range(tabs)]
        try:
            time.sleep(1)
            started = time.monotonic()
            daemon.run("replay", log, "--target", target, "--wait")
            return time.monotonic() - started
        finally:
            done.set()
            for each in running:
                each.result()


def report(label, figure, target, met):
    print(f"{label:<44}{figure:<34}target {target:<8}{'ok' if met else 'MISSED'}", flush=True)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer rounds and resamples")
    quick = parser.parse_args().quick
    met = []
    with Daemon(http="127.0.0.1:0", method="all", bootstrap=20 if quick else None) as daemon:
        log, saved = daemon.folder / "earth.csv", daemon.folder / "earth.html"
        simulate = [BIN / "palemap", "simulate", "--name", "earth", "--out", log]
        subprocess.run(simulate, check=True, capture_output=True)
        flags = ("--target", log.with_suffix(".toml"), "--wait", "--wait-for-errors")
        daemon.start().run("replay", log, *flags, timeout=900)
        revisions = len(daemon.run("history", "earth", "--json").stdout.splitlines())
        started = time.monotonic()
        daemon.run("export", "earth", "--out", saved)
        print(
            f"A year of Earth, both methods, {revisions} revisions. The saved page is "
            f"{saved.stat().st_size / 1e6:.1f} MB and took {time.monotonic() - started:.1f} s."
        )
        with Browser(moving=True) as browser:
            for label, url in (("live", daemon.url), ("saved", saved.as_uri())):
                times = drawn_s(browser, url, 3 if quick else 9)
                median = statistics.median(times)
                figure = f"median {median:.2f} s, slowest {max(times):.2f} s"
                soon = median <= DRAWN_TARGET_S
                met.append(report(f"{label} page drawn", figure, f"{DRAWN_TARGET_S} s", soon))

        with Daemon(http="127.0.0.1:0") as other:
            other.start()
            repeats = range(1 if quick else 5)
            rounds = [[ingest_s(other, log, tabs) for tabs in (0, TABS)] for _ in repeats]
        alone, watched = map(statistics.median, zip(*rounds))
        label = f"a year's BVLS replay, {TABS} simulated tabs"
        figure = f"{watched:.2f} s against {alone:.2f} s: {watched / alone:.2f}×"
        met.append(report(label, figure, f"{INGEST_TARGET}×", watched <= INGEST_TARGET * alone))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
