"""Pictures of the demo, for `scripts/screenshots`."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tests.support.browser import PHONE, open_tab
from tests.support.processes import Process, free_port

SCREEN = {"width": 1100, "height": PHONE["height"]}


def signed_in(browser, demo, who):
    tab = open_tab(browser, demo["URL"], viewport=SCREEN)
    tab.goto("/login")
    tab.get_by_label("E-mail").fill(f"{who}@demo.example")
    tab.get_by_label("Password").fill(demo["PASSWORD"])
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    return tab


def take(browser, demo, folder):
    council = signed_in(browser, demo, "council")
    council.goto(f"/council/nights?date={demo['TOMORROW']}")
    council.goto(council.locator("tbody th a").first.get_attribute("href"))
    dispatcher = signed_in(browser, demo, "dispatcher")
    dispatcher.goto(f"/carrier?date={demo['TOMORROW']}")
    driver = open_tab(browser, demo["URL"], viewport=PHONE)
    driver.goto(demo["DRIVER_URL"])
    for name, tab in {"night": council, "dispatcher": dispatcher, "driver": driver}.items():
        tab.screenshot(path=folder / f"{name}.png")


def main(folder):
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        data = Path(scratch, "data")
        serve = Process(Path(scratch, "log"), "serve", "--demo", "--data-dir", data, "--port", free_port())
        try:
            serve.until(lambda: "another terminal" in serve.output())
            demo = dict(line.split("=", 1) for line in (data / "demo.env").read_text().split())
            take(playwright.chromium.launch(executable_path=os.environ["CHROMIUM"]), demo, folder)
        finally:
            serve.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
