"""What became of the transfers that a season has sent."""

from collections.abc import Callable
from functools import cache

from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Transfer, transfers
from cropins_gui.storage.season.season_file import SeasonFile

Sent = tuple[int, Transfer]
"""A transfer, after the number of its payment."""


def _history(
    book: Book, policy: int, transfers_of: Callable[[int], list[Transfer]]
) -> tuple[list[Sent], list[Sent]]:
    """Split a policy's transfers into those that stand and those that bounced, newest first."""
    plots = set(book.policies[policy])
    standing: list[Sent] = []
    bounced: list[Sent] = []
    for head in book.postings_of(policy):
        if book.is_void(head.number, policy):
            continue
        if head.kind == "payment":
            standing[:0] = [
                (head.number, transfer)
                for transfer in transfers_of(head.number)
                if any(line.entry.key in plots for line in transfer.lines)
            ]
        elif head.manner == "bounced":
            amounts = [transfer.amount for _, transfer in standing]
            if -head.total.claim in amounts:
                bounced.insert(0, standing.pop(amounts.index(-head.total.claim)))
    return standing, bounced


def _reader(file: SeasonFile) -> Callable[[int], list[Transfer]]:
    return cache(lambda number: transfers(file.posting(number)))


def transfers_out(file: SeasonFile, policy: int) -> list[Sent]:
    """List a policy's transfers that have not come back, the newest first."""
    return _history(file.book, policy, _reader(file))[0]


def bounced_accounts(file: SeasonFile) -> set[tuple[str, str, str]]:
    """Find the payee, bank and account of every transfer that the bank sent back."""
    book, read = file.book, _reader(file)
    returns = (head.number for head in book.postings.values() if head.manner == "bounced")
    policies = {book.entry(key).policy for n in returns for key in book.journal.standing[n]}
    bounced = (transfer for policy in policies for _, transfer in _history(book, policy, read)[1])
    return {(transfer.payee, transfer.bank, transfer.account) for transfer in bounced}
