"""From a grid to the layouts of its tables. This is the only step of reading that guesses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cropins_gui.jobs import Job
from cropins_gui.sheets.blocks import find_blocks
from cropins_gui.sheets.cells import cell_text, western_year
from cropins_gui.sheets.column_units import with_unit
from cropins_gui.sheets.corrections import Correction, combined
from cropins_gui.sheets.doubts import find_doubts
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.header_rows import header_parts, read_labels
from cropins_gui.sheets.headers import Label, header_name
from cropins_gui.sheets.layout import Block, Column, Layout, cell_at, is_lone, table_key
from cropins_gui.sheets.names import fold, is_total, season_name
from cropins_gui.sheets.titles import Context, read_context
from cropins_gui.sheets.units import Unit, factor, read_measure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary, Word

Labels = dict[int, Label]


@dataclass(frozen=True)
class Draft:
    """A table whose place and title are known, and whose columns are being settled."""

    grid: Grid
    block: Block
    context: Context
    vocabulary: Vocabulary
    parts: Mapping[int, list[str]]
    """Each column's text in each header row."""
    corrections: Sequence[Correction]

    @property
    def headers(self) -> dict[int, str]:
        """Each column's header rows as one text."""
        return {at: " ".join(texts) for at, texts in self.parts.items()}

    @property
    def chosen(self) -> dict[int, str]:
        """The roles that the clerk gave."""
        known = self.vocabulary.role_titles() if self.corrections else {}
        fixes = (fix for fix in self.corrections if fix.role in known and fix.column in self.parts)
        return {fix.column or 0: fix.role or "" for fix in fixes}

    def correction(self, column: int | None) -> Correction:
        """Return all that the clerk said of a column, or with None of the whole table."""
        return combined(fix for fix in self.corrections if fix.column == column and not fix.row)

    def corrected(self, labels: Labels) -> Labels:
        """Overrule the labels with what the clerk said."""
        labels = dict(labels)
        for at, role in self.chosen.items():
            labels[at] = labels[at]._replace(role=role, vague="", guessed=False, doubtful=False)
        for at in labels.keys() & {fix.column for fix in self.corrections}:
            fix, label = self.correction(at), labels[at or 0]
            labels[at or 0] = label._replace(
                name=fix.region or fix.market or label.name,
                year=western_year(fix.year) or label.year,
                month=fix.month or label.month,
                season=season_name(fix.season) or label.season,
                crop=fix.crop or label.crop,
            )
        return labels


@dataclass(frozen=True)
class SavedLayouts:
    """The layouts of a sheet's tables, with the user's choices from which they were made."""

    layouts: tuple[Layout, ...] = ()
    corrections: tuple[Correction, ...] = ()
    assumed: tuple[tuple[str, str], ...] = ()

    def stands(self, corrections: Sequence[Correction], assumed: Mapping[str, str] | None) -> bool:
        """Tell whether the user's choices are still those."""
        is_assumed = assumed is None or assumed == dict(self.assumed)
        return is_assumed and tuple(corrections) == self.corrections


@dataclass(frozen=True, eq=False)
class SavedGrid(Grid):
    """A sheet of a saved study. It is not detected again until the user changes a choice."""

    saved: SavedLayouts = field(default_factory=SavedLayouts)


Refine = Callable[[Labels, Draft], Labels]


def detect(
    grid: Grid,
    vocabulary: Vocabulary,
    corrections: Sequence[Correction] = (),
    job: Job | None = None,
    refine: Refine | None = None,
    assumed: Mapping[str, str] | None = None,
    blocks: Sequence[Block] | None = None,
) -> tuple[Layout, ...]:
    """Find the tables of one kind in a grid, and decide how each is read.

    `refine` gives roles that headers alone cannot. `assumed` is the unit of each role where the
    table states none. `blocks` are the tables' places, if they are already known.
    """
    if isinstance(grid, SavedGrid) and grid.saved.stands(corrections, assumed):
        return tuple(own for own in grid.saved.layouts if own.vocabulary == vocabulary.name)
    keys = dict.fromkeys(fix.table for fix in corrections)
    general = [fix for fix in corrections if fix.column is None and not fix.row]
    by_key = {key: combined(fix for fix in general if fix.table == key) for key in keys}
    ours = {key: fix for key, fix in by_key.items() if fix.kind in ("", vocabulary.name)}
    corners = ((fix.corner(grid), fix) for fix in ours.values() if fix.header_rows)
    given = {corner: fix for corner, fix in corners if corner}
    layouts: list[Layout] = []
    carried: list[Correction] = []
    for block in blocks or find_blocks(grid, vocabulary, given, job or Job()):
        key = table_key(grid, block.header.start, block.columns.start)
        if key in by_key.keys() - ours.keys():
            continue
        parts = header_parts(grid, block, vocabulary)
        paged = layouts and (given or not vocabulary.wide) and _repeats(parts, layouts[-1])
        before = layouts[-1] if paged else None
        carried = [fix for fix in carried if before and fix.column is not None]
        carried += (fix for fix in corrections if fix.table == key)
        context = _context(grid, block, before, ours.get(key))
        draft = Draft(grid, block, context, vocabulary, parts, carried)
        layouts.append(_layout(key, draft, before, refine, assumed or {}))
    return tuple(layouts)


