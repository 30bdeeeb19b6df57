"""Each region's yield and planted area by year, from the figures of all tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum, isclose, isnan

from cropins_gui.i18n import Text, Year
from cropins_gui.importing.study.figures import Figure, Figures, Subject
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.sheets.crops import is_tree
from cropins_gui.sheets.names import COUNTIES, fold, region_name, township_stem
from cropins_gui.sheets.roles import YIELD_ROLES, Role
from cropins_gui.sheets.word_lists import HISTORY_WORDS

Yearly = dict[str, dict[int, float]]


@dataclass
class Gathered:
    """Yearly values by region or series, and where each one came from."""

    values: Yearly = field(default_factory=dict)
    places: dict[tuple[str, int], Figure] = field(default_factory=dict)
    areas: Yearly = field(default_factory=dict)
    findings: list["Finding"] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    repeats: int = 0
    names: dict[str, str] = field(default_factory=dict)
    """The region that each name, as written, stands for."""


@dataclass(frozen=True)
class Finding:
    """Something to say of one value, unless the user edits it or leaves it out."""

    code: str
    name: str
    year: int
    detail: str = ""

    @property
    def text(self) -> Text:
        if self.detail:
            return Text(
                "{name} {year} ({detail})", name=self.name, year=Year(self.year), detail=self.detail
            )
        return Text("{name} {year}", name=self.name, year=Year(self.year))


def disagreement(figures: Sequence[Figure]) -> str:
    """Describe the first two figures that disagree by more than rounding, or return ""."""
    first = figures[0]
    for other in figures[1:]:
        if not isclose(other.value, first.value, rel_tol=1e-4):
            return f"{first.place} = {first.value:,.6g}; {other.place} = {other.value:,.6g}"
    return ""


def spellings(written: Iterable[str]) -> dict[str, str]:
    """Give each region one name, however it is spaced, capitalised or was once called."""
    counts = Counter(written)
    today = {name: region_name(name) for name in counts}
    best: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        best.setdefault(fold(today[name]), today[name])
    return {name: best[fold(today[name])] for name in counts}


def _joined_townships(names: Mapping[str, str], figures: Figures) -> dict[str, str]:
    """旗山, 旗山鎮, 旗山區 and 高雄市旗山區 are one region, if no two of them share a year."""
    years: dict[str, set[int]] = defaultdict(set)
    for subject, found in figures.items():
        years[names[subject.name]].update(figure.when.year for figure in found)
    alike = defaultdict(list)
    for name in years:
        if stem := township_stem(name) or township_stem(f"{name}鄉"):
            alike[stem].append(name)
    joined: dict[str, str] = {}
    for group in alike.values():
        counties = {name[:3] for name in group if name.startswith(COUNTIES)}
        all_years = [year for name in group for year in years[name]]
        if len(counties) <= 1 and len(all_years) == len(set(all_years)):
            fullest = max(group, key=lambda name: (len(name), max(years[name])))
            joined |= dict.fromkeys(group, fullest)
    return {written: joined.get(name, name) for written, name in names.items()}


def gather_yields(figures: Figures, job: Job) -> Gathered:
    """Reduce the figures to one yield and one area for each region and year."""
    figures = {subject: found for subject, found in figures.items() if subject.role in YIELD_ROLES}
    names = spellings(subject.name for subject, found in figures.items() for _ in found)
    names = _joined_townships(names, figures)
    # A county and the city that it later joined are separate parts of one region.
    parts: dict[tuple[str, int], dict[str, dict[Role, list[Figure]]]] = defaultdict(dict)
    for number, (subject, found) in enumerate(figures.items()):
        job.step(number / len(figures) / 2)
        part = fold(subject.name)
        for figure in found:
            cells = parts[names[subject.name], figure.when.year].setdefault(part, {})
            cells.setdefault(subject.role, []).append(figure)
    result = Gathered(names=names)
    measured = {names[each.name] for each in figures if each.role in ("planted", "harvested")}
    bearing: set[str] = set()
    orchards = {names[each.name] for each, found in figures.items() if _of_trees(each, found[0])}
    for number, ((region, year), group) in enumerate(sorted(parts.items())):
        if number % 2_000 == 0:
            job.step(0.5 + number / len(parts) / 2)
        young = region in orchards and region not in bearing
        _settle(region, year, list(group.values()), region in measured, young, result)
        if result.values.get(region, {}).get(year):
            bearing.add(region)
        elif _is_cleared(group.values()):
            bearing.discard(region)
    # Zeros alone, with no area to prove otherwise, are a region that does not grow the crop.
    for region in [name for name, values in result.values.items() if not any(values.values())]:
        if region not in result.areas:
            del result.values[region]
    if renamed := sorted(f"{old} → {new}" for old, new in names.items() if fold(old) != fold(new)):
        result.messages.append(
            info("regions-renamed", "These names count as one region: {names}.", names=renamed)
        )
    return result


def _is_cleared(parts: Iterable[dict[Role, list[Figure]]]) -> bool:
    """Whether the table says that nothing was planted, so that any later trees are new."""
    planted = [figure.value for cells in parts for figure in cells.get("planted", ())]
    return bool(planted) and not any(area > 0 for area in planted)


def _of_trees(subject: Subject, figure: Figure) -> bool:
    return is_tree(subject.crop) or bool(HISTORY_WORDS["orchard"].search(figure.table.header_text))


@dataclass(frozen=True)
class _Harvest:
    value: float
    planted: float
    harvested: float
    figure: Figure


def _settle(
    region: str,
    year: int,
    parts: list[dict[Role, list[Figure]]],
    has_areas: bool,
    young: bool,
    result: Gathered,
) -> None:
    """`young` is an orchard that has not borne since it was planted, as far as is on record."""

    def note(code: str, detail: str = "") -> None:
        result.findings.append(Finding(code, region, year, detail))

    harvests = []
    for cells in parts:
        single = {}
        for role, found in cells.items():
            if len(found) == 1:  # Nearly always, and then there is nothing to compare.
                single[role] = found[0]
                continue
            found = [figure for figure in found if not isnan(figure.value)] or found[:1]
            if conflict := disagreement(found):
                note("conflict", conflict)
                return
            single[role] = min(found, key=lambda figure: figure.value)
            result.repeats += len(found) - 1 if role == "yield" else 0
        harvest, code = _harvest(single, has_areas)
        if young and harvest and harvest.planted and not (harvest.value or harvest.harvested):
            note("not-bearing", harvest.figure.place)
            continue
        if code:
            note(code, (harvest.figure if harvest else next(iter(single.values()))).place)
        if harvest:
            harvests.append(harvest)
    if not harvests:
        return
    value, planted = harvests[0].value, harvests[0].planted
    if len({(harvest.value, harvest.planted) for harvest in harvests}) > 1:
        weights = [harvest.harvested or harvest.planted for harvest in harvests]
        if not all(weights):
            note("conflict", disagreement([harvest.figure for harvest in harvests]))
            return
        value = fsum(h.value * w for h, w in zip(harvests, weights, strict=True)) / fsum(weights)
        planted = fsum(harvest.planted for harvest in harvests)
    result.values.setdefault(region, {})[year] = value
    result.places[region, year] = harvests[0].figure
    if planted:
        result.areas.setdefault(region, {})[year] = planted


def _harvest(cells: Mapping[Role, Figure], has_areas: bool) -> tuple[_Harvest | None, str]:
    """One part's yield, if it grew the crop that year, and the code of anything to be said."""
    known = {role: 0.0 if isnan(cell.value) else cell.value for role, cell in cells.items()}
    harvested = known.get("harvested", 0.0)
    planted = known.get("planted", 0.0) or harvested
    production = known.get("production", 0.0)
    area = harvested or planted
    stated = cells.get("yield")
    if stated and stated.value > 0:
        # Under a hectare, the rounding of the area explains any difference.
        sizes = [size for size in (harvested, planted) if size] if area >= 1 else []
        ratios = [production / size / stated.value for size in sizes]
        at_odds = production and ratios and all(not 1 / 1.5 < ratio < 1.5 for ratio in ratios)
        # Production with no unit that is out by exactly 1,000 is simply in tonnes.
        excused = any(isclose(ratio, 0.001, rel_tol=0.1) for ratio in ratios) and any(
            column.unit and column.unit.source == "assumed"
            for column in cells["production"].table.having("production")
        )
        code = "at-odds" if at_odds and not excused else ""
        return _Harvest(stated.value, planted, harvested, stated), code
    if production and area:
        return _Harvest(production / area, planted, harvested, cells["production"]), "derived"
    if production:
        return None, "no-area"
    zero = stated if stated and stated.value == 0 else None
    if planted:
        nothing = cells.get("production") or (None if harvested else cells.get("harvested"))
        if zero or (nothing and not (harvested and isnan(nothing.value))):
            return _Harvest(
                0.0, planted, harvested, zero or nothing or cells["planted"]
            ), "total-loss"
    elif zero and not cells.keys() & {"planted", "harvested"}:
        if has_areas and zero.table.having("planted", "harvested"):
            return None, "not-grown"
        return _Harvest(0.0, 0.0, 0.0, zero), "total-loss"
    return None, ""


