"""The daemon's page, as a user works it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from browser import BrowserTest
from lab import eventually
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

# The control or link that has this name, as its text, its label or its aria-label.
CONTROL = """return [...document.querySelectorAll("a, button, summary, input, select, textarea")].find(
  (node) => node.checkVisibility() && [node.ariaLabel, node.labels?.[0]?.firstChild.textContent,
                                       node.matches("select") ? null : node.innerText]
    .includes(arguments[0]));"""


class PageTest(BrowserTest):
    def start_page(self, port: int = 0) -> int:
        self.start_daemon("--http", f"127.0.0.1:{port}")
        return int(self.logged(r"on port (\d+)"))

    def open_page(self, place: str = "") -> None:
        self.port = self.start_page()
        self.visit(place)

    def visit(self, place: str) -> None:
        self.browser.get(f"http://127.0.0.1:{self.port}/#{place}")

    def wait_for(self, pattern: str, selector: str = "body") -> None:
        try:
            eventually(lambda: re.search(pattern, self.text(selector)), pattern)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.text()}\n{self.console()}") from None

    def control(self, name: str) -> Any:
        eventually(lambda: self.browser.execute_script(CONTROL, name), f"the control {name}")
        return self.browser.execute_script(CONTROL, name)

    def click(self, name: str) -> None:
        self.control(name).click()

    def click_and_confirm(self, name: str) -> None:
        self.click(name)
        self.browser.switch_to.alert.accept()

    def fill(self, name: str, text: str) -> None:
        self.control(name).send_keys(Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE, Keys.TAB)

    def choose(self, name: str, value: str) -> None:
        eventually(lambda: self.control(name).find_elements("css selector", f"[value='{value}']"), value)
        Select(self.control(name)).select_by_value(value)

    def press(self, *keys: str) -> None:
        ActionChains(self.browser).send_keys(*keys).perform()

    def drop(self, *paths: Path) -> None:
        self.wait_for("Drop a test's files")
        self.drag_in(*paths)

    def drag_in(self, *paths: Path) -> None:
        """As from a file manager."""
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent",
                                         {"type": step, "x": 200, "y": 130, "data": data})

    def shown_job(self) -> str:
        return str(self.browser.current_url.partition("#")[2])

    def fit(self, button: str = "Fit") -> Any:
        """Starts a fit, waits for its report, and returns its result."""
        start = self.control(button)
        before = self.shown_job()
        start.click()
        eventually(lambda: self.shown_job() != before, "the fit's own screen")
        self.wait_for(f"job\t{self.shown_job()}\n")
        return self.ask_json("result", self.shown_job())

    def download(self, start: str | Callable[[], None], pattern: str) -> str:
        """`start` is a button's name, or what the user does."""
        folder = self.folder / "downloads"
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                     {"behavior": "allow", "downloadPath": str(folder)})
        if isinstance(start, str):
            self.click(start)
        else:
            start()
        eventually(lambda: any(path.stat().st_size for path in folder.glob(pattern)), pattern)
        [path] = folder.glob(pattern)
        text = path.read_text()
        path.unlink()
        return text

    def refusals(self) -> list[str]:
        """The statuses that the browser has logged since the last call."""
        return [re.sub(r".*status of (\d+).*", r"\1", line) for line in self.console()]
