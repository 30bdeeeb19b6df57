"""What the window shows of each account: what is due, what was posted and what is left."""

import datetime
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

from cropins_gui.i18n import Text, sentences, shown_day, tr
from cropins_gui.messages import Message, info
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Kind, Posting, transfers
from cropins_gui.policies.ledger.reports import filing_deadline
from cropins_gui.reporting.model import WHOLE, Column, Value
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.posting_screens import amount_of, kind_title


@dataclass(frozen=True)
class AccountScreen:
    """How one account of every policy is listed."""

    title: Text
    figures: Mapping[Text, Callable[[Balance], int | None]]
    """The title of each column of dollars, and its figure."""
    status: Callable[[Book, Balance], str]
    groups: Mapping[Text, Callable[[Balance], object]]
    """The policies that the list can be narrowed to."""
    needs_care: Callable[[Balance], object]
    """Whether a policy stands out, because it holds something up or is itself held."""
    kinds: tuple[Kind, ...]
    """The postings of this account."""
    totals: Callable[[Book, datetime.date], tuple[str, bool]]
    """A sentence on the whole account, and whether anything in it is left or waits."""


def _waiting(reason: Message) -> str:
    return tr("Waits: {reason}", reason=reason.text)


def _premium_status(book: Book, balance: Balance) -> str:
    premium = balance.premium
    if balance.waits:
        return _waiting(balance.waits)
    if premium.left < 0:
        return tr("Refund due")
    if premium.left:
        return tr("More to collect") if premium.posted else tr("Not yet paid")
    return tr("Paid in full") if premium.posted else tr("Nothing to pay")


def _premium_totals(book: Book, _: datetime.date) -> tuple[str, bool]:
    total = book.summary
    said = tr(
        "Farmers' share: NT${due:,} due, NT${posted:,} received.",
        due=total.premium_due,
        posted=total.premium_received,
    )
    owed = tr(
        "To collect: NT${sum:,} on {count:,} policies.", sum=total.to_collect, count=total.unpaid
    )
    back = tr("To refund: NT${sum:,}.", sum=total.to_refund)
    left = [owed * bool(total.unpaid), back * bool(total.to_refund), *_held_back(book)]
    return sentences(said, *left), any(left)


def _held_back(book: Book) -> list[str]:
    count = book.summary.problems
    faulty = tr("{count:,} plots need correcting, and their policies wait.", count=count)
    return [faulty * bool(count), str(book.premiums_wait.text) if book.premiums_wait else ""]


def _subsidy_held(balance: Balance) -> bool:
    return bool(balance.waits) or balance.to_file != (balance.central.left, balance.county.left)


def _subsidy_status(book: Book, balance: Balance) -> str:
    if balance.waits:
        return _waiting(balance.waits)
    if _subsidy_held(balance):
        return tr("Waits for the premium")
    filed = balance.central.posted or balance.county.posted
    if balance.unfiled:
        return tr("Changed since it was filed") if filed else tr("Not yet filed")
    return tr("Filed") if filed else tr("Nothing to file")


def _subsidy_totals(book: Book, today: datetime.date) -> tuple[str, bool]:
    total = book.summary
    said = tr(
        "Central subsidy: NT${central:,} due, NT${central_filed:,} filed. County: NT${county:,} "
        "due, NT${county_filed:,} filed.",
        central=total.central_due,
        central_filed=total.central_filed,
        county=total.county_due,
        county_filed=total.county_filed,
    )
    left = [tr("The next filing holds {count:,} policies.", count=total.unfiled)] * bool(
        total.unfiled
    )
    if total.unpaid:
        left.append(tr("{count:,} policies wait for their premium.", count=total.unpaid))
    if day := filing_deadline(book):
        days = (day - today).days
        late = tr("It was due by {day}, {days:,} days ago.", day=shown_day(day), days=-days)
        soon = tr("File by {day}, in {days:,} days.", day=shown_day(day), days=days)
        left.append(late if days < 0 else soon)
    elif total.unfiled and not (total.central_filed or total.county_filed):
        left.append(tr("For a deadline, enter the last day of enrolment in Programme and rates."))
    left += _held_back(book)
    return sentences(said, *left), any(left)


def _claim_status(book: Book, balance: Balance) -> str:
    claim = balance.claim
    if balance.claim_waits:
        return _waiting(balance.claim_waits)
    if claim.left < 0:
        return tr("To recover")
    if not claim.left:
        return tr("Paid out") if claim.posted else tr("No claim")
    standing = [
        head
        for head in book.postings_of(balance.key)
        if head.kind in CLAIMS.kinds and not book.is_void(head.number, balance.key)
    ]
    if standing and standing[-1].manner == "bounced":
        return tr("Bounced; to send again")
    return tr("More to pay") if claim.posted else tr("To pay")


def _claim_totals(book: Book, _: datetime.date) -> tuple[str, bool]:
    total = book.summary
    if not (book.season.outcomes or total.claim_paid):
        return tr("Claims can be paid once the season's results are in."), True
    said = tr(
        "Claims: NT${due:,} due, NT${posted:,} paid.", due=total.claim_due, posted=total.claim_paid
    )
    owed = tr(
        "To pay: NT${sum:,} on {count:,} policies.", sum=total.to_pay, count=total.unpaid_claims
    )
    left = [
        owed * bool(total.to_pay),
        tr("To recover: NT${sum:,}.", sum=total.to_recover) * bool(total.to_recover),
        tr("{count:,} policies wait, and are not in what is due.", count=total.waiting_claims)
        * bool(total.waiting_claims),
        str(book.claims_wait.text) if book.claims_wait else "",
    ]
    return sentences(said, *left), any(left)


