"""Headless Chromium, for the report and the daemon's page."""

import os
import shutil
from typing import Any

from lab import LabTest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

# For each plot: its description, and the share of the area within its axes that has a colour.
PLOTS = """return [...document.querySelectorAll("figure")].map(({chart}) => {
  const {left, top, width, height} = chart.chartArea;
  const {data} = chart.ctx.getImageData(2 * left + 6, 2 * top + 6, 2 * width - 12, 2 * height - 12);
  let inked = 0;
  for (let i = 0; i < data.length; i += 4) inked += Math.abs(data[i] - data[i + 2]) > 10;
  return [chart.canvas.getAttribute("aria-label"), 4 * inked / data.length];
});"""

# Scrolls to a plot, and gives the place in the window of a pair of values.
PLACE = """const [description, x, y] = arguments;
const canvas = [...document.querySelectorAll("canvas")].findLast((one) => one.ariaLabel === description);
canvas.scrollIntoView({block: "center"});
const {scales, width} = canvas.parentNode.chart, box = canvas.getBoundingClientRect();
const scale = box.width / width;
return [box.left + scale * scales.x.getPixelForValue(x), box.top + scale * scales.y.getPixelForValue(y)];"""


def start_browser() -> Any:
    options: Any = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # The daemon's certificate comes from an authority of its own.
    options.accept_insecure_certs = True
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
             "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server",
             "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "window-size=1060,900"]
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument("--" + flag)
    return webdriver.Chrome(service=Service(shutil.which("chromedriver") or "chromedriver"), options=options)


class BrowserTest(LabTest):
    browser: Any

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self) -> None:
        # Before the daemon goes, which the page would report.
        self.browser.get("about:blank")
        self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        self.assertEqual(self.console(), [])

    def console(self) -> list[str]:
        """What was logged since the last call."""
        return [entry["message"] for entry in self.browser.get_log("browser")]

    def text(self, selector: str = "body") -> str:
        return str(self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((node) => node.innerText).join('\\n')",
            selector))

    def set_width(self, pixels: int) -> None:
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": pixels, "height": 800, "deviceScaleFactor": 1, "mobile": False})

    def assert_fits_the_window(self) -> None:
        self.assertEqual(self.browser.execute_script(
            "return document.documentElement.scrollWidth - document.documentElement.clientWidth"), 0)

    def row_heights(self) -> list[float]:
        return list(self.browser.execute_script(
            "return [...document.querySelectorAll('tr')].map((row) => row.offsetHeight)"))

    def mouse(self, step: str, x: float, y: float) -> None:
        """`step` is "Moved", "Pressed" or "Released"."""
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {
            "type": f"mouse{step}", "x": x, "y": y, "button": "left", "clickCount": 1})

    def point_at(self, plot: str, x: float, y: float, step: str = "Moved") -> None:
        self.mouse(step, *self.browser.execute_script(PLACE, plot, x, y))

    def assert_drawn(self, *descriptions: str) -> None:
        """No plot is empty, and these are among them."""
        plots = self.browser.execute_script(PLOTS)
        self.assertEqual([description for description, inked in plots if inked < 0.001], [])
        for description in descriptions:
            self.assertIn(description, [plot[0] for plot in plots])
