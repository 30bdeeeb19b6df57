"""The season's part of `cropins self-test`: from the first receipt to a second payment run."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.storage.backups import backups_of
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.ui.documents.season import Draft
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.season.papers import show_posting
from cropins_gui.ui.season.view import SeasonView

_TABLES = {
    "roster": "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,帳號\n"
    "0001,農戶001,旗山區,測試段,0012,0.5,500000,00012345",
    "rates": "鄉鎮,投保級別,保費(元/公頃)\n旗山區,500000,40000",
    "results": "作物,年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)\n香蕉,2025,旗山區,35000,10",
}


def _require(condition: object, what: str) -> None:
    if not condition:
        raise RuntimeError(f"season: {what}")


def check_counter(
    view: SeasonView, folder: Path, settle: Callable[[], object], seen: Callable[[str], object]
) -> None:
    """Take a banana season through its year in the real window, and raise if a sum is wrong.

    `settle` waits for the workers, and `seen` is told the name of each tab once it shows.
    """
    import_module("PySide6.QtPrintSupport")  # Printing loads it late, so a build could lack it.
    document, books = view.document, folder / "農會 帳冊"

    def post(draft: Draft, name: str, amount: str) -> None:
        document.post(draft, lambda posting: show_posting(document, posting))
        settle()
        previews = [each for each in view.window().findChildren(Preview) if each.isVisible()]
        _require(previews, f"the {name} has no preview")
        pages = previews[0].proof.pages
        texts = " ".join(text for page in pages for strip in page.strips for text in strip.texts)
        _require("0001" in texts and amount in texts, f"the {name} is not for {amount}")
        previews[0].save_pdf(folder / f"{name}.pdf")
        settle()
        _require(b"/FontFile" in (folder / f"{name}.pdf").read_bytes(), "the PDF holds no text")

    programme = replace(presets()["banana"], provisional=())
    document.start_new(Season("測試農會", "香蕉", 2025, programme=programme), "terms", books)
    for name, text in _TABLES.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    settle()
    view.open_paths([folder / f"{name}.csv" for name in _TABLES], "claims")
    settle()
    # Of 20,000, the central subsidy is half and the county's 5%.
    post(lambda book: drafts.receipt(book, book.policy_numbered("0001")), "receipt", "9,000")
    post(drafts.filing, "filing", "10,000")
    # Half a hectare is 150,000 a hectare short, and then 200,000 once the yield is corrected.
    post(drafts.payment, "first payment", "75,000")
    document.state(outcomes=(Outcome("旗山區", "30000", "10"),))
    _require(document.awaiting_reason, "a correction after a payment asked for no reason")
    document.give_reason("更正產量")
    post(drafts.payment, "second payment", "25,000")
    for name in view.tabs:
        view.session.turn_to(name)
        settle()
        _require(not view.grab().isNull(), f"the {name} tab did not draw")
        seen(name)

    (path,), season = books.glob("*.cropins"), document.season
    document.close()
    settle()
    with SeasonFile.open(path) as file:
        _require(file.book.season == season, "the season changed when it was opened again")
        _require(file.book.summary.claim_paid == 100_000, "the payments do not add up")
    _require(backups_of(path), "closing kept no backup")
