"""Cells of a table as the clipboard carries them to Excel."""

import csv
import html
import io
from collections.abc import Sequence

from cropins_gui.jobs import Job
from cropins_gui.reporting.model import Table


def copied(
    table: Table, rows: Sequence[int], places: Sequence[int], headings: bool, job: Job
) -> dict[str, bytes]:
    """Return these rows and columns as UTF-8, by MIME type.

    Excel prefers the HTML, which keeps `0012` and `=1+1` as they are.
    """
    columns = [table.columns[place] for place in places]
    lines = (table.rows[row] for row in job.part(0, 0.6).through(rows))
    cells = [[table.columns[at].format.show(line[at]) for at in places] for line in lines]
    if headings:
        cells.insert(0, [column.heading.replace("\n", " ") for column in columns])
    is_text = [column.format.kind == "text" for column in columns]
    plain = io.TextIOWrapper(raw := io.BytesIO(), "utf-8", "replace", "", write_through=True)
    csv.writer(plain, delimiter="\t", lineterminator="\n").writerows(
        [f"'{text}" if own and text.startswith(tuple("=+-@")) else text for text, own in pairs]
        for pairs in (zip(row, is_text, strict=True) for row in job.part(0.6, 0.7).through(cells))
    )
    starts = ["<td style='mso-number-format:\"\\@\"'>" if own else "<td>" for own in is_text]
    marked_up = (
        "".join(f"{start}{html.escape(text)}</td>" for start, text in zip(starts, row, strict=True))
        for row in job.part(0.7, 1).through(cells)
    )
    # Row by row, since encoding a long list at once would hold up the window.
    body = (f"<tr>{row}</tr>".encode(errors="replace") for row in marked_up)
    page = b"".join([b"<meta charset='utf-8'><table>", *body, b"</table>"])
    return {"text/plain": raw.getvalue(), "text/html": page}
