"""Any sections on A4 pages: nothing cut off or left out, and each page can stand alone."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtGui import QPdfWriter
from PySide6.QtPrintSupport import QPrintDialog

from cropins_gui.jobs import Job
from cropins_gui.reporting.model import WHOLE, Axis, Chart, Column, Curve, Fields, Section, Table
from cropins_gui.reporting.writers import pages
from cropins_gui.reporting.writers.line_breaks import PADDING, TYPE, LineBreaker
from cropins_gui.reporting.writers.pages import MARGIN, Printout
from cropins_gui.ui import theme
from cropins_gui.ui.fonts import undrawable
from cropins_gui.ui.printing import Preview, PrintLayout, print_sections

COLUMNS = [Column("Name"), Column("Sum", WHOLE, "NT$")]
LIST = Table("List", COLUMNS, [[f"<b>農戶{n:03}", n * 1000] for n in range(100)], marked=[99])
SECTION = Section("List", [LIST], heading="甲農會 115", signatures=("Clerk", "Head"))


def measure(character, bold):
    return 0.6 if character.isascii() else 1.0


def laid(*sections, **options):
    return pages.lay_out(Printout("Title", sections, **options), measure, Job())


def texts(page, style=None):
    return [text for s in page.strips if style in (None, s.style) for text in s.texts]


def pages_in(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_every_page_has_the_mark_the_heading_the_header_and_its_number():
    found = laid(SECTION, banner="Synthetic")
    assert len(found) == 3
    for place, page in enumerate(found):
        assert texts(page)[:2] == ["Synthetic", "甲農會 115"]
        assert texts(page, "header") == ["Name", "Sum\n(NT$)"]
        number = pages.footer(Printout("Title", []), found, place).texts[1]
        assert number == f"Page {place + 1} of 3"
    shown = [text for page in found for style in ("row", "marked") for text in texts(page, style)]
    assert shown == [text for name, amount in LIST.rows for text in (name, f"{amount:,}")]


@pytest.mark.parametrize("count", range(36, 46))
def test_nobody_signs_a_page_that_holds_no_figure(count):
    last = laid(Section("", [Table("", COLUMNS, LIST.rows[:count])], signatures=("Clerk",)))[-1]
    assert texts(last, "row")
    assert texts(last)[-1].startswith("Clerk")


def test_sections_share_a_page_unless_they_are_to_be_handed_out():
    notices = [Section(f"Notice {number}", ["Paid."]) for number in range(3)]
    assert (len(laid(*notices)), len(laid(*notices, separate=True))) == (1, 3)


def test_a_wide_table_turns_the_page_and_then_goes_on_with_its_first_column():
    columns = [Column("Name"), *(Column(f"c{n}", WHOLE) for n in range(20))]
    (page,) = laid(Section("", [Table("Wide", columns, [["甲", *[1_234_567] * 20]])]))
    assert page.landscape
    assert (texts(page, "row").count("甲"), texts(page, "row").count("1,234,567")) == (2, 20)


WORDS = st.text("農戶，ab0- \n", max_size=60) | st.just("長" * 700)


@settings(max_examples=20)
@given(
    st.integers(1, 16).flatmap(lambda n: st.lists(st.tuples(*[WORDS] * n), min_size=1, max_size=3))
)
def test_all_text_lands_inside_the_margins_in_ten_points_or_more(rows):
    found = laid(Section("", [Table("", [Column("")] * len(rows[0]), rows)]))
    for page in found:
        assert sum(strip.height for strip in page.strips) < page.size[1] - 2 * MARGIN
        for strip in page.strips:
            size = TYPE[strip.style][0]
            assert size >= 10
            for box, text in zip(strip.boxes, strip.texts, strict=True):
                assert box.left + box.width < page.size[0] - 2 * MARGIN + 0.1
                widest = max(sum(measure(c, False) for c in line) for line in text.split("\n"))
                assert widest * size < box.width - 2 * PADDING + 0.1
    shown = "".join(text for page in found for text in texts(page, "row"))
    assert all(shown.count(c) >= sum(t.count(c) for row in rows for t in row) for c in "農長，a0-")


@pytest.fixture
def preview(window, settle):
    def show(*sections):
        print_sections(window, window.session, "List", sections, "Synthetic")
        settle()
        return window.findChild(Preview)

    return show


def test_the_preview_turns_pages_and_saves_a_pdf(preview, settle, answers, tmp_path, qtbot):
    shown = preview(SECTION)
    first = shown.sheet.pixmap().toImage()
    qtbot.mouseClick(shown.forward, Qt.MouseButton.LeftButton)
    assert shown.sheet.pixmap().toImage() != first
    answers.append(tmp_path / "list")
    shown.pdf_button.click()
    settle()
    assert pages_in(tmp_path / "list.pdf") == 3
    assert b"/MediaBox [0 0 595" in (tmp_path / "list.pdf").read_bytes()


def test_the_printer_gets_the_pages_that_were_asked_for(preview, settle, tmp_path, monkeypatch):
    def accept(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        dialog.printer().setFromTo(2, 3)
        return True

    monkeypatch.setattr(QPrintDialog, "exec", accept)
    preview(SECTION).print_button.click()
    settle()
    assert pages_in(tmp_path / "printed.pdf") == 2


def test_a_chart_prints_on_white_under_a_dark_theme(preview, qapp):
    chart = Chart("Bars", Axis("x"), Axis("y"), [Curve("", [0], [2], "bars")])
    usual = qapp.palette()
    qapp.setPalette(theme._palette(theme.DARK))
    try:
        (picture,) = preview(Section("", [chart])).proof.pictures.values()
    finally:
        qapp.setPalette(usual)
    middle = picture.pixelColor(picture.width() // 2, picture.height() // 2)
    assert middle.blue() > middle.red() + 100
    assert picture.pixelColor(picture.width() - 30, picture.height() - 30).name() == "#ffffff"


def test_a_paper_that_is_handed_out_alone_is_numbered_alone():
    found = laid(Section("Slip", ["Text"]), SECTION, Section("Slip", ["Text"]), separate=True)
    numbers = [pages.footer(Printout("Title", []), found, at).texts[1] for at in range(len(found))]
    assert numbers == ["Page 1 of 1", *(f"Page {n} of 3" for n in (1, 2, 3)), "Page 1 of 1"]


def receipt(plots=1, name="農戶001"):
    form = Fields([[("Number", "R114A0012"), ("Name", name)], [("Sum", "10,152")]], marked=[1])
    table = Table("", COLUMNS, LIST.rows[:plots])
    return Section(
        "Receipt", [form, table], signatures=("Clerk",), copies=("收執聯", "存根聯"), mark="補印"
    )


def test_two_copies_share_a_sheet_and_are_cut_apart_in_its_middle():
    (page,) = laid(receipt(), banner="Synthetic")
    cut = next(at for at, strip in enumerate(page.strips) if strip.cut_line)
    assert MARGIN + sum(strip.height for strip in page.strips[:cut]) == pytest.approx(842 / 2)
    assert texts(page, "title") == ["Receipt", "【補印】  收執聯", "Receipt", "【補印】  存根聯"]
    assert texts(page).count("Synthetic") == texts(page).count("R114A0012") == 2
    assert pages.footer(Printout("Title", []), [page], 0).texts == ()


def test_copies_too_long_for_half_a_sheet_get_a_page_each():
    first, second = laid(receipt(plots=20))
    assert texts(first, "row") == texts(second, "row")
    assert (texts(first, "title")[1][-3:], texts(second, "title")[1][-3:]) == ("收執聯", "存根聯")


def test_a_line_ends_between_phrases_and_not_inside_a_word_or_before_a_unit():
    lines = LineBreaker(measure).wrap("區域收入低於保障，每公頃理賠 150,000 元。", 116, "text")
    assert lines == ["區域收入低於保障，", "每公頃理賠", "150,000 元。"]


def test_the_preview_warns_of_a_letter_that_no_font_can_draw(preview, qapp):
    common = preview(receipt())
    assert not common.warning.text()
    common.setParent(None)
    warned = preview(receipt(name="農戶\U000fabcd")).warning
    assert warned.isVisible()
    assert "U+FABCD in “農戶\U000fabcd” on page 1" in warned.text()
    # An icon font may have a picture at this code, but it is not the farmer's letter.
    assert undrawable("農\ue0a1") == ["\ue0a1"]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="it needs poppler's pdftotext")
def test_a_policy_number_can_be_found_in_the_pdf(preview, qapp, tmp_path):
    usual = qapp.font()
    theme.apply_theme(dark=False)
    try:
        pdf = preview(receipt(name="file 一期作")).proof.pdf(Job())
    finally:
        qapp.setFont(usual)
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert text.count("R114A0012") == text.count("file 一期作") == 2


def test_a_printer_with_twice_the_dots_across_fills_the_page(qapp, tmp_path):
    class DotMatrix(QPdfWriter):
        """As Qt describes a 360 × 180 dpi printer on Windows."""

        def physicalDpiX(self):
            return 360

        def physicalDpiY(self):
            return 180

    class Probe(PrintLayout):
        def draw(self, painter, position):
            inches.append(painter.transform().map(72.0, 72.0))

    inches, printer = [], DotMatrix(str(tmp_path / "out.pdf"))
    printer.setResolution(180)
    Probe(Printout("", []), laid(receipt()), {}).print_on(printer, [0], Job())
    assert inches == [(360, 180)]