def _repeats(parts: Mapping[int, list[str]], above: Layout) -> bool:
    pairs = zip(parts.values(), above.columns, strict=False)
    return all(tuple(map(header_name, own)) == column.header_names for own, column in pairs)


def _context(grid: Grid, block: Block, before: Layout | None, fix: Correction | None) -> Context:
    context = read_context(grid, block.titles, block.notes)
    if before:  # What a later page's title leaves unsaid stays as it was.
        own, old = read_context(Grid("", "", ()), block.titles, block.notes), before.context
        context = replace(
            context,
            year=own.year or old.year,
            crop=own.crop or old.crop,
            season=own.season or old.season,
        )
    if fix is None:
        return context
    year = western_year(fix.year)
    return replace(
        context,
        year=year or context.year,
        years=(year,) if year else context.years,
        crop=fix.crop or context.crop,
        season=season_name(fix.season) or context.season,
        region=fix.region or context.region,
        market=fix.market or context.market,
        month=fix.month,
    )


def _layout(
    key: str, draft: Draft, before: Layout | None, refine: Refine | None, assumed: Mapping[str, str]
) -> Layout:
    labels = read_labels(draft.grid, draft.block, draft.parts, draft.vocabulary)
    labels = draft.corrected(refine(labels, draft) if refine else labels)
    spare = _spare_columns(labels, draft)
    columns = [_column(at, label, at in spare, draft) for at, label in labels.items()]
    earlier = {column.index: column for column in before.columns} if before else {}
    columns = [
        _with_unit(each, columns, earlier.get(each.index), draft, assumed) for each in columns
    ]
    rows = {fix.row - 1: fix.use for fix in draft.corrections if fix.row and fix.use is not None}
    layout = Layout(
        key,
        draft.vocabulary.name,
        draft.block,
        draft.context,
        tuple(columns),
        use=draft.correction(None).use,
        rows=tuple(sorted(rows.items())),
        continues=before is not None,
    )
    doubts = find_doubts(draft.grid, layout, draft.vocabulary, labels, draft.chosen.keys())
    return replace(layout, doubts=tuple(doubts))


def _spare_columns(labels: Labels, draft: Draft) -> set[int]:
    """Of the columns that have one role and stand for the same thing, all but the best."""
    words, chosen, hidden = draft.vocabulary.words, draft.chosen, draft.grid.marks.hidden_columns
    said = (fix.column for fix in draft.corrections if fix.role and fix.column in chosen)
    lateness = {at: number for number, at in enumerate(said, 1)}

    def merit(at: int) -> tuple[object, ...]:
        label = labels[at]
        # 每公頃收量 goes before 收量, which is then the whole harvest.
        is_whole = "/" in words[label.role or ""].unit and "/" not in label.full_unit
        return -lateness.get(at, 0), at in hidden, is_whole, label.rank, at

    groups: dict[tuple[object, ...], list[int]] = {}
    for at, own in labels.items():
        word = words.get(own.role or "")
        if word and not (word.many or own.name or own.spare):
            groups.setdefault((own.role, own.year, own.month, own.season, own.crop), []).append(at)
    beaten = {at for group in groups.values() for at in sorted(group, key=merit)[1:]}
    return beaten | {at for at, label in labels.items() if label.spare}


def _column(at: int, label: Label, spare: bool, draft: Draft) -> Column:
    texts = draft.parts[at]
    column = Column(
        at,
        " ".join(texts),
        IGNORED,
        header_names=tuple(map(header_name, texts)),
        header_unit=label.full_unit,
        spare=spare,
    )
    if spare or label.role is None or label.role not in draft.vocabulary.words:
        return column
    return replace(
        column,
        role=label.role,
        name=label.name,
        year=label.year,
        month=label.month,
        season=label.season,
        crop=label.crop,
        meanings=_meanings(at, draft.vocabulary.words[label.role], draft),
        guessed=label.guessed,
        doubtful=label.doubtful,
        with_regions=label.with_regions,
    )


def _meanings(at: int, word: Word, draft: Draft) -> tuple[tuple[str, str], ...]:
    if not word.meanings:
        return ()
    said = {fold(f.word): f.meaning for f in draft.corrections if f.column == at and f.meaning}
    found: dict[str, str] = {}
    for row in draft.grid.rows[draft.block.body.start : draft.block.body.stop]:
        text = cell_text(cell_at(row, at))
        if text not in found and not (is_lone(row) or is_total(text)):
            found[text] = said.get(fold(text)) or word.meaning(text)
    return tuple(found.items())


def _with_unit(
    column: Column,
    beside: Sequence[Column],
    page_before: Column | None,
    draft: Draft,
    assumed: Mapping[str, str],
) -> Column:
    word = draft.vocabulary.words.get(column.role)
    chosen = draft.correction(column.index).unit
    if not word or not word.unit:
        own_unit = Unit(chosen, 1, "chosen")
        return replace(column, unit=own_unit, header_unit=chosen) if chosen and word else column
    if size := factor(word.unit, read_measure(chosen)):
        unit = Unit(chosen, size, "chosen")
        return replace(column, unit=unit, header_unit=chosen, stated_units=(chosen,))
    own = with_unit(column, draft.context, draft.vocabulary, beside, assumed.get(column.role, ""))
    if page_before and page_before.role == own.role and not own.stated_units:
        return replace(own, unit=page_before.unit, stated_units=page_before.stated_units)
    return own
