"""The postings that are agreed to, or filled in on a form, before they are made."""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from cropins_gui.i18n import shown_day, tr
from cropins_gui.messages import info
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.postings import Posting, PostingHead, Transfer
from cropins_gui.reporting.season.account_screens import batch_question, posted_message
from cropins_gui.reporting.season.posting_screens import amount_of, kind_title
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.storage.season.transfers import bounced_accounts, transfers_out
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import Draft, SeasonDocument
from cropins_gui.ui.season.form import Form
from cropins_gui.ui.season.papers import show_posting
from cropins_gui.ui.widgets.forms import Choice, Number, row


def post_batch(document: SeasonDocument, draft: Draft, claims: bool, full_ids: bool) -> None:
    """Show a batch's totals, and if the clerk agrees post exactly that and hand out its paper."""

    def prepare(file: SeasonFile) -> tuple[Posting, str]:
        drafted = draft(file.book)
        bounced = bounced_accounts(file) if drafted.kind == "payment" else set()
        return drafted, batch_question(drafted, bounced)

    def ask(prepared: tuple[Posting, str]) -> None:
        drafted, question = prepared
        if not drafted.lines:
            document.notify(posted_message(None))
            return
        answers = tr("Post and print"), tr("Post and export to Excel")
        if (answer := dialogs.ask(document.window, question, *answers)) is not None:
            then = partial(show_posting, document, printed=answer == 0, full_ids=full_ids)
            document.post(lambda _: drafted, then)

    document.before_posting(claims, lambda: document.read(prepare, ask))


def receive(document: SeasonDocument, policy: int) -> None:
    """Receive all that a policy owes, and show its receipt."""
    document.post(partial(drafts.receipt, policy=policy), partial(show_posting, document))


def _reason_field() -> QLineEdit:
    field = QLineEdit()
    field.setMinimumWidth(field.fontMetrics().height() * 18)
    return field


def ask_to_void(document: SeasonDocument, head: PostingHead, policy: Balance | None) -> None:
    """Ask for the reason, and void a posting. With `policy`, only that policy's part of it."""
    sentence = tr(
        "Void no. {number} of {day}: {kind}, NT${amount:,}? Void only what was posted by mistake. "
        "Its number stays used, and its sums are to be posted again.",
        number=head.number,
        day=shown_day(head.date),
        kind=kind_title(head.kind, head.manner),
        amount=amount_of(head.kind, head.total),
    )
    if head.policies == 1:
        sentence = f"{head.policy_number} {head.name}\n{sentence}"
    elif policy:
        only = tr(
            "Only the part of {number} {name} is voided.", number=policy.number, name=policy.name
        )
        sentence = f"{sentence}\n{only}"
    form, reason = Form(document.window, tr("Void…"), sentence), _reason_field()

    def void() -> None:
        note, policies = reason.text().strip(), [policy.key] if policy else None

        def post(found: Posting) -> None:
            document.post(partial(drafts.void, posting=found, policies=policies), note=note)

        document.read(lambda file: file.posting(head.number), post)

    form.ask([row(tr("Reason"), reason)], {tr("Void it"): void})
    form.answers[0].setEnabled(False)
    reason.textChanged.connect(lambda text: form.answers[0].setEnabled(bool(text.strip())))


def ask_bounced(document: SeasonDocument, policy: int) -> None:
    """Ask which of a policy's transfers the bank sent back, and post its return."""

    def ask(sent: list[tuple[int, Transfer]]) -> None:
        if not sent:
            document.notify(info("nothing-to-post", "No transfer to this policy is outstanding."))
            return
        titles = {
            at: tr(
                "No. {number}: NT${amount:,} to {payee} {account}",
                number=number,
                amount=transfer.amount,
                payee=transfer.payee,
                account=transfer.account,
            )
            for at, (number, transfer) in enumerate(sent)
        }
        which, reason = Choice(titles, lambda _: None), _reason_field()
        which.setMaximumWidth(640)
        sentence = tr(
            "Which transfer did the bank send back? It is owed again. Correct the account in the "
            "enrolment list, and then pay the chosen policy alone."
        )

        def post() -> None:
            draft = partial(drafts.bounce, transfer=sent[which.value][1])
            document.post(draft, note=reason.text().strip())

        form = Form(document.window, tr("Bounced transfer…"), sentence)
        form.ask([row(tr("Transfer"), which), row(tr("Reason"), reason)], {tr("Post it"): post})
        reason.setFocus()

    document.read(partial(transfers_out, policy=policy), ask)


def ask_paid_back(document: SeasonDocument, balance: Balance) -> None:
    """Ask how much of an overpaid claim the farmer has paid back, and post that."""
    over = -balance.claim.left
    sentence = tr(
        "{number} {name} was paid NT${over:,} too much. How much was paid back today?",
        number=balance.number,
        name=balance.name,
        over=over,
    )
    amount = Number(lambda _: None, least=0, most=1e10, unit=tr("NT$"))
    amount.set_amount(over)

    def post() -> None:
        amount.interpretText()
        draft = partial(drafts.claim_return, policy=balance.key, amount=int(amount.amount))
        document.post(partial(draft, manner="paid-back"), partial(show_posting, document))

    form = Form(document.window, tr("Money paid back…"), sentence)
    form.ask([row(tr("Amount"), amount)], {tr("Post it"): post})
    amount.setKeyboardTracking(True)
    amount.valueChanged.connect(lambda: form.answers[0].setEnabled(0 < amount.amount <= over))
    amount.selectAll()
