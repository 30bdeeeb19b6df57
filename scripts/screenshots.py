"""Draw the manual's screenshots again, from the built-in examples."""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "manual" / "images"
sys.path.insert(0, str(ROOT))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import Qt  # noqa: E402
from PySide6.QtTest import QTest  # noqa: E402
from PySide6.QtWidgets import QLineEdit  # noqa: E402

from cropins_gui.policies.ledger import drafts  # noqa: E402
from cropins_gui.ui import dialogs  # noqa: E402
from cropins_gui.ui.app import application, open_window  # noqa: E402
from cropins_gui.ui.preferences import preferences  # noqa: E402
from cropins_gui.ui.review.screen import ReviewScreen  # noqa: E402
from cropins_gui.ui.self_test import run_until_idle  # noqa: E402

# Synthetic, with headers that the program does not know.
UNKNOWN_ROSTER = [
    "114年香蕉收入保險 收件紀錄（合成資料）",
    "收件碼,姓名,鄉鎮,地段,地號,核算數,投保級別,狀態",
    *(
        f"A{n:03},農戶{n:03},旗山區,甲段,{100 + n},{3 + n % 4},400000,{status}"
        for n, status in enumerate(["承保"] * 4 + ["尚待現勘"] + ["承保"] * 20, start=1)
    ),
]


class Camera:
    def __init__(self) -> None:
        application()
        dialogs.ask = lambda *question: 1  # Confirm whatever is asked before a posting.
        preferences().setValue("clerk", "承辦甲")
        self.window = open_window("zh-TW")
        self.window.resize(1280, 680)

    def wait(self) -> None:
        for _ in range(2):  # Wrapped text takes its height a moment after the work ends.
            run_until_idle(self.window)

    def save(self, name: str, widget=None) -> None:
        self.wait()
        if not (widget or self.window).grab().save(str(IMAGES / f"{name}.png")):
            raise SystemExit(f"{name}.png could not be written")

    def photograph(self, name: str, tab: str = "", page: str = "") -> None:
        self.wait()
        shown = self.window.show_tab(tab or name)
        if page:
            shown.turn_to(page)
        self.save(name)

    def open_example(self, name: str, region: str = "") -> None:
        self.window.open_example(name)
        self.wait()
        session = self.window.session
        if region:
            session.choose(region)
        else:
            session.notify()  # Its notice names the temporary folder.


def studies(camera: Camera) -> None:
    session = camera.window.session
    camera.open_example("sugar-apple-typhoons", "台東縣")
    camera.photograph("typhoon", page="rarity")
    camera.open_example("rice-counties", "雲林縣")
    camera.photograph("yield-cover", "data")
    camera.open_example("cabbage-counties", "雲林縣")
    # The policy year after the data, named so that the example does not count as out of date.
    session.edit(policy_year=max(session.results.history.priceable[0].years) + 1)
    for name in ("data", "fit", "copula", "comparison", "premium"):
        camera.photograph(name)
    camera.photograph("why", "premium", "why")
    camera.photograph("influence", "premium", "sure")
    camera.photograph("backtest", "comparison", "backtest")
    camera.photograph("book")


def seasons(camera: Camera, folder: Path) -> None:
    window = camera.window
    camera.open_example("rice-season")
    camera.photograph("claims-rice", "claims")
    camera.open_example("banana-season")
    camera.photograph("enrol", "roster")
    camera.photograph("claims")
    search = window.show_tab("counter").findChild(QLineEdit)
    search.setText("農戶003")
    search.textEdited.emit(search.text())
    camera.wait()
    QTest.keyClick(search, Qt.Key.Key_Return)
    camera.save("counter")
    document = window.workspace.season.document
    for draft in (drafts.filing, drafts.payment):
        document.post(draft, lambda _: None)
        camera.wait()
    camera.photograph("subsidy")
    window.show_tab("claims").pages.setCurrentIndex(1)
    camera.save("payments")
    camera.photograph("ledger")
    document.close()
    camera.wait()
    roster = folder / "收件紀錄.csv"
    roster.write_text("\n".join(UNKNOWN_ROSTER), encoding="utf-8")
    window.open_paths([roster])
    camera.wait()
    screen = window.findChild(ReviewScreen)
    screen.columns.roles[5].choose("area")
    camera.save("review", screen)
    screen.reject()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CROPINS_HOME"] = os.environ["HOME"] = home
        IMAGES.mkdir(exist_ok=True)
        camera = Camera()
        camera.photograph("index", "start")
        studies(camera)
        seasons(camera, Path(home))
        camera.window.shut_down()
