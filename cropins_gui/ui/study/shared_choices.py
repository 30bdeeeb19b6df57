"""The lists that more than one tab of the study shows."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from cropins_gui.i18n import tr
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.reporting.study.headline import level_phrase
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.widgets.forms import Choice, button


def output_buttons(session: Session) -> tuple[QPushButton, QPushButton]:
    """Make the buttons that export the workbook and print the page."""
    export = button(tr("Excel…"), partial(session.asked.emit, "export"))
    return export, button(tr("Print…"), partial(session.asked.emit, "print"), primary=True)


class LevelChoice(Choice[float]):
    """Chooses the level that every tab describes."""

    def __init__(self, session: Session) -> None:
        tip = tr("The level that the sentence and the charts describe.")
        super().__init__({}, lambda level: session.choose(level=level), tip)
        self.session = session
        self.setAccessibleName(tr("Coverage"))

    def refresh(self) -> None:
        results = self.session.results
        contract = (results.study if results else self.session.study).contract
        self.offer({level: level_phrase(contract, level) for level in contract.levels})
        self.set_value(self.session.level)


class CoverChoice(Choice[Programme | str]):
    """Chooses a programme or, with none, what is insured."""

    def __init__(self, session: Session) -> None:
        tip = tr("A programme sets what is insured, the levels, cap, price months and subsidies.")
        super().__init__({}, self._choose, tip)
        self.session = session

    def refresh(self) -> None:
        study = self.session.study
        offered: dict[Programme | str, str] = {
            "revenue": tr("Revenue cover, no programme"),
            "yield": tr("Area-yield cover, no programme"),
        }
        offered |= {programme: programme.title for programme in presets().values()}
        if study.programme and study.programme not in offered:
            offered[study.programme] = tr("{name} (edited)", name=study.programme.title)
        self.offer(offered)
        self.set_value(study.programme or study.contract.insured)

    def _choose(self, cover: Programme | str) -> None:
        study = self.session.study
        if cover != (study.programme or study.contract.insured):
            plain = isinstance(cover, str)
            self.session.edit(**{"programme": None, "insured" if plain else "programme": cover})
