"""The one way to print: any sections, previewed, then on paper or as a PDF."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from PySide6.QtCore import QBuffer, QCoreApplication, QEvent, QMarginsF, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QImage,
    QKeySequence,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPen,
    QPixmap,
    QShortcut,
)
from PySide6.QtWidgets import QDialog, QScrollArea, QSpinBox, QVBoxLayout, QWidget

from cropins_gui import __version__
from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import listed, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info
from cropins_gui.reporting.model import Chart, Section
from cropins_gui.reporting.writers import pages
from cropins_gui.reporting.writers.line_breaks import PADDING, TYPE
from cropins_gui.reporting.writers.pages import MARGIN, Page, Printout, Strip
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.fonts import paper_font, undrawable
from cropins_gui.ui.theme import LIGHT, on_paper
from cropins_gui.ui.widgets.chart import ChartView
from cropins_gui.ui.widgets.forms import button, label, row

_INKS = {"title": LIGHT.accent, "banner": "#9A4A00"}
_FILLS = {"header": LIGHT.marked, "marked": LIGHT.window}
_UNICODE_MAP = re.compile(rb"beginbfrange.*?endbfrange", re.S)
_RULE = "#5C6864"
_PIXELS_A_POINT = 96 / 72
_BOLD_TITLE = 'QLabel[role="heading"] { font-weight: bold; }'


def _picture(chart: Chart) -> QImage:
    with on_paper():
        view = ChartView()
        view.set_chart(chart)
    view.setStyleSheet("* { background: white; color: black; border: 0; }" + _BOLD_TITLE)
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.setFixedSize(*(round(side * _PIXELS_A_POINT) for side in pages.CHART_SIZE))
    view.show()
    view.grab()  # The axes find their widths only once they have been drawn.
    # Their layout then has to take those widths, or labels as wide as 80,000 are left out.
    QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    image = QImage(view.size() * 3, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(3)
    image.fill(Qt.GlobalColor.white)
    view.render(image, QPoint())
    view.deleteLater()
    return image


@dataclass(frozen=True)
class PrintLayout:
    """Pages that are ready to draw, in any thread."""

    printout: Printout
    pages: list[Page]
    pictures: dict[int, QImage]

    def draw(self, painter: QPainter, position: int) -> None:
        """Draw one page, in points."""
        page, top = self.pages[position], MARGIN
        for strip in page.strips:
            self._draw_strip(painter, strip, top)
            top += strip.height
        footer = pages.footer(self.printout, self.pages, position)
        self._draw_strip(painter, footer, page.size[1] - MARGIN - footer.height + 2 * PADDING)

    def _draw_strip(self, painter: QPainter, strip: Strip, top: float) -> None:
        if strip.chart:
            painter.drawImage(
                QRectF(MARGIN, top, *pages.CHART_SIZE), self.pictures[id(strip.chart)]
            )
        size, bold = TYPE[strip.style]
        inset = PADDING / 2
        if strip.cut_line:
            painter.setPen(QPen(QColor(_RULE), 0.6, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(MARGIN / 2, top), QPointF(pages.A4[0] - MARGIN / 2, top))
        elif strip.boxes and strip.boxes[0].frame:
            inset += PADDING / 2
            painter.setPen(QPen(QColor(_RULE), 0.6))
            for box in strip.boxes:
                frame = QRectF(MARGIN + box.left, top, box.width, strip.height)
                painter.fillRect(frame, LIGHT.window if box.frame == "label" else "white")
                painter.drawRect(frame)
        elif strip.style in ("header", "row", "marked"):
            width = sum(box.width for box in strip.boxes)
            if strip.style in _FILLS:
                painter.fillRect(QRectF(MARGIN, top, width, strip.height), _FILLS[strip.style])
            painter.fillRect(QRectF(MARGIN, top + strip.height - 0.4, width, 0.4), "#A9B2AE")
        painter.setFont(paper_font(size, bold))
        painter.setPen(QColor(_INKS.get(strip.style, "black")))
        metrics = QFontMetricsF(painter.font())
        for box, text in zip(strip.boxes, strip.texts, strict=True):
            for number, line in enumerate(text.split("\n") if text else ()):
                left = MARGIN + box.left + PADDING
                if box.right_aligned:
                    left += box.width - 2 * PADDING - metrics.horizontalAdvance(line)
                base = top + inset + size * (1.03 + number * pages.LEADING)
                painter.drawText(QPointF(left, base), line)

    def print_on(self, device: QPagedPaintDevice, places: Sequence[int], job: Job) -> None:
        """Send the pages at these positions to a printer or a PDF."""
        painter, turned = QPainter(), QPageLayout.Orientation
        device.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        device.setPageMargins(QMarginsF())
        try:
            for done, place in enumerate(places):
                job.step(done / len(places))
                landscape = self.pages[place].landscape
                device.setPageOrientation(turned.Landscape if landscape else turned.Portrait)
                if not (device.newPage() if done else painter.begin(device)):
                    raise Refusal(
                        error(
                            "not-printed",
                            "The printer did not take the page. Check it, or save a PDF.",
                        )
                    )
                painter.resetTransform()
                # On Windows, Qt gives a printer's vertical resolution as the logical one of both
                # axes. A dot-matrix printer has twice as many dots across.
                scale = device.logicalDpiY() / 72
                painter.scale(scale * device.physicalDpiX() / device.physicalDpiY(), scale)
                self.draw(painter, place)
        finally:
            if painter.isActive():
                painter.end()

    def pdf(self, job: Job) -> bytes:
        """Make a PDF of all pages."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle(self.printout.title)
        writer.setCreator(f"cropins {__version__}")
        self.print_on(writer, range(len(self.pages)), job)
        return _UNICODE_MAP.sub(_letters_for_radicals, bytes(buffer.data().data()))