def payments_sentence(book: Book) -> str:
    """Say, beside the claims that are due, how much of them is still to pay or to recover."""
    total = book.summary
    if not (total.to_pay or total.to_recover):
        return tr("All of it has been paid.") * bool(total.claim_paid)
    left = tr(
        "To pay: NT${sum:,} on {count:,} policies.", sum=total.to_pay, count=total.unpaid_claims
    )
    back = tr("To recover: NT${sum:,}.", sum=total.to_recover)
    return sentences(left * bool(total.to_pay), back * bool(total.to_recover), tr("See Payments."))


def _left(account: str) -> Callable[[Balance], int | None]:
    own = attrgetter(account)
    return lambda balance: None if own(balance).due is None else own(balance).left


PREMIUMS = AccountScreen(
    Text("Premiums"),
    {
        Text("Premium due"): attrgetter("premium.due"),
        Text("Received"): attrgetter("premium.posted"),
        Text("Left to collect"): _left("premium"),
    },
    _premium_status,
    {
        Text("Not yet paid"): attrgetter("owes_premium"),
        Text("Refund due"): lambda balance: balance.premium.left < 0,
        Text("Waiting"): attrgetter("waits"),
    },
    lambda balance: balance.waits or balance.premium.left,
    ("receipt", "refund"),
    _premium_totals,
)
SUBSIDIES = AccountScreen(
    Text("Subsidies"),
    {
        Text("Central due"): attrgetter("central.due"),
        Text("Central filed"): attrgetter("central.posted"),
        Text("Central next"): lambda balance: balance.to_file[0],
        Text("County due"): attrgetter("county.due"),
        Text("County filed"): attrgetter("county.posted"),
        Text("County next"): lambda balance: balance.to_file[1],
    },
    _subsidy_status,
    {Text("In the next filing"): attrgetter("unfiled"), Text("Waiting"): _subsidy_held},
    lambda balance: balance.waits or (balance.owes_premium and _subsidy_held(balance)),
    ("filing",),
    _subsidy_totals,
)
CLAIMS = AccountScreen(
    Text("Claims"),
    {
        Text("Claim due"): attrgetter("claim.due"),
        Text("Paid out"): attrgetter("claim.posted"),
        Text("Left to pay"): _left("claim"),
    },
    _claim_status,
    {
        Text("To pay"): lambda balance: balance.claim.left > 0,
        Text("To recover"): lambda balance: balance.claim.left < 0,
        Text("Waiting"): attrgetter("claim_waits"),
    },
    lambda balance: balance.claim_waits or balance.claim.left < 0,
    ("payment", "return"),
    _claim_totals,
)


def account_listing(screen: AccountScreen, book: Book, balances: Sequence[Balance]) -> Listing:
    """List these policies with one of their accounts. A row's key is its policy's."""
    figures = {f"={at}": figure for at, figure in enumerate(screen.figures.values())}
    dollars = (Column(str(title), WHOLE, tr("NT$")) for title in screen.figures)
    columns = {
        "=number": Column(tr("Policy number")),
        "=name": Column(tr("Farmer's name")),
        **dict(zip(figures, dollars, strict=True)),
        "=status": Column(tr("State")),
    }

    def value(position: int, key: str) -> Value:
        balance = balances[position]
        if key == "=status":
            return screen.status(book, balance)
        return figures[key](balance) if key in figures else str(getattr(balance, key[1:]))

    return Listing(
        str(screen.title),
        columns,
        len(balances),
        value,
        {position for position, balance in enumerate(balances) if screen.needs_care(balance)},
        grows=False,
        searched=("=number", "=name"),
        row_keys=[balance.key for balance in balances],
    )


def posted_message(posting: Posting | None) -> Message:
    """Say what was just posted, or that nothing was left to post."""
    if posting is None:
        return info("nothing-to-post", "Nothing is left to post, so no number was used.")
    return info(
        "posted",
        "Posted as no. {number}: {kind}, NT${amount:,}.",
        number=posting.number,
        kind=kind_title(posting.kind, posting.manner),
        amount=amount_of(posting.kind, posting.total),
    )


def _payment_cautions(draft: Posting, bounced: Collection[tuple[str, str, str]]) -> Iterator[str]:
    sent = transfers(draft)
    if names := [t.payee for t in sent if (t.payee, t.bank, t.account) in bounced]:
        yield tr("These go to the same account that bounced before: {names}.", names=names)
    if names := [transfer.payee for transfer in sent if not transfer.payable]:
        yield tr("These have no usable account, and are to be paid by hand: {names}.", names=names)


def batch_question(draft: Posting, bounced: Collection[tuple[str, str, str]]) -> str:
    """Say what a batch would post, for the clerk to agree to.

    `bounced` has the payee, bank and account of each transfer that has come back before.
    """
    total, count = draft.total, len(draft.policies)
    if draft.kind == "filing":
        what = tr(
            "File the subsidies of {count:,} policies: central NT${central:,}, county "
            "NT${county:,}?",
            count=count,
            central=total.central,
            county=total.county,
        )
    elif draft.kind == "payment":
        what = tr("Pay NT${sum:,} of claims on {count:,} policies?", sum=total.claim, count=count)
        what = "\n\n".join([what, *_payment_cautions(draft, bounced)])
    else:
        what = tr(
            "Record NT${sum:,} of premium on {count:,} policies as collected elsewhere? It will "
            "not be in the day's cash.",
            sum=total.premium,
            count=count,
        )
    return f"{what}\n\n{tr('A posting gets a number and cannot be changed, only voided.')}"
