"""The counter without its window: applications, neighbours and a season from an earlier one."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.application import (
    Application,
    Line,
    application_for,
    checked,
    correction_for,
    new_application,
    required_day,
    with_all_renewed,
)
from cropins_gui.policies.editing import rows_of
from cropins_gui.policies.farmers import Directory, farmer_of, farmers_in
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.neighbours import Neighbour, search, unnoted_covers
from cropins_gui.policies.programme import presets
from cropins_gui.policies.renewal import file_name, following, start_from
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.reporting.season.listing import claims_listing, roster_listing
from cropins_gui.reporting.season.quote_form import Circumstances, preview

DAY = date(2025, 3, 4)
PLOT = Entry("A1", "農戶001", "旗山區", "測試段", "1", "1", "500000", applicant="F1")


def banana(*entries, **changes):
    rates = (RateRow("高雄市旗山區", "500000", "50000"), RateRow("高雄市旗山區", "300000", "9000"))
    programme = replace(presets()["banana"], provisional=())
    season = Season("甲農會", "香蕉", 2025, "", programme, rates, Source("announced"), entries)
    return replace(season, **changes)


def codes(refused):
    return [message.code for message in refused.value.messages]


def test_a_new_season_has_the_people_and_nothing_of_the_old_money():
    own = (("保單日期", "114/1/2"), ("收據號碼", "7"), ("班別", "三班"), ("繳費方式", "現金"))
    first = replace(PLOT, paid="是", relief="9", enrolled="2025-01-02", account="01", own=own)
    first = replace(first, other_cover="x", other_subsidy="1")
    second = replace(PLOT, lot="2", applicant="")
    sold = replace(PLOT, lot="3", state="transferred", ended=DAY)
    earlier = banana(first, second, sold, outcomes=(Outcome("旗山區", "1", "1"),), cover_start=DAY)
    earlier = replace(earlier, own_columns=tuple(dict(own)), confirmed=("asked",))
    season = start_from(earlier, *following(earlier), earlier.programme)
    bare = replace(PLOT, number="", account="01", state="not-renewed")
    assert season.entries == (replace(bare, own=own[2:]), replace(bare, lot="2"))
    assert replace(season, entries=(), programme=earlier.programme) == Season(
        "甲農會", "香蕉", 2026, "", earlier.programme, own_columns=("班別", "繳費方式")
    )
    assert "county_share" in season.programme.provisional
    assert Book(season).summary.not_renewed == 2


def test_many_plots_are_renewed_at_once_under_a_policy_for_each_farmer():
    namesake = replace(PLOT, number="A2", lot="3", applicant="F2")
    earlier = banana(PLOT, replace(PLOT, lot="2"), namesake, replace(namesake, lot="4"))
    book = Book(start_from(earlier, 2026, "", earlier.programme))
    for plots in ([1, 2, 3], [3, 4]):
        book = book.with_facts(with_all_renewed(book, plots, DAY))[0]
    assert [plot.number for plot in book.season.entries] == ["BA115-0001"] * 2 + ["BA115-0002"] * 2
    with pytest.raises(Refusal) as refused:
        with_all_renewed(book, [1], DAY)
    assert codes(refused) == ["none-to-renew"]


def test_the_second_crop_season_keeps_the_type_and_takes_its_own_level():
    enhanced, basic = presets()["rice-enhanced"], presets()["rice-basic"]
    plot = replace(PLOT, level="優質(95%)", share="60%")
    first = Season("", "水稻", 2025, "一期作", enhanced, entries=(plot,))
    second = start_from(first, *following(first), enhanced)
    (row,) = second.entries
    assert (second.crop_season, row.level, row.variety, row.share) == ("二期作", "", "優質", "60%")
    assert following(second) == (2026, "一期作")
    other = start_from(first, 2025, "一期作", basic)
    assert (other.entries[0].variety, other.entries[0].share) == ("", "")
    assert len({file_name(season) for season in (first, second, other)}) == 3
    assert file_name(Season(crop="a/b:")) == "a_b_"


@pytest.mark.parametrize(
    ("searched", "person"),
    [
        ("a123456789", Entry(applicant="A123456789")),
        ("0900-000-001", Entry(phone="0900-000-001")),
        ("農戶001", Entry(name="農戶001")),
        ("114-0007", Entry()),
        ("測試段123", Entry()),
    ],
)
def test_what_was_searched_for_goes_in_the_box_that_it_fits(searched, person):
    assert new_application(banana(), searched).person == person


def test_one_name_is_one_farmer_only_with_the_same_id_phone_or_account():
    bare = replace(PLOT, applicant="")
    rows = [
        replace(bare, number="1", applicant="F1"),
        replace(bare, number="1"),
        replace(bare, number="2", applicant="f1"),
        replace(bare, number="3"),
        replace(bare, number="4", applicant="無"),
        replace(bare, number="5", phone="0900-1"),
        replace(bare, number="6", phone="09001"),
    ]
    grouped = ["".join(plot.number for plot in farmer.plots) for farmer in farmers_in(rows)]
    assert grouped == ["112", "3", "4", "56"]


def test_last_years_policy_number_finds_the_farmer_once_in_this_season():
    earlier = banana(PLOT, replace(PLOT, number="A2", name="農戶002", applicant="F2", lot="2"))
    own, near = Directory([replace(PLOT, number="B1")], Job()), [Neighbour(earlier, Job())]
    (match,) = search(own, near, "A1")
    assert (match.farmer.plots[0].number, match.neighbour) == ("B1", None)
    assert [found.neighbour for found in search(own, near, "農戶")] == [None, near[0]]


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.integers(10, 250), st.sampled_from(["30萬", "50萬"])), min_size=1, max_size=4
    )
)
def test_what_is_quoted_is_what_is_charged(plots):
    """Three hectares in all raise the subsidy, on the plot that was insured before as well."""
    book = Book(banana(PLOT))
    farmer = farmer_of(book, [1])
    lines = tuple(
        Line(replace(PLOT, number="", lot=str(n), area=str(D(ares) / 100), level=level))
        for n, (ares, level) in enumerate(plots, start=2)
    )
    application = Application(farmer.person, lines, farmer)
    shown = preview(book, application, Circumstances(DAY))
    after = Book(checked(book, application, (), DAY).book.season)
    assert shown.figure.amount == f"NT${after.summary.premium_due:,}"
    for position, amount in shown.amounts.items():
        assert amount == after.plot(position + 2).policy.shares.farmer
        assert amount in [line.shares.farmer for line in shown.quotes[position].lines]


def test_a_form_left_open_undoes_no_other_correction_and_revives_no_plot():
    book = Book(banana(PLOT))
    form = correction_for(farmer_of(book, [1]))
    form = form.with_line(0, typed=replace(form.lines[0].typed, area="2"))
    meanwhile = book.with_facts(facts.with_cells(book, {1: {"lot": "9", "phone": "1"}}))[0]
    (plot,) = checked(meanwhile, form, (), DAY).book.season.entries
    assert (plot.area, plot.lot, plot.phone) == ("2", "9", "1")
    ended = book.with_facts(facts.with_ending(book, [1], "rescinded", DAY))[0]
    with pytest.raises(Refusal) as refused:
        checked(ended, form, (), DAY)
    assert codes(refused) == ["application-stale"]


def test_an_empty_form_and_half_a_date_are_refused_and_a_late_one_is_pointed_out():
    with pytest.raises(Refusal) as empty:
        checked(Book(banana()), new_application(banana()), (), DAY)
    with pytest.raises(Refusal) as undated:
        required_day("114/4", "")
    assert codes(empty) + codes(undated) == ["no-plot", "day-needed"]
    closed, form = Book(banana(enrolment_end=date(2025, 3, 3))), Application(PLOT, (Line(PLOT),))
    assert preview(closed, form, Circumstances(DAY)).messages[0].code == "late-enrolment"


def other_cover(plot=PLOT, **changes):
    """A cover that takes 25,000 a hectare of the cap of 30,000."""
    programme = replace(presets()["banana"], name="香蕉植株保險")
    return Neighbour(banana(plot, programme=programme, **changes), Job())


def test_a_second_cover_of_a_plot_gets_only_the_rest_of_the_subsidys_cap():
    book, near = Book(banana()), [other_cover()]
    form = application_for(book.season, near[0].directory.farmers[0], near, here=False)
    form = form.with_line(0, typed=replace(form.lines[0].typed, level="50萬", lot="0001-0000"))
    assert "other-cover" in [m.code for m in preview(book, form, Circumstances(DAY, near)).messages]
    alone = Book(checked(book, form, near, DAY).book.season)  # It needs its neighbour no more.
    shares = alone.plot(1).policy.shares
    assert (shares.central, shares.county, shares.farmer) == (5000, 2500, 42_500)


@pytest.mark.parametrize(
    "neighbour",
    [
        other_cover(year=2024),
        other_cover(crop="釋迦"),
        other_cover(replace(PLOT, state="rescinded")),
        other_cover(replace(PLOT, township="高樹鄉")),
        other_cover(replace(PLOT, name="農戶002", co_owned="是")),
        other_cover(replace(PLOT, enrolled="2025-03-05")),
        other_cover(replace(PLOT, other_subsidy="25000")),
        Neighbour(banana(PLOT), Job()),
    ],
    ids=["year", "crop", "ended", "township", "co-owner", "later", "already cut", "a copy"],
)
def test_no_other_cover_takes_from_the_cap(neighbour):
    season = banana(replace(PLOT, enrolled="114/3/4"))
    assert unnoted_covers(season, [neighbour], Job()) == []
    assert unnoted_covers(season, [other_cover()], Job())[0].other_subsidy == "25000"


def test_the_roster_shows_each_plots_state_and_what_its_policy_owes_once():
    waiting = replace(PLOT, number="", lot="3", state="not-renewed")
    book = Book(banana(replace(PLOT, enrolled="2025-03-04"), replace(PLOT, lot="2"), waiting))
    listing = roster_listing(book.season, book)
    rows = [
        [listing.shown(row, key) for key in ("=farmer", "=owed", "enrolled")] for row in range(3)
    ]
    assert rows == [[22_500, 45_000, "2025/03/04"], [22_500, "", ""], [None, "", ""]]
    assert (
        listing.shown(2, "=state") == claims_listing(book.season, None).shown(2, "=working") != ""
    )


def test_a_countys_result_is_asked_for_only_while_one_of_its_townships_has_none():
    season = banana(
        PLOT, replace(PLOT, township="美濃區"), rates=(RateRow("高雄市", "500000", "9"),)
    )
    results = Outcome("旗山區", "1", "1"), Outcome("美濃區", "1", "1")
    assert rows_of(replace(season, outcomes=results[:1]), "results")[1].township == "高雄市"
    assert rows_of(replace(season, outcomes=results), "results") == results
