"""How premiums have changed since an earlier study or announced table, and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.money import dollars
from cropins_gui.policies.name_matching import matches
from cropins_gui.pricing.figures import Figure
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.sheets.crops import same_crop


@dataclass(frozen=True)
class Basis:
    """The choices that move a pure rate though the risk is as it was."""

    insured: str = "revenue"
    cap: float | None = None
    farm_gate_ratio: float | None = None
    price_months: tuple[int, int] = (1, 12)
    markets: tuple[str, ...] = ()
    cpi: bool = False


_BASIS_TITLES = {
    "insured": Text("Revenue or yield cover"),
    "cap": Text("Payment cap"),
    "farm_gate_ratio": Text("Farm-gate ÷ wholesale price"),
    "price_months": Text("Price months"),
    "markets": Text("Market"),
    "cpi": Text("Adjust for inflation"),
}


@dataclass(frozen=True)
class Earlier:
    """The premiums of another file, with what it says that they are for."""

    file: str
    figures: tuple[Figure, ...]
    crop: str = ""
    season: str = ""
    year: int | None = None
    synthetic: bool = False
    loadings: Loadings | None = None
    basis: Basis | None = None
    recomputed: bool = False
    """The study held no figures that could be read, so they were computed from its data."""

    def method_for(self, method: str) -> str:
        """Choose the same method if it was run, or else the first. Announced rates have none."""
        methods = [figure.method for figure in self.figures]
        return method if method in methods or not methods else methods[0]


@dataclass(frozen=True)
class Change:
    """How one premium moved, in dollars a hectare, or as a gross rate if a side has no money.

    The parts that are known add up to `total` exactly.
    """

    earlier: Figure
    now: Figure
    in_money: bool
    before: float
    after: float
    guarantee: float | None = None
    """What the new guarantee would have cost more at the earlier rate."""
    risk: float | None = None
    """From the pure rate. It holds the loadings too, where the earlier ones are not known."""
    loadings: float | None = None

    @property
    def total(self) -> float:
        """The whole change."""
        return self.after - self.before


def changes(earlier: Earlier, method: str, now: Iterable[Figure]) -> list[Change]:
    """Compare each of today's figures by `method` that the earlier file has at the same level."""
    theirs, places = earlier.method_for(method), dict[str, dict[float, Figure]]()
    for figure in earlier.figures:
        if figure.method == theirs:
            places.setdefault(figure.region, {})[round(figure.level, 9)] = figure
    ours = [figure for figure in now if figure.method == method]
    names = _paired(list(dict.fromkeys(figure.region for figure in ours)), list(places))
    pairs = (
        (places.get(names.get(own.region, ""), {}).get(round(own.level, 9)), own) for own in ours
    )
    found = (_change(old, new, earlier.loadings) for old, new in pairs if old)
    return [change for change in found if change]


def _paired(ours: Sequence[str], theirs: Sequence[str]) -> dict[str, str]:
    """Their name for each of our regions. A name that could mean two places pairs with neither."""
    same = set(ours) & set(theirs)
    ours_left, theirs_left = ([n for n in names if n not in same] for names in (ours, theirs))
    paired = {name: name for name in same}
    for name in ours_left:
        found = matches(name, theirs_left)
        if len(found) == 1 and matches(found[0], ours_left) == [name]:
            paired[name] = found[0]
    return paired


def _change(old: Figure, new: Figure, loadings: Loadings | None) -> Change | None:
    """The guarantee is replaced first, then the pure rate, then the loadings.

    Each step's premium is rounded, and not each part, so that no dollar goes astray.
    """
    in_money = old.premium is not None and new.premium is not None
    if old.gross_rate is None or new.gross_rate is None:
        if old.premium is None or new.premium is None:
            return None
        return Change(old, new, True, int(dollars(old.premium)), int(dollars(new.premium)))
    size = new.guarantee if in_money and new.guarantee else 1.0
    before, after = (old.premium, new.premium) if in_money else (old.gross_rate, new.gross_rate)
    steps = [before or 0.0, size * old.gross_rate, after or 0.0]
    if loadings and new.pure_rate is not None:
        steps.insert(2, size * loadings.gross_rate(new.pure_rate))
    if in_money:
        steps = [int(dollars(step)) for step in steps]
    return Change(old, new, in_money, steps[0], steps[-1], *(b - a for a, b in pairwise(steps)))


def earlier_messages(
    earlier: Earlier, now: Sequence[Figure], crop: str, season: str, basis: Basis
) -> list[Message]:
    """Say why the comparison may mislead. `crop`, `season` and `basis` are today's."""
    messages, file = [], earlier.file
    other_crop = crop and earlier.crop and not same_crop(crop, earlier.crop)
    if other_crop or (season and earlier.season not in ("", season)):
        messages.append(
            warning(
                "earlier-other-subject",
                "{file} is for {theirs}, but this study is for {ours}. Check that it is the right "
                "file to compare with.",
                file=file,
                theirs=f"{earlier.crop} {earlier.season}".strip(),
                ours=f"{crop} {season}".strip(),
            )
        )
    theirs = earlier.basis or basis
    if other := [
        own for key, own in _BASIS_TITLES.items() if getattr(theirs, key) != getattr(basis, key)
    ]:
        messages.append(
            warning(
                "earlier-other-terms",
                "{file} was priced with other settings ({settings}). What they do to the pure "
                "rate counts here as a change in risk.",
                file=file,
                settings=other,
            )
        )
    if now and not changes(earlier, now[0].method, now):
        messages.append(
            warning(
                "earlier-nothing-in-common",
                "{file} has no region and level in common with this study, so nothing is compared.",
                file=file,
            )
        )
    if earlier.synthetic:
        messages.append(
            warning("earlier-synthetic", "The premiums in {file} are synthetic.", file=file)
        )
    if earlier.recomputed:
        messages.append(
            info(
                "earlier-recomputed",
                "{file} holds no saved premiums, so they were computed today from its data.",
                file=file,
            )
        )
    return messages
