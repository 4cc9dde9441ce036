"""The page learns a hand, and its LaTeX can be edited."""

import json

from playwright.sync_api import expect

from .driver import Sheet
from .handwriting import sums, text


def learnt(sheet, count):
    sheet.wait_until(f"sheet.hand.samples.length === {count}")
    return [sample["label"] for sample in sheet.get("hand.samples")]


def test_a_corrected_letter_is_read_right_after_a_reload(sheet, page):
    # This writer's letter is the model's likeliest mistake for it, whichever that is.
    found = sheet.load(text("2+x"))["symbols"][2]
    meant = found["alternatives"][0]["label"]
    sheet.symbol(3).click()
    sheet.element.get_by_role("group", name="Likely symbols").get_by_label(meant, exact=True).click()
    assert learnt(sheet, 1) == [meant]
    sheet.button("Clear").click()

    page.reload()
    sheet.draw(text("3+x", left=70, height=56))
    assert sheet.pins == []
    assert sheet.reading()["symbols"][2]["label"] == meant != found["label"]


def test_a_corrected_place_is_learnt_and_follows_the_latest_correction(sheet, page):
    def place_is(relation):
        sheet.wait_until(f"sheet.hand.samples[0]?.placing.relation === '{relation}'")

    ink = [*text("x", left=60, top=70, height=50), *text("2", left=112, top=88, height=44)]
    assert sheet.load(ink)["latex"] == "x_{2}"
    for button, relation in (("Baseline", "right"), ("Superscript", "sup")):
        sheet.symbol(2).click()
        sheet.button(button).click()
        place_is(relation)
    page.keyboard.press("Control+z")
    place_is("right")

    sheet.button("Clear").click()
    assert (sheet.load(ink)["latex"], sheet.pins) == ("x2", [])


def test_taking_a_correction_back_unlearns_it_and_erasing_it_does_not(sheet, page):
    sheet.load(text("2+a"))
    sheet.correct(3, "alpha")
    assert learnt(sheet, 1) == [r"\alpha"]
    page.keyboard.press("Control+z")
    assert (learnt(sheet, 0), sheet.latex()) == ([], "2+a")
    page.keyboard.press("Control+y")
    assert learnt(sheet, 1) == [r"\alpha"]

    sheet.correct(3, "q")
    sheet.wait_until("sheet.hand.samples[0]?.label === 'q'")
    sheet.select((135, 40), (200, 140))
    sheet.button("Delete").click()
    assert (sheet.latex(), learnt(sheet, 1)) == ("2+", ["q"])


def test_an_accepted_formula_teaches_once_unless_learning_is_off(sheet, page):
    sheet.load(text("2+3"))
    sheet.element.evaluate(
        "async (sheet) => { await sheet.accept(); const last = sheet.accept(); sheet.clear(); await last }"
    )
    assert learnt(sheet, 3) == ["2", "+", "3"]

    page.get_by_role("button", name="Your handwriting").click()
    page.get_by_label("Learn as I write").uncheck()
    page.reload()
    sheet.load(text("7"))
    sheet.correct(0, "T")
    sheet.get("accept()")
    assert (sheet.latex(), learnt(sheet, 3)) == ("T", ["2", "+", "3"])


def test_the_hand_is_shown_forgotten_exported_and_imported(sheet, page, tmp_path):
    page.get_by_role("button", name="Your handwriting").click()
    page.get_by_role("button", name="Two-minute exercise").click()
    expect(page.locator("[data-part=formula]")).to_have_text("17+29=46")
    Sheet(page, "#exercise ink-math").draw(text("17+29=46"))
    page.get_by_role("button", name="Next", exact=True).click()
    expect(page.locator("#exercise p[role=status]")).to_contain_text("2 of")
    page.get_by_role("button", name="Stop").click()
    assert learnt(sheet, 8) == list("17+29=46")

    page.get_by_role("button", name="Forget this 7").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").click()
    download.value.save_as(tmp_path / "hand.json")
    page.get_by_role("button", name="Forget everything").click()
    page.get_by_role("button", name="Forget it all?").click()
    assert learnt(sheet, 0) == []

    chooser = page.locator("#handwriting [type=file]")
    chooser.set_input_files(tmp_path / "hand.json")
    assert learnt(sheet, 7) == list("1+29=46")
    unknown = {"version": 1, "samples": [{"label": "<b>no</b>", "strokes": [[[0, 0]]]}]}
    for content, cause in [
        ("{", "not JSON"),
        ('{"version": 2}', "version 2"),
        (json.dumps(unknown), "<b>no</b>"),
    ]:
        chooser.set_input_files({"name": "bad.json", "mimeType": "text/plain", "buffer": content.encode()})
        expect(page.locator("#toast")).to_contain_text(cause)
    assert len(sheet.get("hand.samples")) == 7


def test_learning_leaves_a_stored_hand_that_cannot_be_read(sheet, page):
    newer = '{"version": 2, "samples": []}'
    page.evaluate("text => localStorage.setItem('inkrec-hand:page', text)", newer)
    page.reload()
    expect(sheet.element.get_by_role("alert")).to_contain_text("version 2")
    sheet.load(text("2"))
    sheet.get("accept()")
    assert learnt(sheet, 1) == ["2"]
    assert page.evaluate("localStorage.getItem('inkrec-hand:page')") == newer


def test_edited_latex_holds_as_pins_and_teaches(sheet, page):
    sheet.load(text("2+a"))
    page.get_by_label("LaTeX", exact=True).fill(r"z+\alpha")
    page.keyboard.press("Enter")
    assert learnt(sheet, 3) == ["z", "+", r"\alpha"]
    sheet.draw(text("   =3"))
    assert sheet.latex() == r"z+\alpha=3"


def test_the_latex_of_a_sheet_has_a_row_for_each_line_and_an_edit_pins_only_its_own(sheet, page):
    rows, field = sums(5), page.get_by_label("LaTeX", exact=True)
    sheet.load([stroke for row in rows for stroke in row])
    assert len(field.input_value().splitlines()) == 5 + 2
    assert field.evaluate("node => node.scrollTop / parseFloat(getComputedStyle(node).lineHeight)") > 3.5

    field.fill(field.input_value().replace("8", "B"))
    page.keyboard.press("Enter")
    assert learnt(sheet, 5) == list("5+3=B")
    assert [found["latex"] for found in sheet.reading()["lines"]][1:4] == ["3+4=7", "5+3=B", "2+5=7"]


def test_latex_that_does_not_match_the_ink_is_kept_as_typed(sheet, page):
    field, note, typed = page.get_by_label("LaTeX", exact=True), page.locator("#latex-note"), r"\mine{2} <b>"
    sheet.load(text("2+3"))
    field.fill(typed)
    page.keyboard.press("Enter")
    expect(note).to_contain_text("Kept as you typed it")
    sheet.get("accept()")
    assert (sheet.get("latex"), sheet.pins, sheet.get("hand.samples")) == (typed, [], [])

    page.reload()
    expect(field).to_have_value(typed)
    sheet.draw(text("   7"))
    expect(field).to_have_value("2+37")
    expect(note).to_contain_text("Undo brings back")
    page.keyboard.press("Control+z")
    expect(field).to_have_value(typed)
