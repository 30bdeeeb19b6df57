"""Today's premiums beside earlier ones: another file's, and those that the study was saved with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.premium_change import Change, Earlier, changes
from cropins_gui.pricing.methods import method_title
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    GREY,
    RATE,
    SHARE,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.study import Results

_MOST_BARS = 25
_PARTS = ("guarantee", "risk", "loadings")


def change_section(
    results: Results, method: str, region: str = "", level: float | None = None
) -> Section:
    """Compare today's premiums with the earlier ones.

    Every region at `level`, or at all levels. The opening sentence is about `region`.
    """
    title, earlier, contract = (
        tr("Change since earlier rates"),
        results.study.earlier,
        results.study.contract,
    )
    if earlier is None:
        text = tr(
            "Choose last year's study or an announced premium table, to see how each township's "
            "premium has changed and why."
        )
        return Section(title, [text])
    every = changes(earlier, method, results.figures)
    found = [change for change in every if level in (None, change.now.level)]
    subject = sentences(_source(earlier, method), *(str(m.text) for m in results.earlier_messages))
    if not found:
        levels = sorted({figure.level for figure in earlier.figures})
        text = tr(
            "No region can be compared at this level. The earlier file has {regions}, at {levels}.",
            regions=list(dict.fromkeys(figure.region for figure in earlier.figures)),
            levels=[level_name(own) for own in levels],
        )
        return Section(title, [sentences(subject, text)])
    shown = level or min(
        (change.now.level for change in found), key=lambda own: abs(own - contract.usual_level)
    )
    usual = [change for change in found if change.now.level == shown]
    first = [_sentence(change) for change in usual if change.now.region == region]
    table = _table(results, method, found)
    marked = [position for position, change in enumerate(found) if change.now.region == region]
    blocks: list[Block] = [sentences(*first, subject), replace(table, marked=marked)]
    return Section(title, [*blocks, _chart(usual)])


def _source(earlier: Earlier, method: str) -> str:
    theirs, file = earlier.method_for(method), earlier.file
    if earlier.year:
        file = tr("{file}, policy year {year}", file=file, year=Year(earlier.year))
    if not theirs:
        return tr(
            "Today's trial premiums ({method}) against the announced ones in {file}.",
            method=method_title(method),
            file=file,
        )
    text = tr(
        "Today's trial premiums ({method}) against those of {file} ({theirs}).",
        method=method_title(method),
        file=file,
        theirs=method_title(theirs),
    )
    other = tr("The methods differ, and that counts as a change in risk.")
    return sentences(text, other if theirs != method else "")


def _part_titles(found: Sequence[Change]) -> dict[str, tuple[str, str]]:
    """Each part that some region has, with its meaning."""
    titles = {
        "guarantee": (
            tr("From the guarantee"),
            tr("The change in the guarantee × the earlier gross rate."),
        ),
        "risk": (
            tr("From the risk"),
            tr("The change in the pure rate, on today's guarantee and with the earlier loadings."),
        ),
        "loadings": (
            tr("From the loadings"),
            tr("The change in safety, expense, surplus and the minimum rate."),
        ),
    }
    if all(change.loadings is None for change in found):
        titles["risk"] = (
            tr("From the rate"),
            tr("Risk and loadings together, since an announced table does not tell them apart."),
        )
    if not found[0].in_money:
        del titles["guarantee"]
    return {
        part: own
        for part, own in titles.items()
        if any(getattr(change, part) is not None for change in found)
    }


def _amount_column(change: Change, title: str, tip: str = "") -> Column:
    return (
        insurance_columns.money_column(title, tip)
        if change.in_money
        else Column(title, RATE, tip=tip)
    )


def _sentence(change: Change) -> str:
    def signed(amount: float) -> str:
        return f"{amount:+z,.0f}" if change.in_money else f"{amount:+z.2%}"

    column = insurance_columns.charge_column(change.in_money)
    text = tr(
        "{region} at {level}: {what} {before} before and {after} today, a change of {total}.",
        region=change.now.region,
        level=level_name(change.now.level),
        what=Axis(column.title.lower(), unit=column.unit).heading,
        before=column.format.show(change.before),
        after=column.format.show(change.after),
        total=signed(change.total),
    )
    parts = [
        f"{title.lower()} {signed(getattr(change, part))}"
        for part, (title, _) in _part_titles([change]).items()
    ]
    return sentences(text, tr("Of that: {parts}.", parts=parts) if parts else "")


def _table(results: Results, method: str, found: Sequence[Change]) -> Table:
    first, parts = found[0], _part_titles(found)
    what = tr("Premium") if first.in_money else tr("Gross rate")
    columns = [
        insurance_columns.region_column(),
        insurance_columns.coverage_column(results.study.contract),
        _amount_column(first, tr("{what} before", what=what)),
        _amount_column(first, tr("{what} today", what=what)),
        _amount_column(first, tr("Change in all")),
        Column(tr("Change as a share"), SHARE),
        *(_amount_column(first, *own) for own in parts.values()),
    ]
    rows: list[list[Value]] = [
        [
            *(own.now.region, own.now.level, own.before, own.after, own.total),
            own.total / own.before if own.before else None,
            *(getattr(own, part) for part in parts),
        ]
        for own in found
    ]
    note = sentences(*_notes(results, method, found))
    return Table(tr("Change by region"), columns, rows, note)


def _notes(results: Results, method: str, found: Sequence[Change]) -> Iterator[str]:
    if any(change.risk is not None for change in found):
        yield tr("The parts add up to the change.")
    if any(change.risk is None for change in found):
        yield tr("Where the earlier table gives no guarantee, the change cannot be split.")
    paired = {change.now.region for change in found}
    if alone := [name for name in results.methods[method].by_region if name not in paired]:
        yield tr("Nothing earlier to compare with: {regions}.", regions=alone)


def _chart(found: Sequence[Change]) -> Chart:
    title = tr("Change at {level}", level=level_name(found[0].now.level))
    if len(found) > _MOST_BARS:
        found = sorted(found, key=lambda change: -abs(change.total))[:_MOST_BARS]
        title = tr("{title}: the {count} largest", title=title, count=_MOST_BARS)
    column, places = _amount_column(found[0], tr("Change in all")), range(len(found))
    curves = [
        Curve(name, places, [getattr(change, part) or 0 for change in found], "bars")
        for part, (name, _) in _part_titles(found).items()
        if any(getattr(change, part) for change in found)
    ]
    totals = [change.total for change in found]
    curves.append(Curve(column.title, places, totals, "points" if curves else "bars", colour=GREY))
    across = Axis(tr("Region"), categories=[change.now.region for change in found])
    return Chart(title, across, column.axis, curves)


def change_records(results: Results) -> list[dict[str, object]]:
    """Compare each of today's methods with the earlier file, as rows of JSON."""
    earlier = results.study.earlier
    return [
        {
            "region": change.now.region,
            "method": method,
            "level": change.now.level,
            "earlier_method": change.earlier.method or "announced",
            "unit": "dollars" if change.in_money else "gross_rate",
            "earlier": change.before,
            "now": change.after,
            "change": change.total,
            **{f"from_{part}": getattr(change, part) for part in _PARTS},
        }
        for method in results.methods
        for change in (changes(earlier, method, results.figures) if earlier else ())
    ]