def _letters_for_radicals(table: re.Match[bytes]) -> bytes:
    """Qt labels a glyph by the first code that has it, so a search for 戶 would meet radical ⼾."""

    def letter(code: re.Match[bytes]) -> bytes:
        return b"<%04X>" % ord(normalize("NFKC", chr(int(code[1], 16))))

    return re.sub(rb"<(2F[0-9A-D][0-9A-F])>", letter, table[0])


def set_pages(printout: Printout, job: Job) -> list[Page]:
    """Lay out the pages with the widths of the window's font. A worker may call it."""
    metrics = {bold: QFontMetricsF(paper_font(1000, bold)) for bold in (False, True)}
    return pages.lay_out(printout, lambda c, bold: metrics[bold].horizontalAdvance(c) / 1000, job)


def missing_letters(laid: Sequence[Page]) -> str:
    """Say which letters would print as boxes, and where. Empty if there are none."""
    texts = {
        text: number
        for number, page in reversed(list(enumerate(laid, start=1)))
        for strip in page.strips
        for text in strip.texts
    }
    places = []
    for letter in undrawable(set("".join(texts))):
        page, text = min((page, text) for text, page in texts.items() if letter in text)
        around = text[max(0, text.index(letter) - 6) :][:12].replace("\n", " ")
        code = f"U+{ord(letter):04X}"
        places.append(tr("{code} in “{text}” on page {page}", code=code, text=around, page=page))
    if not places:
        return ""
    return tr(
        "No font on this computer can draw these letters, so they will print wrongly: "
        "{letters}. Print on a computer that has them, or write them in by hand.",
        letters=listed(places, 4),
    )


def print_layout(printout: Printout, laid: list[Page]) -> PrintLayout:
    """Add the charts' pictures to the pages. Widgets draw them, so only the main thread may."""
    charts = [b for section in printout.sections for b in section.blocks if isinstance(b, Chart)]
    return PrintLayout(printout, laid, {id(chart): _picture(chart) for chart in charts})


