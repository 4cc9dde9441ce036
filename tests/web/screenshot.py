"""Retakes docs/screenshot.png.

Usage: python tests/web/screenshot.py
"""

import shutil
from pathlib import Path

from driver import CHROMIUM_FLAGS, Sheet
from playwright.sync_api import expect, sync_playwright

from inkrec_server.process import ServerProcess

ROOT = Path(__file__).resolve().parents[2]

with ServerProcess() as server, sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
    page = browser.new_page(viewport={"width": 1080, "height": 770}, device_scale_factor=1.5)
    page.goto(server.url)
    sheet = Sheet(page)
    sheet.reading()
    sheet.element.evaluate(
        "(sheet, text) => sheet.open(new File([text], 'quadratic.inkml'))",
        (ROOT / "examples" / "quadratic.inkml").read_text(encoding="utf-8"),
    )
    print(sheet.reading()["latex"])
    page.evaluate("document.fonts.ready")
    sheet.formula.locator("[data-symbol]").nth(5).hover()
    expect(sheet.formula.locator(".lit")).to_be_visible()
    page.screenshot(path=ROOT / "docs" / "screenshot.png", animations="disabled")