def differences_section(results: Results) -> Section | None:
    """Show where a reopened study gives other figures than it was saved with, if anywhere."""
    if not results.differences:
        return None
    figures = {
        "premium": insurance_columns.premium_column(),
        "gross_rate": insurance_columns.gross_rate_column(),
    }
    figures["guarantee"] = insurance_columns.guarantee_column(results.study.contract)
    columns = [
        insurance_columns.region_column(),
        Column(tr("Method")),
        Column(tr("Level of cover")),
    ]
    for column in figures.values():
        columns.append(replace(column, title=tr("{what} as saved", what=column.title)))
        columns.append(replace(column, title=tr("{what} today", what=column.title)))
    rows: list[list[Value]] = [
        [
            *(pair.saved.region, str(method_title(pair.saved.method))),
            level_name(pair.saved.level),
            *(getattr(own, key, None) for key in figures for own in (pair.saved, pair.now)),
        ]
        for pair in results.differences
    ]
    text = tr(
        "The data and settings are as they were saved, but the program has since changed how it "
        "reads or prices them. Every other page shows today's figures. If the saved ones were "
        "given to anyone, check them against this table."
    )
    title = tr("Differences from the saved figures")
    return Section(title, [text, Table(title, columns, rows)])


def difference_records(results: Results) -> list[dict[str, object]]:
    """List the figures that differ from the saved ones, as rows of JSON."""
    return [
        {
            "region": pair.saved.region,
            "method": pair.saved.method,
            "level": pair.saved.level,
            **{
                prefix + key: getattr(own, key, None)
                for key in ("guarantee", "pure_rate", "premium")
                for prefix, own in (("saved_", pair.saved), ("", pair.now))
            },
        }
        for pair in results.differences
    ]


def sections(results: Results, method: str) -> list[Section]:
    """Make whichever of the two comparisons the study has, for a workbook or the terminal."""
    found = [differences_section(results)]
    if results.study.earlier and method in results.methods:
        found.append(change_section(results, method))
    return [section for section in found if section]
