"""Headless Chromium, for the page's tests and benchmark."""
import os
import shutil

from daemons import PATIENCE_S, wait_until
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server
    --hide-scrollbars""".split()


class Browser(webdriver.Chrome):
    """Unless `moving`, it asks for reduced motion, so that the globe takes no time to speak of."""

    def __init__(self, moving=False):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        if not moving:
            options.add_argument("--force-prefers-reduced-motion")
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        super().__init__(service=Service(shutil.which("chromedriver")), options=options)
        self.set_page_load_timeout(PATIENCE_S)
        self.resize(1440, 900)

    def resize(self, width, height, scale=1):
        metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def find(self, selector):
        return self.find_element("css selector", selector)

    def evaluate(self, expression, *arguments):
        return self.execute_script(f"return {expression}", *arguments)

    def text(self, selector):
        """What is visible of the first match, in one step so that a redraw cannot come between."""
        script = "(e => e?.checkVisibility() ? e.innerText ?? e.textContent : '')"
        return self.evaluate(f"{script}(document.querySelector(arguments[0]))", selector)

    def wait_for_text(self, selector, text):
        wait_until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def drawn_after_s(self):
        """Waits for the first estimate to be painted. Returns the time since navigation began."""
        mark = "performance.getEntriesByName('drawn')[0]?.startTime"
        return wait_until(lambda: self.evaluate(mark), "the page to be drawn") / 1000

    def complaints(self):
        """Warnings and errors on the console since the last call."""
        return [entry["message"] for entry in self.get_log("browser")]
