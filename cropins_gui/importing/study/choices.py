"""Which crop, season and markets to use. Several crops or seasons are never mixed."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from cropins_gui.i18n import Text
from cropins_gui.importing.study.figures import Contents, Subject
from cropins_gui.importing.study.options import Edit, Reading, Variable
from cropins_gui.messages import Message, error, info, warning
from cropins_gui.sheets.crops import crop_key, crop_named, crops_in, same_crop
from cropins_gui.sheets.headers import may_be_crop
from cropins_gui.sheets.names import WHOLE_YEAR, fold, listed_name, season_name
from cropins_gui.sheets.roles import YIELD_ROLES


@dataclass(frozen=True)
class Choice:
    """`chosen` is None while the user has yet to choose."""

    offered: tuple[str, ...] = ()
    chosen: str | None = ""

    def admits(self, name: str) -> bool:
        """A figure that names no crop or season goes with whichever is chosen."""
        return not name or crop_key(name) == crop_key(self.chosen or "")


@dataclass(frozen=True)
class Choices:
    """The crops, seasons and markets that the tables hold, and which of them are used."""

    crop: Choice
    price_crop: Choice
    season: Choice
    price_season: Choice
    markets: tuple[str, ...]
    chosen_markets: tuple[str, ...] | None
    """Empty for all markets; None if the one that was named is not there."""

    @property
    def crop_name(self) -> str:
        """The crop as the yields name it, or else the prices; empty if neither does."""
        return self.crop.chosen or self.price_crop.chosen or ""

    def scope(self, variable: Variable) -> str:
        """The crop and season that yields, or prices, are now of."""
        return " ".join(part.chosen for part in self._parts(variable) if part.chosen)

    def covers(self, edit: Edit) -> bool:
        """An edit need not name a crop or a season that is the only one there is."""
        crop, *seasons = self._parts(edit.variable)
        season = seasons[0] if seasons else Choice()
        name = edit.scope.removesuffix(season.chosen or "").strip()
        return not edit.scope or (
            (crop.admits(name) if name else len(crop.offered) <= 1)
            and (name != edit.scope or len(season.offered) <= 1)
        )

    def _parts(self, variable: Variable) -> tuple[Choice, ...]:
        return (self.crop, self.season) if variable == "yield" else (self.price_crop,)

    def admits(self, subject: Subject) -> bool:
        if subject.role == "price":
            return self.price_crop.admits(subject.crop) and self.price_season.admits(subject.season)
        return subject.role == "cpi" or (
            self.crop.admits(subject.crop) and self.season.admits(subject.season)
        )


def choose(contents: Sequence[Contents], reading: Reading) -> tuple[Choices, list[Message]]:
    """Settle the crop, season and markets, and say which the user has still to choose."""
    subjects = [subject for content in contents for subject in content.figures]
    grown = [subject for subject in subjects if subject.role in YIELD_ROLES]
    sold = [subject for subject in subjects if subject.role == "price"]
    storm_crops = [crop for content in contents for _, crop, _ in content.storms]
    messages: list[Message] = []

    harvests = [subject for subject in grown if subject.role in ("yield", "production")] or grown
    grown_crops = _offered([*(subject.crop for subject in harvests), *storm_crops])
    grown_crops = grown_crops or _offered([subject.crop for subject in grown])
    sold_crops = _offered([subject.crop for subject in sold])
    wanted = listed_name(reading.crop)
    # The setting may be meant for the prices alone, where the yields hold just one crop.
    for_prices = (
        len(grown_crops) == 1
        and find_name(wanted, sold_crops)
        and not find_name(wanted, grown_crops)
    )
    crop = _pick(Text("Crop"), "crop", "" if for_prices else wanted, grown_crops, messages)
    price_crop = _pick_price_crop(reading, crop, sold_crops, messages)

    grown = [subject for subject in grown if crop.chosen is None or crop.admits(subject.crop)]
    sold = [s for s in sold if price_crop.chosen is None or price_crop.admits(s.crop)]
    seasons = _offered([subject.season for subject in grown])
    sold_seasons = _offered([subject.season for subject in sold])
    wanted = season_name(reading.season)
    default = WHOLE_YEAR if WHOLE_YEAR in seasons else ""
    season = _pick(Text("Crop season"), "season", wanted or default, seasons, messages)
    if sold_seasons in ((), (WHOLE_YEAR,)) or season.chosen is None:
        price_season = Choice(sold_seasons, WHOLE_YEAR)
    else:
        wanted = wanted or season.chosen or (WHOLE_YEAR if WHOLE_YEAR in sold_seasons else "")
        price_season = _pick(Text("Crop season"), "season", wanted, sold_seasons, messages)

    harvests = [subject for subject in grown if subject.role in ("yield", "production")]
    messages += _unlabelled(harvests, crop, season, _may_name_another_crop(contents))

    markets = _offered([subject.market for subject in sold])
    names = [listed_name(name) for name in re.split("[,，、]", reading.market) if name.strip()]
    found = [find_name(name, markets) for name in names]
    chosen_markets: tuple[str, ...] | None = tuple(sorted(set(filter(None, found))))
    if not all(found) and markets:
        chosen_markets = None
        messages.append(_not_found(Text("Market"), "market", reading.market, markets))
    elif len(markets) > 1 and not names:
        messages.append(
            info(
                "markets-pooled",
                "Prices pool these markets: {markets}. One can be chosen on the Data tab.",
                markets=markets,
            )
        )
    unused = {"crop": grown_crops + sold_crops, "season": seasons + sold_seasons, "market": markets}
    has_storms = any(content.storms for content in contents)
    for key, offered in unused.items():
        if getattr(reading, key) and not offered and subjects and not has_storms:
            messages.append(
                warning(
                    "choice-unused",
                    "The choice of {value} has no effect, because the tables do not say which "
                    "crop, season or market they hold. Check that they are the right ones.",
                    value=getattr(reading, key),
                ).about(key)
            )
    return Choices(crop, price_crop, season, price_season, markets, chosen_markets), messages


def find_name(wanted: str, offered: Collection[str]) -> str | None:
    """Find a name in any spelling, or else the only one that holds it: 甘藍 finds 甘藍 初秋."""
    key = fold(wanted)
    near = [name for name in offered if crop_key(name) == crop_key(wanted)]
    if not near and crop_named(wanted):  # By its letters alone, 鳳梨 would find 鳳梨釋迦.
        near = [name for name in offered if same_crop(wanted, name)]
        near = [name for name in near if crops_in(name) == crops_in(wanted)] or near
    elif not near and key:
        near = [name for name in offered if fold(name).startswith(key) or fold(name).endswith(key)]
    return near[0] if len(near) == 1 else None


def _offered(names: Collection[str]) -> tuple[str, ...]:
    """Each once: where both 釋迦 and 番荔枝 are written, the usual name stands for both."""
    spellings = sorted(set(names) - {""}, key=lambda name: (name == crop_key(name), name))
    return tuple(sorted({crop_key(name): name for name in spellings}.values()))


def _pick(
    what: Text, key: str, wanted: str, offered: tuple[str, ...], messages: list[Message]
) -> Choice:
    if not offered or (len(offered) == 1 and not wanted):
        return Choice(offered, offered[0] if offered else "")
    chosen = find_name(wanted, offered)
    if chosen is None and wanted:
        messages.append(_not_found(what, key, wanted, offered))
    elif chosen is None:
        messages.append(
            error(
                "choice-needed",
                "{what}: the data holds several, which cannot be mixed: {offered}. Choose one on "
                "the Data tab.",
                what=what,
                offered=offered,
            ).about(key)
        )
    return Choice(offered, chosen)


def _pick_price_crop(
    reading: Reading, crop: Choice, offered: tuple[str, ...], messages: list[Message]
) -> Choice:
    what = Text("Crop in the price tables")
    if reading.price_crop:
        return _pick(what, "price_crop", listed_name(reading.price_crop), offered, messages)
    if crop.chosen is None:
        return Choice(offered, None)  # The one error about the yields' crop is enough.
    if not crop.offered:
        return _pick(Text("Crop"), "crop", listed_name(reading.crop), offered, messages)
    wanted = listed_name(reading.crop) or crop.chosen
    wanted = wanted if find_name(wanted, offered) else crop.chosen
    # The only price on offer is no match if it is that of another crop among the yields.
    is_other = len(offered) == 1 and crop_key(offered[0]) in map(crop_key, crop.offered)
    wanted = wanted if find_name(wanted, offered) or is_other else ""
    choice = _pick(what, "price_crop", wanted, offered, messages)
    if choice.chosen and not (
        same_crop(crop.chosen, choice.chosen) or find_name(crop.chosen, offered)
    ):
        messages.append(
            warning(
                "crops-differ",
                "The yields are for {crop} but the prices are for {other}. Check that these are "
                "the same crop.",
                crop=crop.chosen,
                other=choice.chosen,
            )
        )
    return choice


def _may_name_another_crop(contents: Sequence[Contents]) -> bool:
    """Whether a table of yields is called by an unknown word, as another is by its crop."""
    contexts = [each.table.context for each in contents if each.table.kind in ("yields", "both")]
    return any(context.crop for context in contexts) and any(
        may_be_crop(text) for context in contexts if not context.crop for text in context.texts
    )


def _unlabelled(
    grown: Sequence[Subject], crop: Choice, season: Choice, in_doubt: bool
) -> Iterator[Message]:
    """Yields that name no crop or season join the chosen one, which is a guess."""
    for choice, field, is_part in (
        (crop, "crop", len(crop.offered) > 1 or in_doubt),
        (season, "season", season.chosen != WHOLE_YEAR),
    ):
        if choice.chosen and is_part and any(not getattr(subject, field) for subject in grown):
            yield warning(
                "unlabelled-yields",
                "Some yields do not say which crop or season they are for, and were counted as "
                "{chosen}. If that is wrong, remove their table or add a column that says which.",
                chosen=choice.chosen,
            )


def _not_found(what: Text, key: str, wanted: str, offered: Sequence[str]) -> Message:
    return error(
        "choice-not-found",
        "{what}: {wanted} does not pick out one of {offered}. Choose one on the Data tab.",
        what=what,
        wanted=wanted,
        offered=offered,
    ).about(key)
