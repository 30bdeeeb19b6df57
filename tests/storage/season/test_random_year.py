"""A random year's work on a real file, held against the small model after every step."""

import shutil
from copy import deepcopy
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from cropins_gui.i18n import display
from cropins_gui.messages import Refusal
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.postings import Stamp, transfers
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season, Source, with_results
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.storage.season.season_file import SeasonFile
from tests.fixtures import edits
from tests.storage.season.books_model import COVER, GUARANTEE, PRICE, Model, Plot

STAMP = Stamp("承辦甲", COVER[0], "複丈")
AREAS = st.sampled_from(["0.1", "0.3333", "0.5", "1.25", "2", "2.9"])
FARMERS = st.sampled_from(["農戶001", "農戶002", "農戶003"])
# Titles that the reader of tables would take for its own columns, among any others.
TITLES = st.sampled_from(["單位", "面積", "Insured area", "Unit", "保費"]) | st.text(min_size=1)
PICK = st.integers(0, 11)


def has_plots(year):
    return year.model.facts.plots


def refused(code, action):
    with pytest.raises(Refusal) as refusal:
        action()
    assert refusal.value.messages[0].code == code


class Year(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.model, self.lots = Path(mkdtemp()), Model(), 0
        self.papers, self.voided, self.earlier, self.later = {}, set(), [], []
        rates = (RateRow("高雄市旗山區", str(GUARANTEE), str(self.model.facts.rate)),)
        season = Season("測試農會", "香蕉", 2025, "", presets()["banana"], rates)
        season = replace(season, cover_start=COVER[0], cover_end=COVER[1])
        self.file = SeasonFile.create(self.folder / "s.cropins", season, STAMP)

    def teardown(self):
        self.file.close()
        shutil.rmtree(self.folder)

    @property
    def book(self):
        return self.file.book

    def plot(self, pick):
        return sorted(self.model.facts.plots)[pick % len(self.model.facts.plots)]

    def policy(self, pick):
        number = self.model.facts.plots[self.plot(pick)].number
        return number, self.book.policy_numbered(number)

    def change(self, season, edit):
        before = deepcopy(self.model.facts)
        revision = self.book.revision
        self.file.change(season, STAMP)
        edit(self.model.facts)
        if self.book.revision != revision:
            self.earlier, self.later = [*self.earlier, before], []

    def post(self, draft, expected):
        """`expected` gives what should move for each policy, in its four accounts."""
        posting = self.file.post(draft, STAMP)
        now = {line.entry.key: line.moved for line in draft.lines}
        moved = {
            number: tuple(sum(now[key][at] for key in keys if key in now) for at in range(4))
            for number, keys in self.model.policies().items()
        }
        assert {n: m for n, m in moved.items() if any(m)} == {
            n: m for n, m in expected.items() if any(m)
        }
        if posting:
            self.model.post(now)
            assert posting.number == self.model.documents
            self.papers[posting.number], self.earlier, self.later = posting, [], []
            refused("draft-stale", lambda: self.file.post(draft, STAMP))
        return posting

    @initialize(plots=st.lists(st.tuples(FARMERS, AREAS, st.booleans()), min_size=2, max_size=4))
    def start(self, plots):
        for farmer, area, joins in plots:
            self.enrol(farmer, area, joins, "電話")

    @rule(farmer=FARMERS, area=AREAS, joins=st.booleans(), title=TITLES)
    def enrol(self, farmer, area, joins, title):
        own = [plot.number for plot in self.model.facts.plots.values() if plot.farmer == farmer]
        number = own[0] if own and joins else self.book.next_policy_number
        self.lots += 1
        plot = Entry(number, farmer, "旗山區", "甲段", str(self.lots), area, str(GUARANTEE))
        plot = replace(plot, account=f"00{farmer[-3:]}", own=((title, "分"),))

        def add(known):
            known.plots[self.book.season.entries[-1].key] = Plot(number, farmer, area)

        self.change(edits.with_new_plots(self.book, [plot], STAMP.date), add)

    @precondition(has_plots)
    @rule(pick=PICK, area=AREAS | st.just("錯"))
    def correct_area(self, pick, area):
        key = self.plot(pick)
        season = facts.with_cells(self.book, {key: {"area": area}})
        if self.papers and area != self.model.facts.plots[key].area:
            refused("reason-needed", lambda: self.file.change(season, replace(STAMP, note=" ")))
        self.change(season, lambda known: setattr(known.plots[key], "area", area))

    @precondition(has_plots)
    @rule(pick=PICK)
    def delete(self, pick):
        key = self.plot(pick)
        season = edits.without_plots(self.book, [key])
        if key in self.model.posted:
            refused("plot-posted", lambda: self.file.change(season, STAMP))
        else:
            self.change(season, lambda known: known.plots.pop(key))

    @precondition(has_plots)
    @rule(pick=PICK, reason=st.sampled_from(["transferred", "rescinded"]), days=st.integers(0, 364))
    def end(self, pick, reason, days):
        key, day = self.plot(pick), COVER[0] + timedelta(days)
        if self.model.facts.plots[key].state:
            season, reason, day = facts.with_reinstated(self.book, [key]), "", None
        else:
            season = facts.with_ending(self.book, [key], reason, day)
        self.change(season, lambda known: vars(known.plots[key]).update(state=reason, ended=day))

    @precondition(has_plots)
    @rule(pick=PICK, farmer=FARMERS)
    def hand_over(self, pick, farmer):
        key, number = self.plot(pick), self.book.next_policy_number
        if not self.model.facts.plots[key].state:
            season = facts.with_holder(self.book, [key], Entry(name=farmer, account="0099"))
            self.change(season, lambda f: vars(f.plots[key]).update(number=number, farmer=farmer))

    @rule(rate=st.sampled_from([1_682, 45_120, 95_463]))
    def correct_rate(self, rate):
        season = replace(
            self.book.season, rates=(RateRow("高雄市旗山區", str(GUARANTEE), str(rate)),)
        )
        self.change(season, lambda known: setattr(known, "rate", rate))

    @rule(crop_yield=st.sampled_from([12_345, 19_000, 21_001, 30_000]))
    def announce(self, crop_yield):
        outcomes = [Outcome("旗山區", str(crop_yield), str(PRICE))]
        season = with_results(self.book.season, outcomes, Source())
        self.change(season, lambda known: setattr(known, "crop_yield", crop_yield))

    @rule(back=st.booleans())
    def undo_or_redo(self, back):
        assert (self.file.can_undo, self.file.can_redo) == (bool(self.earlier), bool(self.later))
        source, target = (self.earlier, self.later) if back else (self.later, self.earlier)
        (self.file.undo if back else self.file.redo)(STAMP)
        if source:
            target.append(self.model.facts)
            self.model.facts = source.pop()

    @precondition(has_plots)
    @rule(pick=PICK, part=st.booleans())
    def receive_or_refund(self, pick, part):
        number, policy = self.policy(pick)
        left = self.model.left(number, "premium")
        if self.model.is_faulty(number):
            refused("policy-incomplete", lambda: drafts.receipt(self.book, policy))
        elif left < 0:
            self.post(drafts.refund(self.book, policy), {number: (left, 0, 0, 0)})
        else:
            refused("bad-posting-amount", lambda: drafts.receipt(self.book, policy, left + 1))
            amount = left // 2 if part and left > 1 else None
            self.post(
                drafts.receipt(self.book, policy, amount), {number: (amount or left, 0, 0, 0)}
            )

    @rule()
    def receive_all(self):
        owed = {n: (max(self.model.left(n, "premium"), 0), 0, 0, 0) for n in self.model.policies()}
        self.post(drafts.receipt_for_all(self.book), owed)

    @rule()
    def file_subsidies(self):
        expected = {n: (0, *self.model.to_file(n), 0) for n in self.model.policies()}
        self.post(drafts.filing(self.book), expected)
        assert not drafts.filing(self.book).lines

    @rule(prepare=st.booleans())
    def pay(self, prepare):
        if prepare and self.model.facts.crop_yield is None:
            self.receive_all()
            self.announce(19_000)
        owed = {n: (0, 0, 0, max(self.model.left(n, "claim"), 0)) for n in self.model.policies()}
        if posting := self.post(drafts.payment(self.book), owed):
            sent = [transfer.amount for transfer in transfers(posting)]
            assert (min(sent) > 0, sum(sent)) == (True, sum(own[3] for own in owed.values()))
        # No dollar is paid twice.
        assert not drafts.payment(self.book).lines

    @precondition(has_plots)
    @rule(pick=PICK, bounces=st.booleans())
    def take_back(self, pick, bounces):
        number, policy = self.policy(pick)
        amount = None if bounces else max(-self.model.left(number, "claim"), 0) or None
        expected = {number: (0, 0, 0, -(amount or self.model.paid(number)[3]))}
        self.post(drafts.claim_return(self.book, policy, amount), expected)

    @precondition(lambda year: year.papers)
    @rule(pick=PICK)
    def void(self, pick):
        paper = self.papers[pick % len(self.papers) + 1]
        undone = {line.entry.key: [-amount for amount in line.moved] for line in paper.lines}
        after = (
            a + b for k in undone for a, b in zip(self.model.posted[k], undone[k], strict=True)
        )
        if paper.kind == "void" or paper.number in self.voided:
            refused("cannot-void", lambda: drafts.void(self.book, paper))
        elif min(after) < 0:
            refused("taken-back-already", lambda: drafts.void(self.book, paper))
        else:
            expected = {
                number: tuple(sum(undone[k][at] for k in keys if k in undone) for at in range(4))
                for number, keys in self.model.policies().items()
            }
            self.post(drafts.void(self.book, self.file.posting(paper.number)), expected)
            self.voided.add(paper.number)

    @rule(language=st.sampled_from(["en", "zh-TW"]), quick=st.booleans())
    def reopen(self, language, quick):
        self.file.close()
        display.language = language
        self.file = SeasonFile.open(self.file.path, quick=quick)
        self.earlier, self.later = [], []

    @invariant()
    def the_book_agrees_with_the_model(self):
        shown = {b.number: [b.premium, b.central, b.county, b.claim] for b in self.book.balances()}
        model = self.model
        assert shown == {
            number: list(zip(model.due(number), model.paid(number), strict=True))
            for number in model.policies()
        }
        assert all(min(sums) >= 0 for sums in model.posted.values())

    @invariant()
    def what_is_shown_is_what_is_reopened_and_no_paper_has_changed(self):
        language = display.language
        display.language = "en" if language == "zh-TW" else "zh-TW"
        other = SeasonFile.open(self.file.path, write=False)
        display.language = language
        assert other.messages == []
        assert (other.book.season, other.book.journal) == (self.book.season, self.book.journal)
        assert (other.book.balances(), other.book.summary) == (
            self.book.balances(),
            self.book.summary,
        )
        assert {number: other.posting(number) for number in other.book.postings} == self.papers


def test_a_random_years_work():
    quiet = list(HealthCheck)
    run_state_machine_as_test(
        Year,
        settings=settings(max_examples=20, stateful_step_count=30, suppress_health_check=quiet),
    )


def test_a_set_year_has_every_kind_of_posting_whatever_the_random_ones_reach():
    year = Year()
    steps = (
        lambda: year.start([("農戶001", "2", False), ("農戶001", "1.25", True)]),
        lambda: year.pay(prepare=True),
        year.file_subsidies,
        lambda: year.end(1, "transferred", 100),
        lambda: year.receive_or_refund(0, part=False),
        lambda: year.take_back(0, bounces=False),
        year.file_subsidies,
        lambda: year.void(0),
        lambda: year.void(3),
    )
    try:
        for step in steps:
            step()
            year.the_book_agrees_with_the_model()
            year.what_is_shown_is_what_is_reopened_and_no_paper_has_changed()
    finally:
        year.teardown()
    kinds = ["receipt", "payment", "filing", "refund", "return", "filing", "void"]
    assert [paper.kind for paper in year.papers.values()] == kinds
