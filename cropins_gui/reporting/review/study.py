"""A study's tables for the review screen: what each row gives, and what is asked."""

from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.i18n import Text, Year
from cropins_gui.importing.study.figures import Contents
from cropins_gui.importing.study.read_tables import read_tables
from cropins_gui.jobs import Job
from cropins_gui.reporting.review.model import NOT_READ, Question, ReviewedTable, RowFate
from cropins_gui.reporting.review.questions import Answers, layout_questions
from cropins_gui.sheets.corrections import Correction, likely_header
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Results, Study

STUDY = "study"
"""The kind of every table that a study reads."""
_YEARS = range(2060, 1945, -1)
_FATES = {
    "counted": RowFate("counts"),
    "faulty": RowFate("waits", Text("A cell in it cannot be read. The messages name it.")),
    "passed": RowFate("passed", Text("It gives no figure: it is a total, a note or a blank.")),
}


def review_study(study: Study, corrections: Sequence[Correction], job: Job) -> list[ReviewedTable]:
    """Read every table of a study's sheets under these corrections, and say what is unsure."""
    reading = replace(study.reading, corrections=tuple(corrections))
    found = read_tables(study.grids, reading, job)
    used = {each.table.grid.file for each in found if each.count}
    reviewed: list[ReviewedTable] = []
    for grid in study.grids:
        own = [each for each in found if each.table.grid is grid]
        implied = [likely_header(grid)] if not own and any(map(any, grid.rows)) else []
        if implied:
            # With a job of its own, so that the study's cached reading is not pushed out.
            own = list(read_tables([grid], replace(reading, corrections=(*implied,)), Job()))[:1]
        reviewed += (_reviewed(each, grid.file in used, implied) for each in own)
    return reviewed


def _reviewed(contents: Contents, is_file_used: bool, implied: list[Correction]) -> ReviewedTable:
    table, layout = contents.table, contents.table.layout
    is_idle = layout.use is False or (
        layout.use is None and is_file_used and (bool(implied) or not contents.is_used)
    )
    fates = {at: _FATES[fate] for at, fate in contents.row_fates().items()}
    return ReviewedTable(
        *(table.grid, layout, table.vocabulary, NOT_READ if is_idle else STUDY),
        dict.fromkeys(fates, _FATES["passed"]) if implied else fates,
        questions=[] if is_idle else _questions(contents),
        messages=[message for message in contents.messages if message.code != "no-year"],
        implied=implied,
        takes_region=not (table.has_regions or layout.across == "names"),
    )


def _questions(contents: Contents) -> list[Question]:
    table, layout = contents.table, contents.table.layout
    # Which columns a table needs depends on what it is: prices need no yield.
    doubts = tuple(doubt for doubt in layout.doubts if doubt.kind not in ("missing", "header"))
    questions = list(layout_questions(replace(layout, doubts=doubts), table.vocabulary))
    if table.personal:
        text = Text("This table lists people, so a study cannot use it. Is it a season's?")
        return [Question(text)]
    if table.kind == "unknown":
        text = Text("No yields or prices were recognised. Choose what each column holds.")
        questions.append(Question(text))
    if any(message.code == "ambiguous-date" for message in contents.messages):
        titles = {True: Text("1 February 2024"), False: Text("2 January 2024")}
        for at in (column.index for column in table.having("date")):
            orders: Answers = [
                (titles[n], [Correction(layout.key, at, day_first=n)]) for n in titles
            ]
            questions.append(Question(Text("Which day would 01/02/2024 be here?"), orders, at))
    if any(message.code == "no-year" for message in contents.messages):
        years: Answers = [
            (Text("{year}", year=Year(year)), [Correction(layout.key, year=year)])
            for year in _YEARS
        ]
        questions.append(Question(Text("Which year is this table for?"), years))
    return questions


def is_unsure(results: Results, grids: Sequence[Grid]) -> bool:
    """Tell whether the clerk should be shown how these newly opened sheets were read.

    That is so if a table in use is in doubt, or if nothing is priced and a file gave no figure.
    """
    tables = [each for each in results.imported.tables if each.table.grid in grids]
    if any(each.is_used and _questions(each) for each in tables):
        return True
    answered = {e.table.grid.file for e in tables if e.count or e.table.layout.use is False}
    return not results.priced and any(grid.file not in answered for grid in grids)


def with_more_corrections(study: Study, corrections: Sequence[Correction]) -> Study:
    """Add corrections to those of a study."""
    more = (*study.reading.corrections, *corrections)
    return (
        replace(study, reading=replace(study.reading, corrections=more)) if corrections else study
    )


def without_grids(study: Study, grids: Sequence[Grid]) -> Study:
    """Take sheets out of a study. Their corrections go too, or a namesake would inherit them."""
    gone, reading = tuple(f"{grid.file}|{grid.sheet}|" for grid in grids), study.reading
    reading = replace(
        reading,
        corrections=tuple(fix for fix in reading.corrections if not fix.table.startswith(gone)),
        table_years=tuple(pair for pair in reading.table_years if not pair[0].startswith(gone)),
    )
    return replace(study, grids=tuple(g for g in study.grids if g not in grids), reading=reading)
