"""`cropins self-test`: use the real window as a clerk would, to prove that a build is whole."""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QTabBar

from cropins_gui import __version__
from cropins_gui.examples import EXAMPLES
from cropins_gui.files import write_atomically
from cropins_gui.i18n import Language, catalogue
from cropins_gui.pricing.methods import METHODS
from cropins_gui.reporting.study import json_records
from cropins_gui.stats.unit_root import adf
from cropins_gui.study import Results
from cropins_gui.ui.app import application, open_window
from cropins_gui.ui.manual import Manual
from cropins_gui.ui.season.self_test import check_counter
from cropins_gui.ui.widgets.chart import ChartView
from cropins_gui.ui.window import MainWindow

_PATIENCE_SECONDS = 600


def run_self_test(report: Path | None, screenshots: Path | None, language: Language | None) -> int:
    """Use the real window as a clerk would, and give exit status 0 if every step passes.

    The user's own settings are never touched.
    """
    lines = [f"cropins {__version__} self-test"]
    hook, home = sys.excepthook, os.environ.get("CROPINS_HOME", "")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["CROPINS_HOME"] = folder
        try:
            passed = _SelfTest(Path(folder), screenshots).run(language, lines.append)
        finally:
            sys.excepthook, os.environ["CROPINS_HOME"] = hook, home
    text = "\n".join([*lines, "PASSED" if passed else "FAILED", ""])
    print(text, end="")
    if report:
        write_atomically(report, text.encode())
    return 0 if passed else 1


def run_until_idle(window: MainWindow, problems: Sequence[BaseException] = ()) -> None:
    """Run the event loop until no worker is left, or raise the first problem that appears."""
    deadline, quiet = time.monotonic() + _PATIENCE_SECONDS, 0
    while quiet < 2:
        loop = QEventLoop()
        QTimer.singleShot(10, loop.quit)
        loop.exec()
        if problems:
            raise problems[0]
        _require(time.monotonic() < deadline, "the window did not finish its work")
        quiet = quiet + 1 if window.workers.idle and window.workspace else 0


def _require(condition: object, what: str) -> None:
    if not condition:
        raise RuntimeError(what)


class _SelfTest:
    def __init__(self, folder: Path, screenshots: Path | None) -> None:
        self.folder, self.screenshots = folder, screenshots
        self.problems: list[BaseException] = []

    def run(self, language: Language | None, say: Callable[[str], None]) -> bool:
        application()
        sys.excepthook = lambda kind, problem, trace: self.problems.append(problem)
        self.window = open_window(language)
        self.window.workers.raised.connect(self.problems.append)
        steps = {
            "start": self._start,
            "examples": self._examples,
            "methods": self._methods,
            "tabs": self._tabs,
            "counter": self._counter,
            "export and reopen": self._export,
            "manual": self._manual,
        }
        try:
            for name, step in steps.items():
                started = time.monotonic()
                step()
                self._settle()
                say(f"ok  {name} ({time.monotonic() - started:.1f} s)")
        except Exception:
            say(traceback.format_exc())
            return False
        finally:
            self.window.shut_down()
        return True

    def _settle(self) -> None:
        run_until_idle(self.window, self.problems)

    def _results(self) -> Results:
        self._settle()
        results = self.window.session.current
        if results is None or not results.priced:
            raise RuntimeError("nothing was priced")
        errors = [str(message.text) for message in results.messages if message.level == "error"]
        _require(not errors, "; ".join(errors))
        return results

    def _start(self) -> None:
        self._settle()
        _require(catalogue(), "the Chinese catalogue is missing")
        self._photograph("start")

    def _examples(self) -> None:
        # The last is left open for the later steps: it is small, and has prices.
        for name in sorted(EXAMPLES, key=lambda name: name == "sugar-apple-synthetic"):
            self.window.open_example(name)
            if self._results().typhoon:
                self._draw("typhoon")

    def _methods(self) -> None:
        self.window.session.edit(methods=tuple(METHODS), backtest=True, min_years=15)
        results = self._results()
        _require(list(results.methods) == list(METHODS), "a method gave no rates")
        rates = [rate for result in results.methods.values() for rate in result.rates]
        _require(all(0 <= rate.pure_rate <= 1 for rate in rates), "a rate is out of range")
        _require(any(rate.low is not None for rate in rates), "no rate has an interval")
        _require(results.backtest, "the back-test gave nothing")
        region = results.history.priceable[0]
        _require(adf(region.years, region.revenues), "the unit-root test gave nothing")

    def _tabs(self) -> None:
        for name in ("data", "fit", "copula", "premium", "comparison", "book"):
            self._draw(name)

    def _draw(self, name: str) -> None:
        """Turn to every page of a tab. At least one must hold a chart with something in it."""
        tab = self.window.show_tab(name)
        if tab is None:
            raise RuntimeError(f"the {name} tab is empty")
        self._settle()
        self._photograph(name)
        bar, drawn = tab.findChild(QTabBar), False
        pages = getattr(tab, "pages", bar)
        for page in reversed(range(pages.count() if pages else 1)):
            if pages:
                pages.setCurrentIndex(page)
            self._settle()
            _require(not tab.grab().isNull(), f"the {name} tab did not draw")
            charts = [chart for chart in tab.findChildren(ChartView) if chart.isVisible()]
            drawn = drawn or any(chart.shows_data() for chart in charts)
        _require(drawn, f"no chart in the {name} tab shows its data")

    def _counter(self) -> None:
        assert self.window.workspace
        check_counter(self.window.workspace.season, self.folder, self._settle, self._photograph)

    def _export(self) -> None:
        assert self.window.workspace
        before, path = self._results(), self.folder / "保費 試算.xlsx"
        self.window.workspace.document.save_to(path)
        self._settle()
        self.window.open_paths([path])
        after = self._results()
        _require(after is not before, "the export was not opened")
        _require(
            json_records.price(after) == json_records.price(before), "the export gave other figures"
        )

    def _manual(self) -> None:
        self.window.perform("manual")
        manual = self.window.findChild(Manual)
        if manual is None:
            raise RuntimeError("the manual did not open")
        for page in manual.pages:
            manual.turn_to(page)
            _require(manual.browser.toPlainText(), f"the manual's page {page} is empty")
        manual.close()

    def _photograph(self, name: str) -> None:
        if self.screenshots:
            with suppress(OSError):
                self.screenshots.mkdir(parents=True, exist_ok=True)
            path = self.screenshots / f"{name}.png"
            _require(self.window.grab().save(str(path)), f"{path} could not be written")
