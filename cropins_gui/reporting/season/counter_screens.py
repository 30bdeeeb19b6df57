"""What the counter shows of a farmer: the sum to ask for, their plots, and who a search found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from cropins_gui.i18n import listed, sentences, shown_day, tr
from cropins_gui.messages import Refusal
from cropins_gui.policies.enrolment import problem_text
from cropins_gui.policies.farmers import Farmer
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.balances import Balance, PlotDue
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import changes_between, check_changes
from cropins_gui.policies.ledger.postings import KIND_TITLES
from cropins_gui.policies.money import plain
from cropins_gui.policies.neighbours import Match
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import ENTRY_TITLES, STATE_TITLES, Entry
from cropins_gui.reporting.model import Column, Value
from cropins_gui.reporting.season.claim_working import working
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.posting_screens import postings_listing, postings_of_kinds
from cropins_gui.reporting.season.quote import AREA, dollars_column


@dataclass(frozen=True)
class Figure:
    """The sum that the clerk reads out, with what it is and how it comes about."""

    caption: str
    amount: str
    detail: str = ""
    waits: bool = False
    """Whether something is still to be paid or corrected."""


def _dollars(amount: int | Decimal) -> str:
    return tr("NT${amount:,}", amount=amount)


def unknown_figure(why: str, waits: bool = False) -> Figure:
    """Stand in for a sum that cannot be worked out yet."""
    return Figure(tr("Farmer's share"), "–", why, waits)


def range_figure(least: Decimal, most: Decimal) -> Figure:
    """Give the span of the farmer's share over the levels, while none is chosen."""
    amount = _dollars(least) if least == most else f"{least:,}–{_dollars(most)}"
    return Figure(tr("Farmer's share"), amount, tr("Choose the cover to get the exact sum."))


def _premium_figure(balances: Sequence[Balance], plots: Sequence[PlotDue]) -> Figure:
    """Give the farmer's share of some policies. After a receipt it is what is left, either way."""
    if waits := next((balance.waits for balance in balances if balance.waits), None):
        return unknown_figure(str(waits.text), True)
    due, central, county = (
        sum(getattr(balance, account).due for balance in balances)
        for account in ("premium", "central", "county")
    )
    received = sum(balance.premium.posted for balance in balances)
    owed, overpaid = to_collect(balances), to_refund(balances)
    insured = [plot.policy.area for plot in plots if plot.policy and not plot.entry.state]
    detail = tr(
        "Premium {premium:,} − central {central:,} − county {county:,} = {due:,}.",
        premium=due + central + county,
        central=central,
        county=county,
        due=due,
    )
    if insured:
        detail = sentences(tr("{area} ha.", area=plain(sum(insured, Decimal(0)))), detail)
    if not received:
        return Figure(tr("Farmer's share"), _dollars(due), detail, due > 0)
    detail = sentences(detail, tr("Received: {amount:,}.", amount=received))
    if owed and overpaid:
        detail = sentences(detail, tr("To refund on another policy: {amount:,}.", amount=overpaid))
    if owed:
        return Figure(tr("Farmer's share, still to pay"), _dollars(owed), detail, True)
    if overpaid:
        return Figure(tr("Farmer's share, to refund"), _dollars(overpaid), detail, True)
    return Figure(tr("Farmer's share, paid in full"), _dollars(due), detail)


def to_collect(balances: Sequence[Balance]) -> int:
    """Add up the premium that these policies owe. No overpayment is set against it."""
    return sum(max(balance.premium.left, 0) for balance in balances)


def to_refund(balances: Sequence[Balance]) -> int:
    """Add up the premium that these policies have overpaid."""
    return sum(max(-balance.premium.left, 0) for balance in balances)


def _claims_sentence(book: Book, balances: Sequence[Balance]) -> str:
    """Say what the farmer is owed in claims, or owes back. Before any results there is nothing."""
    claims = [balance.claim for balance in balances]
    if not (book.season.outcomes or any(claim.posted for claim in claims)):
        return ""
    sums = {
        tr("Claims paid out"): sum(claim.posted for claim in claims),
        tr("Claims to pay"): sum(max(claim.left, 0) for claim in claims),
        tr("Overpaid claims"): sum(max(-claim.left, 0) for claim in claims),
    }
    said = _named(sums)
    waiting = (b.claim_waits for b in balances if b.claim_waits and not b.waits)
    said += dict.fromkeys(str(message.text) for message in waiting)
    return sentences(*said) or ("" if any(b.waits for b in balances) else tr("No claim is due."))


def policies_figure(book: Book, policies: Sequence[int], claims: bool = True) -> Figure:
    """Give the farmer's share of some policies, and after it how their `claims` stand."""
    balances = [book.balance(policy) for policy in policies]
    figure = _premium_figure(balances, [book.plot(key) for b in balances for key in b.plots])
    if not claims:
        return figure
    detail = "\n".join(filter(None, (figure.detail, _claims_sentence(book, balances))))
    return replace(figure, detail=detail, waits=figure.waits or any(b.claim.left for b in balances))


