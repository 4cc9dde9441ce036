import os

import pytest
from playwright.sync_api import expect, sync_playwright

from .driver import CHROMIUM_FLAGS, Sheet

# Only a failing test waits this long; it is generous for the sake of busy machines.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser(chromium):
    # Playwright keeps an event loop running, so it must end before other tests call asyncio.run.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture
def visit(browser):
    """`visit(url, **options)` opens a fresh profile. An uncaught error or a policy breach fails the test."""
    contexts, faults = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def open_page(url, **options):
        context = browser.new_context(**{"viewport": {"width": 900, "height": 860}, **options})
        contexts.append(context)
        context.on("weberror", lambda fault: faults.append(fault.error))
        context.on("console", note)
        page = context.new_page()
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def open_sheet(visit, server):
    def opened(**options):
        sheet = Sheet(visit(server.url, **options))
        sheet.reading()
        return sheet

    return opened


@pytest.fixture
def sheet(open_sheet):
    return open_sheet()


@pytest.fixture
def page(sheet):
    return sheet.page


@pytest.fixture(scope="package")
def node_env(node_modules):
    """An environment whose PATH has the repository's JavaScript tools."""
    return {**os.environ, "PATH": os.pathsep.join([str(node_modules / ".bin"), os.environ["PATH"]])}
