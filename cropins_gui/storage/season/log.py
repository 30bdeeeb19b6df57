"""The season's log: changes of facts and postings, in the order in which they were made."""

import datetime
from collections.abc import Sequence
from sqlite3 import Connection

from cropins_gui.policies.ledger.changes import LogRow

_ACCOUNTS = {"farmer": "premium", "central": "central", "county": "county", "claim": "claim"}
# A posting has a row for each policy and account in which it moves something.
_POSTED = " UNION ALL ".join(
    f"SELECT p.revision, min(l.id), p.kind, l.number, l.name, '{field}', '', "
    f"CAST(sum(l.{account}) AS TEXT), p.number FROM line l JOIN posting p ON p.number = l.posting "
    f"WHERE l.{account} != 0 AND {{wanted}} GROUP BY l.posting, l.policy"
    for field, account in _ACCOUNTS.items()
)
_QUERY = f"""
SELECT date, time, clerk, kind, number, name, field, before, after, note, document FROM (
    SELECT revision, id, kind, number, name, field, before, after, NULL AS document FROM log l
    WHERE {{wanted}} UNION ALL {_POSTED}
) JOIN action USING (revision)
WHERE date BETWEEN :first AND :last ORDER BY revision DESC, id DESC, field DESC LIMIT :limit
"""


def read_log(
    database: Connection,
    text: str,
    days: tuple[datetime.date | None, datetime.date | None],
    plots: Sequence[int] | None,
    limit: int | None,
) -> list[LogRow]:
    """Read the rows whose farmer or policy number holds `text`, oldest first."""
    wanted = "(instr(lower(l.number), lower(:text)) OR instr(lower(l.name), lower(:text)))"
    wanted = wanted if text else "1"
    if plots is not None:
        wanted += f" AND l.plot IN ({','.join(map(str, plots))})"
    first, last = days[0] or datetime.date.min, days[1] or datetime.date.max
    values = {"text": text, "first": str(first), "last": str(last), "limit": limit or -1}
    rows = database.execute(_QUERY.format(wanted=wanted), values).fetchall()
    return [LogRow(datetime.date.fromisoformat(day), *rest) for day, *rest in reversed(rows)]
