"""What every page must be in a real browser."""

import os
import re
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT

PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]

_FAULTS = """async (tags) => {
    const { violations } = await axe.run(document, { runOnly: tags, resultTypes: ["violations"] });
    const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    const root = document.documentElement;
    if (root.scrollWidth > root.clientWidth) faults.push(`it is ${root.scrollWidth} pixels wide`);
    if (!document.querySelector("h1")) faults.push("it has no heading");
    for (const chart of document.querySelectorAll("figure.chart")) {
        if (!chart.nextElementSibling?.querySelector("table")) faults.push("a chart has no table");
    }
    return faults;
}"""
_WATCH_FOCUS = """() => document.addEventListener("focusin", ({ target }) => {
    // In a date or a time, the browser itself marks the part that has the focus.
    target.reached = getComputedStyle(target).outlineStyle !== "none" || /date|time/.test(target.type);
})"""
_NOT_REACHED = """() => [...document.querySelectorAll("a[href], button, input, select, textarea, summary")]
    .filter((each) => each.checkVisibility() && !each.disabled && each.type !== "radio" && !each.reached)
    .map((each) => each.outerHTML)"""
# Tab also stops at tables, maps and the parts of a date, which are not counted beforehand.
ROUNDS_OF_TABS = 40


def open_tab(browser, address, **options):
    """`tab.faults` gathers script errors, breaches of the security policy and calls to other sites."""
    context = browser.new_context(base_url=address, **{"viewport": DESKTOP, "locale": "en-GB"} | options)
    context.set_default_timeout(60_000)
    tab = context.new_page()
    tab.faults = []
    tab.on(
        "dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else tab.faults.append("alert")
    )
    tab.on("pageerror", lambda error: tab.faults.append(str(error)))
    tab.on("console", lambda line: "Content Security Policy" in line.text and tab.faults.append(line.text))
    tab.on("request", lambda call: call.url.startswith((address, "data:")) or tab.faults.append(call.url))
    return tab


def examine(tab, name, sizes=(DESKTOP, PHONE)):
    """With SCREENSHOTS set to a folder, it also saves a picture at both sizes."""
    faults = []
    tab.wait_for_load_state()
    tab.evaluate(AXE_SCRIPT)
    folder = os.environ.get("SCREENSHOTS")
    for size in (DESKTOP, PHONE) if folder else sizes:
        tab.set_viewport_size(size)
        if folder:
            file = f"{re.sub(r'[^a-z0-9]+', '-', name.lower()).strip('-')}-{size['width']}.png"
            tab.screenshot(path=Path(folder, file), full_page=True, caret="initial")
        if size in sizes:
            faults += tab.evaluate(_FAULTS, WCAG_22_AA)
    assert faults + tab.faults == [], name


def out_of_keyboards_reach(tab):
    """The controls that Tab does not reach, or reaches with no visible focus."""
    tab.evaluate(_WATCH_FOCUS)
    for _ in range(ROUNDS_OF_TABS):
        if not (left := tab.evaluate(_NOT_REACHED)):
            break
        # One call presses them all.
        tab.keyboard.press("+".join(["Tab"] * len(left)))
    return left
