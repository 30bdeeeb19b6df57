"""The clerk's three questions as three jobs, with recent files and examples."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from cropins_gui.examples import EXAMPLE_SEASONS, EXAMPLES
from cropins_gui.i18n import tr
from cropins_gui.ui.preferences import recent
from cropins_gui.ui.widgets.forms import button, column, label

_LONGEST_NAME = 30
Link = tuple[str, Callable[[], object], str]


class StartPage(QScrollArea):
    """What the window shows while no document is in front. It is drawn before numpy loads."""

    def __init__(
        self, perform: Callable[[str], None], open_paths: Callable[[Sequence[Path]], None]
    ) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._perform, self._open_paths = perform, open_paths
        self.fill(())

    def fill(self, resumable: Sequence[tuple[str, str]], seasons: QWidget | None = None) -> None:
        """Draw the page anew, with the table of `seasons` once the libraries have loaded.

        `resumable` gives the title of each open document, and the tab that it is at.
        """
        jobs = {
            "price": (tr("Work out a premium"), tr("What should this cover cost, and how surely?")),
            "enrol": (tr("Take applications"), tr("What does this farmer pay after subsidy?")),
            "claims": (tr("Settle claims"), tr("The season is over: who is owed what?")),
        }
        self.jobs: dict[str, QPushButton] = {}
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        for position, (job, (title, question)) in enumerate(jobs.items()):
            self.jobs[job] = button(title, partial(self._perform, job), tip=question)
            self.jobs[job].setProperty("role", "job")
            grid.addWidget(self.jobs[job], 0, position)
            grid.addWidget(label(question, "note", wrap=True), 1, position)
            grid.setColumnStretch(position, 1)
        drop = tr("Or drop files here: yields and prices, a roster, rates or a season's results.")
        grid.addWidget(label(drop, "drop"), 2, 0, 1, 3)
        self.seasons = seasons
        if seasons:
            grid.addWidget(seasons, 3, 0, 1, 3)

        def actions(*named: tuple[str, object]) -> list[Link]:
            return [(str(title), partial(self._perform, name), "") for name, title in named]

        blank = (
            ("template", tr("Blank template for yields and prices…")),
            ("storms", tr("Blank template for typhoons…")),
        )
        lists = (
            {
                tr("Open now"): actions(*((tab, title) for title, tab in resumable)),
                tr("Recent studies"): self._recent("study"),
                tr("Start from nothing"): actions(*blank, ("manual", tr("User manual"))),
            },
            {tr("Recent seasons"): self._recent("season")},
            {tr("Try an example"): actions(*EXAMPLES.items(), *EXAMPLE_SEASONS.items())},
        )
        for position, groups in enumerate(filter(lambda groups: any(groups.values()), lists)):
            parts = [_links(title, links) for title, links in groups.items() if links]
            grid.addWidget(column(*parts), 4, position, Qt.AlignmentFlag.AlignTop)
        page = QWidget()
        body = QVBoxLayout(page)
        body.setContentsMargins(40, 4, 40, 4)
        body.addWidget(label(tr("Crop Insurance Pricing"), "title"))
        body.addLayout(grid)
        body.addStretch(2)
        page.setMaximumWidth(1280)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        if old := self.takeWidget():
            old.deleteLater()  # One of its buttons may be in the middle of a click.
        self.setWidget(page)

    def _recent(self, kind: str) -> list[Link]:
        return [
            (_describe(paths), partial(self._open_paths, paths), "\n".join(map(str, paths[:10])))
            for paths in recent(kind)
        ]


def _links(title: str, links: Sequence[Link]) -> QWidget:
    buttons = [button(text.replace("&", "&&"), act, tip=tip) for text, act, tip in links]
    for each in buttons:
        each.setProperty("role", "link")
    return column(label(title, "heading"), *buttons, spacing=0)


def _describe(paths: Sequence[Path]) -> str:
    name = paths[0].name
    name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
    return tr("{name} and {count} more", name=name, count=len(paths) - 1) if paths[1:] else name
