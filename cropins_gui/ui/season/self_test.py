"""The counter's part of `cropins self-test`: a rice season, from its files to a printed list."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from cropins_gui.jobs import Job
from cropins_gui.policies.programme import presets
from cropins_gui.storage.backups import backups_of
from cropins_gui.storage.season.workbook_format import read_season
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.season.view import SeasonView

_TABLES = {
    "roster": "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃)\n0001,農戶001,甲鄉,測試段,0012,0.5",
    "rates": "鄉鎮,保費(元/公頃),基準產量(公斤/公頃)\n甲鄉,900,6000",
    "results": "作物,年度,期作,鄉鎮,單位產量(公斤/公頃)\n水稻,2025,二期作,甲鄉,4800",
    "relief": "鄉鎮,地段,地號,現金救助(元)\n甲鄉,測試段,0012,9000",
}


def _require(condition: object, what: str) -> None:
    if not condition:
        raise RuntimeError(f"counter: {what}")


def check_counter(
    view: SeasonView, folder: Path, settle: Callable[[], object], seen: Callable[[str], object]
) -> None:
    """`settle` waits for the workers, and `seen` is told the name of each tab once it shows."""
    import_module("PySide6.QtPrintSupport")  # Printing loads it late, so a build could lack it.
    document = view.document
    for name, text in _TABLES.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    view.open_paths([folder / f"{name}.csv" for name in _TABLES], "claims")
    settle()
    view.programme.choose(presets()["rice-basic"])
    settle()
    document.state(association="測試農會", crop_season="二期作")
    for name in view.tabs:
        view.session.turn_to(name)
        settle()
        _require(not view.grab().isNull(), f"the {name} tab did not draw")
        seen(name)
    # Exactly 20% down pays NT$20,000 on half a hectare, less the relief.
    owed = document.current and document.current.settlement.indemnity
    _require(owed == 1000, f"the claim is {owed}")

    view.commands()["print"]()
    settle()
    preview = view.window().findChild(Preview)
    if preview is None:
        raise RuntimeError("counter: the claims list has no preview")
    printed = {
        text for page in preview.proof.pages for strip in page.strips for text in strip.texts
    }
    _require({"0001", "1,000"} <= printed, "the printed claims list lacks the claim")
    preview.save_pdf(folder / "claims.pdf")
    document.save_to(folder / "season.xlsx")
    document.save_to(folder / "season.xlsx")
    settle()
    _require(b"/FontFile" in (folder / "claims.pdf").read_bytes(), "the PDF holds no text")
    _require(read_season(folder / "season.xlsx", Job())[0] == document.season, "the season changed")
    _require(backups_of(folder / "season.xlsx"), "the second save kept no backup")
    document.close()
