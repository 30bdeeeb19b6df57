"""Keys that never change, and an edit that recomputes only what it bears on."""

from dataclasses import replace
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.policies.application import with_all_renewed
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import with_cell
from tests.fixtures import edits

DAY = date(2025, 3, 4)
CELLS = {
    "number": ["A1", "A2", "ａ１", "B", ""],
    "name": ["農戶001", "農戶002", "農戶 001"],
    "applicant": ["", "F1", "f1", "無"],
    "lot": ["1", "2", "1、2", "0003-0000", "3"],
    "area": ["0.06", "1", "2.5", "錯"],
    "co_owned": ["", "是"],
    "own:期作": ["", "一期作", "二期作"],
}
EDITS = st.sampled_from([(field, text) for field, texts in CELLS.items() for text in texts])


def after(book, season):
    return book.with_facts(season)[0]


def keys(book):
    return [(entry.key, entry.policy, entry.number) for entry in book.season.entries]


def worked_out(book):
    plots = [book.plot(entry.key) for entry in book.season.entries]
    numbered = [book.policy_numbered(balance.number) for balance in book.balances()]
    return [(p.entry, p.due, p.problems) for p in plots], book.balances(), book.summary, numbered


@given(st.lists(st.tuples(st.sampled_from("eeeeeadu"), st.integers(0, 9), EDITS), max_size=12))
def test_a_book_that_was_edited_equals_one_worked_out_whole(two_policies, plot, steps):
    book = earlier = Book(replace(two_policies, entries=tuple(map(plot, range(1, 7)))))
    book.prepare()
    for action, pick, (field, text) in steps:
        key = book.season.entries[pick % len(book.season.entries)].key
        if action == "a" or len(book.entries) == 1:
            season = edits.with_new_plots(book, [with_cell(plot(pick), field, text)], DAY)
        elif action == "e":
            season = facts.with_cells(book, {key: {field: text}})
        else:
            season = edits.without_plots(book, [key]) if action == "d" else earlier.season
        earlier, book = book, after(book, season)
        assert worked_out(book) == worked_out(Book(book.season, counters=book.counters))
        assert all(book.policy_numbered(e.number) == e.policy for e in book.season.entries)


def test_an_edit_touches_only_the_plots_that_are_tied_to_it(two_policies, plot):
    entries = (
        plot(1),
        plot(2, name="農戶001"),
        plot(3),
        plot(4, number="A3", name="農戶003"),
        plot(5),
    )
    book = Book(replace(two_policies, entries=entries))
    book.prepare()
    edited = after(book, facts.with_cells(book, {1: {"area": "2"}}))
    assert (edited.touched, edited.plot(5) is book.plot(5)) == ({1, 2}, True)
    # Three hectares under one name raise the subsidy of the plot that was not edited.
    assert (book.plot(2).due.central, edited.plot(2).due.central) == (22_560, 27_072)
    assert after(book, facts.with_cells(book, {5: {"lot": "3"}})).touched == {3, 4, 5}


def test_a_policy_keeps_its_key_under_a_new_number(two_policies, plot):
    book = Book(replace(two_policies, entries=(plot(1), plot(1, lot="9"), plot(2))))
    renamed = after(book, facts.with_cells(book, {1: {"number": "B"}, 2: {"number": "B"}}))
    assert keys(renamed) == [(1, 1, "B"), (2, 1, "B"), (3, 2, "A2")]
    split = after(book, facts.with_cells(book, {2: {"number": "B"}}))
    assert keys(split) == [(1, 1, "A1"), (2, 3, "B"), (3, 2, "A2")]
    assert keys(after(split, book.season)) == keys(book)


def test_no_key_or_number_is_given_out_twice(two_policies, plot):
    unnumbered = plot(3, number=""), plot(3, number="", lot="4"), plot(5, number="BA114-0002")
    book = Book(replace(two_policies, entries=unnumbered))
    assert keys(book) == [(1, 1, "BA114-0001"), (2, 1, "BA114-0001"), (3, 2, "BA114-0002")]
    book = after(book, edits.without_plots(book, [3]))
    book = after(book, edits.with_new_plots(book, [plot(6, number="")], DAY))
    assert keys(book)[-1] == (4, 3, "BA114-0003")
    assert book.season.entries[-1].enrolled == "2025-03-04"


def test_a_plot_not_yet_renewed_is_in_no_total(two_policies, plot):
    book = Book(replace(two_policies, entries=(plot(1, number="", state="not-renewed"),)))
    assert (book.balances(), book.summary.not_renewed, book.summary.plots) == ([], 1, 0)
    book = after(book, with_all_renewed(book, [1], DAY))
    assert (keys(book), book.summary.to_collect) == ([(1, 1, "BA114-0001")], 20_304)


def test_each_cover_of_a_year_has_its_own_numbers():
    seasons = (Season(year=2025, crop_season="一期作", programme=p) for p in presets().values())
    numbers = {Book(season).next_policy_number for season in seasons}
    assert numbers == {f"{letters}1141-0001" for letters in ("BA", "RB", "RE", "SO", "SA")}
