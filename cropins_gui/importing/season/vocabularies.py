"""The four kinds of table that a season takes, and how each is found in a sheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from cropins_gui.i18n import Text
from cropins_gui.messages import Refusal, error
from cropins_gui.sheets.corrections import Correction, check_corrections, refusal_of
from cropins_gui.sheets.detect import Refine, detect
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Doubt, Layout
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.vocabulary import Vocabulary, load_vocabulary
from cropins_gui.sheets.word_lists import SEASON_WORDS, word_patterns

Kind = Literal["roster", "rates", "results", "relief"]
KIND_TITLES: Mapping[Kind, Text] = {
    "roster": Text("Roster"),
    "rates": Text("Announced rates"),
    "results": Text("The season's results"),
    "relief": Text("Cash relief"),
}
# In the order in which the review screen offers them.
_TITLES = {
    "number": Text("Policy number"),
    "name": Text("Farmer's name"),
    "region": Text("Township"),
    "section": Text("Land section"),
    "lot": Text("Lot number"),
    "area": Text("Insured area"),
    "level": Text("Level of cover"),
    "variety": Text("Type or variety"),
    "premium": Text("Premium"),
    "rate": Text("Premium rate"),
    "guarantee": Text("Guarantee"),
    "baseline": Text("Baseline revenue"),
    "baseline_yield": Text("Baseline yield"),
    "target_price": Text("Contract price"),
    "yield": Text("Yield"),
    "price": Text("Price"),
    "relief": Text("Cash relief"),
    "status": Text("Status"),
    "withdrawal": Text("Mark of withdrawal"),
    "share": Text("Insured share"),
    "conditions": Text("Subsidy conditions"),
    "condition": Text("Tick for one condition"),
    "applicant": Text("Farmer ID"),
    "paid": Text("Premium paid"),
    "account": Text("Account number"),
    "payee": Text("Account holder"),
    "bank": Text("Bank"),
    "phone": Text("Phone"),
    "address": Text("Address"),
    "enrolled": Text("Date of enrolment"),
    "note": Text("Remarks"),
    "county": Text("County"),
    "subsection": Text("Subsection"),
    "sublot": Text("Sub-lot number"),
    "unit": Text("Unit"),
    "co_owned": Text("Co-owned"),
    "plot_area": Text("Registered area"),
    "crop": Text("Crop"),
    "year": Text("Year"),
    "season": Text("Crop season"),
    "origin": Text("Imported from"),
    "doubt": Text("To confirm"),
}
ROSTER = load_vocabulary("roster", _TITLES)
RATES = load_vocabulary("rates", _TITLES)
RESULTS = load_vocabulary("results", _TITLES | {"area": Text("Harvested area")})
RELIEF = load_vocabulary("relief", _TITLES)
VOCABULARIES: Mapping[Kind, Vocabulary] = {
    "roster": ROSTER,
    "rates": RATES,
    "results": RESULTS,
    "relief": RELIEF,
}
_MEANT, _SETTLED = (word_patterns("season", table) for table in ("meant", "settled"))


def find_lists(
    grid: Grid,
    vocabulary: Vocabulary,
    corrections: Sequence[Correction] = (),
    refine: Refine | None = None,
) -> list[Table]:
    """Find a sheet's tables of one kind. A table is also where a correction gives a role."""
    own = [fix for fix in corrections if fix.corner(grid)]
    layouts = detect(grid, vocabulary, own, None, refine)
    placed = {fix.table for fix in own if fix.header_rows} | {each.key for each in layouts}
    if unfound := {fix.table for fix in own if fix.role} - placed:
        own += (Correction(key, header_rows=1) for key in unfound)
        layouts = detect(grid, vocabulary, own, None, refine)
    tables: list[Table] = []
    for layout in layouts:
        doubts = tuple(doubt for doubt in layout.doubts if _stands(doubt, layout, vocabulary))
        before = tables[-1] if layout.continues else None
        inherits = before and layout.use is None and is_later_page(layout, before.layout)
        use = before.layout.use if before and inherits else layout.use
        tables.append(Table(grid, replace(layout, doubts=doubts, use=use), vocabulary, before))
    return tables


def is_later_page(layout: Layout, above: Layout) -> bool:
    """Tell whether a repeated header goes on with the list above. A new title starts another."""
    titles = layout.block.titles
    is_titled = any(map(SEASON_WORDS["new_list"].search, titles))
    return not is_titled or titles == above.block.titles


def _stands(doubt: Doubt, layout: Layout, vocabulary: Vocabulary) -> bool:
    """Status words are judged in `held_rows`, and a level may be a share as well as a sum."""
    other = next((each for each in layout.columns if each.index == doubt.column), None)
    if other is None or doubt.kind != "rival":
        return doubt.kind != "word" and not (other and other.role == "level")
    own = next(each for each in layout.columns if each.role == doubt.detail)
    name = "".join(other.header_names)
    if "other" in map(vocabulary.role, (name, "".join(reversed(other.header_names)))):
        return False
    is_meant = own.role in _MEANT and _MEANT[own.role].search(own.header)
    return own.header == other.header or not (is_meant and _SETTLED[own.role].search(name))


def check_named_tables(
    grids: Iterable[Grid], tables: Sequence[Table], kind: Kind, corrections: Sequence[Correction]
) -> None:
    """Refuse a correction to one of these sheets that cannot apply, rather than ignore it."""
    # A workbook's other sheets may hold other kinds of table, with corrections of their own.
    sheets = tuple(
        f"{grid.file}|{grid.sheet}|" if grid.sheet else f"{grid.file}|" for grid in grids
    )
    others = {
        fix.table
        for fix in corrections
        if fix.kind and fix.kind != kind and fix.kind in KIND_TITLES
    }
    own = [fix for fix in corrections if fix.table.startswith(sheets) and fix.table not in others]
    layouts = {table.key: table.layout for table in tables}
    resized = {fix.table for fix in own if fix.header_rows}
    check_corrections((fix for fix in own if not fix.kind), VOCABULARIES[kind])
    for fix in own:
        if layout := layouts.get(fix.table):
            key = fix.unusable_key(layout, VOCABULARIES[kind])
            # A table that the clerk moved or narrowed may have left a corrected column behind.
            if key == "unit" or (key == "column" and fix.table not in resized):
                raise refusal_of(fix, key)
        elif fix.column is not None or fix.row:
            raise Refusal(
                error(
                    "bad-setting",
                    "A correction names the table {table}, but the tables are {keys}.",
                    table=fix.table,
                    keys=list(layouts),
                ).about("corrections")
            )