def finding_messages(findings: Iterable[Finding]) -> list[Message]:
    """Turn findings into messages, one for each kind."""
    groups: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    messages = []
    for code, group in groups.items():
        texts = [finding.text for finding in group]
        messages.append(
            {
                "conflict": warning(
                    "conflicting-values",
                    "Given twice with different values, so left out: {values}. Type the right "
                    "value on the Data tab. If the tables are of different crops or markets, "
                    "remove one or add a column that says which.",
                    values=texts,
                ),
                "at-odds": warning(
                    "yield-at-odds",
                    "The yield does not match production ÷ area: {values}. The yield was used; "
                    "check it and the units.",
                    values=texts,
                ),
                "derived": info(
                    "yield-derived",
                    "{count:,} yields were worked out as production ÷ area (harvested area where "
                    "given).",
                    count=len(group),
                ),
                "no-area": warning(
                    "no-area",
                    "There is a total production but no area or yield for {values}. Add a column "
                    "for the area or the yield.",
                    values=texts,
                ),
                "not-grown": warning(
                    "zero-without-area",
                    "A yield of zero with an empty area counts as not grown, and was left out: "
                    "{values}. If it was a total loss, type 0 on the Data tab.",
                    values=texts,
                ),
                "not-bearing": warning(
                    "not-yet-bearing",
                    "Trees with no harvest so far count as too young to bear, and were left out: "
                    "{values}. If it was a total loss, type 0 on the Data tab.",
                    values=texts,
                ),
                "total-loss": warning(
                    "total-loss",
                    "A yield of zero counts as a total loss: {values}. If the crop was not grown "
                    "that year, delete the value on the Data tab.",
                    values=texts,
                ),
            }[code]
        )
    return messages
