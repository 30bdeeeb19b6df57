"""The pieces that the papers of postings share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from cropins_gui.i18n import display, shown_day, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.postings import Line, Posting
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.season_rows import Entry
from cropins_gui.reporting.model import Column, Table, Value
from cropins_gui.reporting.season.lists import area_column
from cropins_gui.reporting.season.quote import level_column

_SHORT_TITLES = {
    "Level of cover": "Level",
    "Insured area": "Area",
    "Guarantee on this area": "Guarantee",
    "Central subsidy": "Central",
    "County subsidy": "County",
    "Farmer's share": "Farmer",
    "Average when it pays": "Average",
    "Paid in the what-if": "What-if",
}


@dataclass(frozen=True)
class PaperOptions:
    """What a paper shows beyond its posting."""

    full_ids: bool = False
    """Whether a filing or a transfer list carries whole ID numbers. No other paper does."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """For a list of what is due: how many rows could not be counted, by their `person_key`."""
    doubted: Collection[int] = ()
    """For a list of what is due: the keys of the plots whose figures may be in a wrong unit."""

    def incomplete(self, name: str = "") -> list[str]:
        """Say that plots are missing: from a whole list, or from those of one farmer."""
        if name:
            is_short = person_key(name) in self.left_out
            return [tr("Incomplete: other plots under this name are not yet counted.")] * is_short
        count = sum(self.left_out.values())
        return [tr("Incomplete: {count:,} plots are not yet counted.", count=count)] * bool(count)


def number_and_date(posting: Posting, dated: str = "") -> list[tuple[str, str]]:
    """Give the two boxes that name a posting. A draft leaves both blank."""
    return [
        (tr("Document number"), str(posting.number or "")),
        (dated or tr("Date"), shown_day(posting.stamp.date) if posting.stamp else ""),
    ]


def clerk_box(posting: Posting) -> tuple[str, str]:
    """Give the box that names who made a posting."""
    return tr("Clerk"), posting.stamp.clerk if posting.stamp else ""


def farmer_id(entries: Sequence[Entry], in_full: bool = False) -> str:
    """Give the ID that any plot of a policy holds, masked unless it is wanted in full."""
    text = next((entry.applicant for entry in entries if entry.applicant), "")
    return text if in_full else masked(text)


def id_title(ids: Iterable[str]) -> str:
    """Title a box or column of IDs, which may be national ones or the association's own."""
    return tr("ID number") if any("*" in masked(text) for text in ids) else tr("Farmer ID")


def holder_boxes(entries: Sequence[Entry]) -> list[tuple[str, str]]:
    """Give the boxes that name a farmer and their policies."""
    numbers = tr(", ").join(dict.fromkeys(entry.number for entry in entries if entry.number))
    boxes = [(tr("Policyholder"), entries[0].name), (tr("Policy number"), numbers)]
    return [*boxes, (id_title([own]), own)] if (own := farmer_id(entries)) else boxes


def cover_text(variety: str, level: float, share: Decimal) -> str:
    """Write a plot's type, level and insured share as one cell."""
    cover = f"{variety} {level_name(level)}".strip() if level else ""
    if share == 1:
        return cover
    return tr("{level}, {share}% insured", level=cover, share=plain(share * 100))


def narrowed(table: Table) -> Table:
    """Shorten a table's English headings, which would take the room of an upright page's cells."""
    columns = [replace(own, title=_SHORT_TITLES.get(own.title, own.title)) for own in table.columns]
    return replace(table, columns=columns)


def plot_columns() -> list[Column]:
    """Give the columns that describe a plot on a farmer's paper."""
    return [Column(tr("Plot")), level_column(), area_column()]


def plot_cells(line: Line) -> list[Value]:
    """Fill `plot_columns` for one line. A plot that has no price has no area either."""
    place = f"{line.township} {line.entry.section} {line.entry.lot}"
    return [place, cover_text(line.variety, line.level, line.share), line.area or None]


def ending_text(line: Line) -> str:
    """Say how and when a plot ended, or nothing if it is in force."""
    entry = line.entry
    if not entry.state:
        return ""
    day = shown_day(entry.ended) if entry.ended else ""
    if line.earned:
        days, period = line.earned
        return tr(
            "Ended by transfer {day}: {days} of {period} days", day=day, days=days, period=period
        )
    texts = {"rescinded": tr("Rescinded"), "unpaid": tr("Ended as unpaid")}
    return f"{texts[entry.state]} {day}".strip() if entry.state in texts else ""


def earned_rule(lines: Sequence[Line]) -> list[str]:
    """Say whose rule the earned part is, if any of these plots has one."""
    rule = tr(
        "The premium of an ended plot is earned by the day. That is this program's rule; the "
        "policy's terms decide."
    )
    return [rule] * any(line.earned for line in lines)


def money(amount: int | Decimal) -> str:
    """Write a sum of dollars in figures."""
    return tr("NT${amount:,}", amount=amount)


def money_in_words(amount: int) -> str:
    """Write a sum as a receipt must, in Chinese also in numerals that cannot be altered."""
    if display.language != "zh-TW":
        return money(amount)
    return f"新臺幣{financial_numerals(amount)}元整（{money(amount)}）"


def financial_numerals(amount: int) -> str:
    """Write a sum in the numerals that no added stroke can alter: 10,500 is 壹萬零伍佰."""
    for size, name in ((10**8, "億"), (10**4, "萬"), (1000, "仟"), (100, "佰"), (10, "拾")):
        if amount >= size:
            many, rest = divmod(amount, size)
            gap = "零" if rest < size // 10 else ""
            return (
                financial_numerals(many) + name + (gap + financial_numerals(rest) if rest else "")
            )
    return "零壹貳參肆伍陸柒捌玖"[amount]