def papers_listing(book: Book, farmer: Farmer) -> Listing:
    """List the postings that moved a farmer's own money. A batch's total is not theirs to see."""
    found = {head.number: head for policy in farmer.policies for head in book.postings_of(policy)}
    oldest_first = [found[number] for number in sorted(found)]
    heads = postings_of_kinds(book, oldest_first, ("receipt", "refund", "payment", "return"))
    listing = postings_listing(book, heads, brief=True)

    def value(position: int, key: str) -> Value:
        head = heads[-1 - position]
        if head.policies > 1 and key == "=amount":
            return tr("In a batch")
        if head.policies > 1 and key == "=kind" and head.kind == "receipt":
            void = all(book.is_void(head.number, policy) for policy in farmer.policies)
            title = KIND_TITLES[head.kind]
            return tr("{title}, voided", title=title) if void else str(title)
        return listing.value(position, key)

    return replace(listing, value=value)


def plot_title(plot: Entry) -> str:
    """Name a plot in one line."""
    # Beside a lot number, a bare area would read as part of it.
    area = tr("{area} ha", area=plot.area) if plot.area[-1:].isdigit() else plot.area
    return "　".join(filter(None, (plot.number, plot.township, plot.section, plot.lot, area)))


def consequence(book: Book, changed: Season, plots: Sequence[int]) -> str:
    """Say what a change to these plots would leave owing each way, or refuse the change."""
    after, keyed = book.with_facts(changed)
    check_changes(book, after.season, changes_between(book.season, after.season, keyed), "?")
    policies = {each.entry(key).policy for each in (book, after) for key in plots}
    balances = [after.balance(policy) for policy in policies & after.policies.keys()]
    if waits := next((balance.waits for balance in balances if balance.waits), None):
        raise Refusal(waits)
    sums = {
        tr("Premium to refund"): to_refund(balances),
        tr("Premium to collect"): to_collect(balances),
        tr("Overpaid claims"): sum(max(-balance.claim.left, 0) for balance in balances),
        tr("Subsidy to give back in the next filing"): sum(
            max(-amount, 0) for balance in balances for amount in balance.to_file
        ),
    }
    return sentences(*_named(sums)) or tr("No money will be owed either way.")


def _named(sums: Mapping[str, int]) -> list[str]:
    return [
        tr("{title}: {amount}.", title=title, amount=_dollars(amount))
        for title, amount in sums.items()
        if amount
    ]


def farmer_title(farmer: Farmer) -> str:
    """Name a farmer, with enough to tell them from a namesake. The screen faces the public."""
    person = farmer.person
    return "　".join(filter(None, (person.name, masked(person.applicant), person.phone)))


def plot_state(plot: PlotDue) -> str:
    """Say in a word or two whether a plot is insured."""
    entry = plot.entry
    if entry.state:
        ended = shown_day(entry.ended) if entry.ended else ""
        return f"{STATE_TITLES[entry.state]} {ended}".strip()
    return tr("To correct") if plot.problems else tr("Insured")


def plots_listing(book: Book, farmer: Farmer) -> Listing:
    """List a farmer's plots with what each costs and is paid. A row's key is the plot's."""
    plots = [book.plot(entry.key) for entry in farmer.plots]
    named = ("number", "township", "section", "lot")
    columns = {f"={key}": Column(str(ENTRY_TITLES[key])) for key in named} | {
        "=area": Column(tr("Area"), AREA, tr("ha")),
        "=cover": Column(tr("Level of cover")),
        "=farmer": dollars_column(tr("Farmer's share")),
        **({"=claim": dollars_column(tr("Indemnity"))} if book.season.outcomes else {}),
        "=state": Column(tr("State")),
    }

    def value(position: int, key: str) -> Value:
        plot = plots[position]
        entry, policy = plot.entry, plot.policy
        if key[1:] in named:
            return str(getattr(entry, key[1:]))
        figures: dict[str, Value] = {
            "=area": policy.area if policy else entry.area,
            "=cover": policy.offer.label if policy else f"{entry.variety} {entry.level}".strip(),
            "=farmer": policy.shares.farmer if policy else None,
            "=claim": plot.claim.indemnity if plot.claim else None,
        }
        return figures.get(key, plot_state(plot))

    def about(position: int) -> str:
        if not 0 <= position < len(plots):
            return ""
        plot = plots[position]
        return working(plot.claim) if plot.claim else problem_text(plot.problems)

    return Listing(
        tr("Land"),
        columns,
        len(plots),
        value,
        marked={position for position, plot in enumerate(plots) if plot.problems},
        grows=False,
        about=about,
        row_keys=[plot.entry.key for plot in plots],
    )


def matches_listing(matches: Sequence[Match]) -> Listing:
    """List the farmers whom a search found, with what tells them apart."""
    columns = {f"={key}": Column(str(ENTRY_TITLES[key])) for key in ("name", "applicant", "phone")}
    columns["=applicant"] = Column(tr("ID number"))
    columns |= {"=where": Column(tr("Policy number")), "=land": Column(tr("Land"))}

    def value(position: int, key: str) -> Value:
        match = matches[position]
        plots = match.farmer.plots
        if key == "=land":
            return listed([f"{plot.section} {plot.lot}" for plot in plots], 3)
        if key != "=where":
            return masked(getattr(match.farmer.person, key[1:]))
        if match.neighbour:
            return tr("Not here yet; known from {season}", season=match.neighbour.title)
        numbers = list(dict.fromkeys(plot.number for plot in plots if plot.policy))
        return listed(numbers) or str(STATE_TITLES["not-renewed"])

    return Listing(tr("Farmers found"), columns, len(matches), value, grows=False)
