"""The season's log as the window lists it, in words where the file has codes."""

import datetime
from collections.abc import Mapping, Sequence

from cropins_gui.i18n import Text, Year, shown_day, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.changes import LogRow, field_title, shown_value
from cropins_gui.policies.season import Season
from cropins_gui.reporting.model import WHOLE, Column, Value
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.programme_form import item_titles

_DAYS = ("ended", "enrolled", "cover_start", "cover_end", "enrolment_end")
_QUESTIONS = {
    "no-programme": Text("No programme"),
    "unnamed": Text("Blank headings"),
    "latest-amounts": Text("The programme's latest amounts"),
    "rates": Text("Rates of another year"),
    "no-relief": Text("No cash relief"),
    "relief-left-over": Text("Lines of cash relief that fit no plot"),
    "results": Text("The results are this season's"),
}


def _in_words(field: str, text: str, rules: Mapping[str, str]) -> str:
    """Put a logged value, which reads the same in either language, as the clerk would."""
    if not text:
        return shown_value(field, text)
    if field == "year":
        return str(Year(int(text)))
    if field == "confirmed":
        key, _, value = text.partition("=")
        if key in rules:
            return f"{rules[key]} {value}"
        return str(_QUESTIONS.get(key, Text("A figure that looked odd")))
    if field.endswith("_source"):
        # The kind and the file. What follows them is the date and subject that the row has anyway.
        return shown_value(field, ", ".join(text.split(", ")[:2]))
    if field in _DAYS:
        try:
            return shown_day(datetime.date.fromisoformat(text))
        except ValueError:  # A date of enrolment stays as it was typed.
            return text
    return shown_value(field, text)


def log_listing(season: Season, rows: Sequence[LogRow]) -> Listing:
    """List rows of the log, the newest first."""
    rows, rules = rows[::-1], item_titles(season.programme)
    columns = {
        "=date": Column(tr("Date")),
        "=clerk": Column(tr("Clerk")),
        "=action_title": Column(tr("Action")),
        "=document": Column(tr("No."), WHOLE),
        "=number": Column(tr("Policy number")),
        "=name": Column(tr("Farmer's name")),
        "=field": Column(tr("Item")),
        "=before": Column(tr("Before")),
        "=after": Column(tr("After")),
        "=note": Column(tr("Reason")),
    }

    def value(position: int, key: str) -> Value:
        row = rows[position]
        match key:
            case "=date":
                # A command can date an action on another day than the computer's.
                today = row.time.startswith(row.date.isoformat())
                return f"{shown_day(row.date)} {row.time[11:16] * today}".strip()
            case "=field":
                table, _, rule = row.field.partition(".")
                named = table == "programme" and rules.get(rule)
                return named or field_title(row.field)
            case "=document":
                return row.document or ""
            case "=after" if row.document:
                return f"{int(row.after):+,}"
            case "=before" | "=after":
                return _in_words(row.field, getattr(row, key[1:]), rules)
        return masked(str(getattr(row, key[1:])))

    return Listing(tr("Log"), columns, len(rows), value, grows=False)