class Preview(QDialog):
    """Shows the pages before they are printed or saved.

    It draws only the page on view. Qt's own preview draws them all first, in the main thread.
    """

    def __init__(
        self, parent: QWidget, session: Session, proof: PrintLayout, caution: str = ""
    ) -> None:
        super().__init__(parent)
        self.session, self.proof = session, proof
        self.setWindowTitle(tr("Print preview"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(parent.size() * 0.96)
        self.number = QSpinBox(minimum=1, maximum=len(proof.pages))
        self.number.valueChanged.connect(self._show_page)
        self.back = button(tr("Previous page"), self.number.stepDown)
        self.forward = button(tr("Next page"), self.number.stepUp)
        QShortcut(QKeySequence("PgUp"), self, self.number.stepDown)
        QShortcut(QKeySequence("PgDown"), self, self.number.stepUp)
        QShortcut(QKeySequence("Ctrl+P"), self, self._print)
        self.print_button = button(tr("Print…"), self._print, primary=True)
        self.print_button.setDefault(True)
        self.pdf_button = button(tr("Save as PDF…"), self._save)
        self.sheet = label()
        area = QScrollArea(alignment=Qt.AlignmentFlag.AlignCenter)
        area.setStyleSheet("QScrollArea { background: #7C8582; }")
        area.setWidget(self.sheet)
        count = label(tr("of {pages:,} pages", pages=len(proof.pages)))
        close = button(tr("Close"), self.reject)
        layout = QVBoxLayout(self)
        paging = (self.back, self.number, count, self.forward)
        layout.addLayout(row(self.print_button, self.pdf_button, None, *paging, close))
        self.warning = label(caution, "badge", wrap=True)
        layout.addWidget(self.warning)
        self.warning.setVisible(bool(self.warning.text()))
        layout.addWidget(area, 1)
        self.print_button.setFocus()
        self._show_page()

    def _show_page(self) -> None:
        place, ratio = self.number.value() - 1, self.devicePixelRatioF()
        self.back.setEnabled(place > 0)
        self.forward.setEnabled(place + 1 < len(self.proof.pages))
        width, height = self.proof.pages[place].size
        scale = min(_PIXELS_A_POINT, (self.width() - 50) / width)
        sheet = QPixmap(round(width * scale * ratio), round(height * scale * ratio))
        sheet.setDevicePixelRatio(ratio)
        sheet.fill(Qt.GlobalColor.white)
        with QPainter(sheet) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing
            )
            painter.scale(scale, scale)
            self.proof.draw(painter, place)
        self.sheet.setPixmap(sheet)
        self.sheet.adjustSize()

    def _print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        proof, printer = self.proof, QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setFullPage(True)
        printer.setDocName(proof.printout.title)
        question = QPrintDialog(printer, self)
        question.setMinMax(1, len(proof.pages))
        if question.exec():
            places = range(len(proof.pages))[
                max(printer.fromPage(), 1) - 1 : printer.toPage() or None
            ]
            sent = info("printed", "Sent to the printer: {title}.", title=proof.printout.title)
            self._finish(lambda job: proof.print_on(printer, places, job), sent)

    def _save(self) -> None:
        title = self.proof.printout.title
        if path := dialogs.choose_target(self, title, f"{title}.pdf"):
            self.save_pdf(path)

    def save_pdf(self, path: Path) -> None:
        proof = self.proof
        self._finish(lambda job: write_atomically(path, proof.pdf(job)), saved_message(path))

    def _finish(self, task: Callable[[Job], None], told: Message) -> None:
        session, name = self.session, f"print {id(task)}"
        session.workers.start(
            name, tr("Printing…"), task, lambda _: session.notify(told), must_finish=True
        )
        self.accept()


def print_sections(
    parent: QWidget,
    session: Session,
    title: str,
    sections: Sequence[Section] | Callable[[], Sequence[Section]],
    banner: str = "",
    separate: bool = False,
) -> None:
    """Open the preview. Sections that are slow to make come as a function, for the worker."""
    window = parent.window()

    def work(job: Job) -> tuple[Printout, list[Page], str]:
        printout = Printout(title, sections() if callable(sections) else sections, banner, separate)
        laid = set_pages(printout, job)
        return printout, laid, missing_letters(laid)

    def done(ready: tuple[Printout, list[Page], str]) -> None:
        printout, laid, caution = ready
        if laid:
            Preview(window, session, print_layout(printout, laid), caution).open()
        else:
            session.notify(info("nothing-to-print", "There is nothing to print."))

    session.workers.start("preview", tr("Laying out the pages…"), work, done)
