"""The choices that the files leave open. Only those that matter for these files are shown."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from cropins_gui.i18n import tr
from cropins_gui.importing.study import choices
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.sheets.headers import HISTORY
from cropins_gui.sheets.roles import Role
from cropins_gui.ui.documents.study import StudyDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.study.shared_choices import CoverChoice
from cropins_gui.ui.widgets.binding import Bound
from cropins_gui.ui.widgets.forms import Choice, column, label, row


class ChoicesBar(QWidget):
    """Offers the crop, the season, the market and the units that the files leave open."""

    def __init__(self, session: Session, bound: Bound) -> None:
        super().__init__()
        self.session = session
        self.needed = label(role="badge", wrap=True)
        self.lists: dict[str, Choice[Any]] = {}
        self._titles: dict[str, str] = {}
        self._groups: dict[str, QWidget] = {}
        self.cover = CoverChoice(session)
        self._groups["cover"] = column(row(tr("Programme"), self.cover))
        self._add("crop", tr("Crop"), tr("Different crops are never mixed."))
        self._add("price_crop", tr("Crop in the price tables"), tr("Whose prices are used."))
        self._add("season", tr("Crop season"), tr("Different seasons are never mixed."))
        self._add("market", tr("Market"), tr("Pooled markets are weighted by volume traded."))
        months = {month: tr("Month {month}", month=month) for month in range(1, 13)}
        tip = tr("The yearly price is the mean of these months. They may cross New Year.")
        self.first, self.last = (Choice(months, lambda _: self._set_months(), tip) for _ in "12")
        self._groups["price_months"] = column(row(tr("Price months"), self.first, "–", self.last))
        ends = {"end": tr("the year they end"), "start": tr("the year they start")}
        year = bound.choice("price_year", ends, tr("Which year's yield goes with these months."))
        self._groups["price_year"] = column(row(tr("Counted in"), year))
        tip = tr("Bring past prices to the latest year's money, by the consumer price index.")
        self._groups["cpi"] = bound.tick("cpi", tr("Adjust for inflation"), tip)
        tip = tr("The file states no unit, so this one is assumed. Change it if it is wrong.")
        assumed: dict[Role, str] = {
            "yield": tr("Yield assumed in"),
            "price": tr("Price assumed in"),
        }
        for role, title in assumed.items():
            key, units = f"{role}_unit", HISTORY.unit_titles(role)
            self._groups[key] = column(row(title, bound.choice(key, units, tip)))
        for choice in (self.cover, *self.lists.values()):
            choice.activated.connect(self._answered)
        self._lines = (QHBoxLayout(), QHBoxLayout(), QHBoxLayout())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.needed)
        for line in self._lines:
            layout.addLayout(line)
            line.setSpacing(12)
            line.addStretch()
        for position, group in enumerate(self._groups.values()):
            group.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            self._lines[0].insertWidget(position, group)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_choices(self, imported: Imported) -> None:
        """Show the choices that matter for these files, and ask for those still open."""
        reading, found = self.session.study.reading, imported.choices
        season = found.season if found.season.offered else found.price_season
        open_choices = {"crop": found.crop, "price_crop": found.price_crop, "season": season}
        if not found.crop.offered:
            open_choices |= {"crop": found.price_crop, "price_crop": choices.Choice()}
        elif found.crop.chosen is None:
            open_choices["price_crop"] = choices.Choice()
        shown = {key: self._offer(key, choice) for key, choice in open_choices.items()}
        waiting = [key for key, choice in open_choices.items() if choice.chosen is None]
        markets = None if found.chosen_markets is None else ",".join(found.chosen_markets)
        titles = {"": tr("All markets pooled")} if len(found.markets) > 1 else {}
        titles |= {name: name for name in (*found.markets, *filter(None, [markets]))}
        self._fill("market", titles, markets)
        waiting += ["market"] * (markets is None)
        first, last = reading.price_months
        self.first.set_value(first)
        self.last.set_value(last)
        assumed = _assumed_roles(imported)
        self.cover.refresh()
        needs_price = self.session.study.contract.needs_price
        priceless = any(message.code == "no-prices" for message in imported.messages)
        shown |= {
            "cover": priceless or not needs_price,
            "market": bool(found.markets),
            "price_months": imported.has_dated_prices or (first, last) != (1, 12),
            "price_year": first > last,
            "cpi": imported.has_cpi or reading.cpi,
            "yield_unit": "yield" in assumed,
            "price_unit": "price" in assumed,
        }
        for key, group in self._groups.items():
            group.setVisible(shown[key])
        self._ask_for(waiting, priceless and needs_price)
        self.setVisible(any(shown.values()))
        self._wrap()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._wrap()

    def _add(self, key: str, title: str, tip: str) -> None:
        self.lists[key] = Choice({}, partial(self._choose, key), tip)
        self._titles[key] = title
        self._groups[key] = column(row(title, self.lists[key]))

    def _choose(self, key: str, value: str | None) -> None:
        # What was chosen for one crop need not exist for the next.
        reset = {"price_crop": "", "season": ""} if key == "crop" else {}
        if value is not None:
            self.session.edit(**{key: value}, **reset)

    def _set_months(self) -> None:
        self.session.edit(price_months=(self.first.value, self.last.value))

    def _offer(self, key: str, choice: choices.Choice) -> bool:
        self._fill(key, {name: name for name in choice.offered}, choice.chosen)
        alone = key != "crop" and len(choice.offered) == 1 and choice.chosen is not None
        return bool(choice.offered) and not alone

    def _fill(self, key: str, titles: Mapping[str, str], chosen: str | None) -> None:
        if self.session.stale:
            return  # The list still shows what the user has just picked.
        prompt = {None: tr("Please choose…")} if chosen is None else {}
        self.lists[key].offer({**prompt, **titles})
        self.lists[key].set_value(chosen)

    def _ask_for(self, keys: list[str], lacks_prices: bool) -> None:
        was_hidden = self.needed.isHidden()
        self.needed.setVisible(bool(keys) or lacks_prices)
        if keys:
            self.needed.setText(
                tr(
                    "One more step before anything can be priced. Choose below: {choices}.",
                    choices=[self._titles[key] for key in keys],
                )
            )
            if was_hidden:
                self.lists[keys[0]].setFocus()
        elif lacks_prices:
            self.needed.setText(
                tr(
                    "These files hold no prices. For revenue cover, drop the price file here. For "
                    "rice or other area-yield cover, choose its programme below."
                )
            )

    def _answered(self) -> None:
        if self.session.results and not self.session.results.methods:
            self.session.document(StudyDocument).expect_rates()

    def _wrap(self) -> None:
        """Move what does not fit to the next line."""
        number = used = 0
        for group in self._groups.values():
            width = 0 if group.isHidden() else group.sizeHint().width() + self._lines[0].spacing()
            if used and used + width > self.width() and number + 1 < len(self._lines):
                number, used = number + 1, 0
            used += width
            for line in self._lines:
                line.removeWidget(group)
            self._lines[number].insertWidget(self._lines[number].count() - 1, group)


def _assumed_roles(imported: Imported) -> set[Role]:
    return {
        subject.role
        for table in imported.tables
        for subject in table.figures
        if subject.unit and subject.unit.source == "assumed"
    }
