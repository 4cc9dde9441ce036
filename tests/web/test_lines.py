"""Sheets of many lines, and correcting places, lines, words and drawings."""

from playwright.sync_api import expect

from .handwriting import line, sums, text


def flat(rows):
    return [stroke for row in rows for stroke in row]


def latex_lines(sheet):
    return [found["latex"].replace(" ", "") for found in sheet.reading()["lines"]]


def test_the_preview_follows_the_pen_and_each_line_has_its_reading_beside_it(sheet):
    sheet.load(flat(sums(19)))
    sheet.element.locator("[part=sheet]").evaluate("node => node.scrollTo({ top: 1e6, behavior: 'instant' })")
    sheet.draw(text("a+b", top=30 + 19 * 84, height=36))
    assert len(latex_lines(sheet)) == 20
    expect(sheet.formula).to_have_text("a+b")
    expect(sheet.element.get_by_text("Line 20 of 20").first).to_be_in_viewport()

    caption = sheet.element.locator(".captions > div").nth(18).locator(".line")
    expect(caption).to_have_text("5+3=8")
    expect(caption).to_be_in_viewport()
    box, ink = caption.bounding_box(), sheet.on_screen([(200, 30 + 18 * 84 + 18)])[0]
    assert box["x"] > ink["x"]
    assert box["y"] < ink["y"] < box["y"] + box["height"]

    # A tap on a caption corrects it, and leaves no dot.
    count, eight = len(sheet.strokes), caption.get_by_text("8").bounding_box()
    sheet.page.mouse.click(eight["x"] + eight["width"] / 2, eight["y"] + eight["height"] / 2)
    sheet.choose("B")
    assert (latex_lines(sheet)[18], len(sheet.strokes)) == ("5+3=B", count)
    sheet.button("Previous line").click()
    expect(sheet.formula).to_have_text("3+4=7")


def test_a_line_and_a_selection_are_copied_as_markdown(open_sheet):
    sheet = open_sheet(permissions=["clipboard-read", "clipboard-write"])

    def copied(name):
        sheet.page.evaluate("navigator.clipboard.writeText('')")
        sheet.button(name).click()
        sheet.wait_until("await navigator.clipboard.readText()")
        markdown = sheet.page.evaluate("navigator.clipboard.readText()").strip()
        assert markdown[0] == markdown[-1] == "$"
        return markdown.strip("$\n")

    sheet.load(flat(sums(3)))
    sheet.select((20, 100), (126, 165))
    assert copied("Copy") == "3+4"
    assert copied("Copy this line as Markdown") == "3+4=7"


def test_a_symbol_and_a_selection_are_moved_to_another_place(sheet):
    sheet.load(text("a23+b"))
    sheet.symbol(1).click()
    expect(sheet.button("Baseline")).to_be_disabled()
    sheet.button("Subscript").click()
    assert sheet.latex().startswith("a_{2")
    sheet.symbol(1).click()
    sheet.button("Baseline").click()
    assert sheet.latex() == "a23+b"

    sheet.select((84, 30), (186, 140))
    sheet.button("Read as…").click()
    sheet.button("Superscript").click()
    sheet.wait_until("sheet.hand.samples.map((sample) => sample.placing.relation).join() === 'sup,right'")
    assert sheet.latex() == "a^{23}+b"


def test_lines_are_parted_and_joined(sheet):
    sheet.load(text("2+3=5"))
    sheet.symbol(4).click()
    sheet.button("Start a new line").click()
    assert latex_lines(sheet) == ["2+3", "=5"]

    sheet.select((190, 30), (300, 140))
    sheet.button("Read as…").click()
    sheet.button("Join the line before").click()
    assert latex_lines(sheet) == ["2+3=5"]


def test_ink_is_declared_a_drawing_or_a_typed_word(sheet):
    sheet.load([*text("2+3"), *text("    ab"), line((420, 60), (470, 120))])
    sheet.select((400, 30), (500, 150))
    sheet.button("Read as…").click()
    sheet.button("A drawing").click()
    assert "given6" in flat(drawing["strokes"] for drawing in sheet.reading()["drawings"])
    expect(sheet.surface.locator(".strokes path").last).to_have_class("drawing")

    sheet.select((235, 30), (360, 150))
    sheet.button("Read as…").click()
    sheet.element.get_by_role("searchbox").fill("<i>50%")
    sheet.button("The word “<i>50%”").click()
    assert r"\text{\textless{}i\textgreater{}50\%}" in [
        found["label"] for found in sheet.reading()["symbols"]
    ]
    expect(sheet.formula.locator("mtext")).to_have_text("<i>50%")


def test_all_writing_can_be_taken_for_words_or_for_maths(sheet, page):
    sheet.load(text("solve", advance=62))
    page.get_by_label("What to read").select_option("words")
    assert {found["kind"] for found in sheet.reading()["lines"]} == {"words"}
    page.get_by_label("What to read").select_option("maths")
    page.reload()
    assert {found["kind"] for found in sheet.reading()["lines"]} == {"maths"}
