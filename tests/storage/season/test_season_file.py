"""Making, renaming and searching a season's file, and opening every earlier format."""

import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from cropins_gui.jobs import Job
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.postings import transfers
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, Odds, RateRow
from cropins_gui.reporting.season.papers import posting_sections
from cropins_gui.storage import backups
from cropins_gui.storage.season.migration import migrate
from cropins_gui.storage.season.neighbours import read_overview
from cropins_gui.storage.season.season_file import SeasonFile, is_season_file, read_facts
from cropins_gui.storage.season.workbook_format import read_season

FIXTURES = Path(__file__).parents[1] / "fixtures"


def unkeyed(season):
    return replace(season, entries=tuple(replace(e, key=0, policy=0) for e in season.entries))


def test_any_facts_come_back_as_they_were(new_books, plot):
    entries = (
        plot(1, name="=1+1\ufa19\ue000", note="<b>\x00'\"", own=(("單位", "分"), ("面積", "9"))),
        Entry("合計", area="錯"),
        plot(3, state="rescinded", ended=date(2025, 3, 1), other_subsidy="100"),
    )
    rates = (
        RateRow("錯", "高"),
        RateRow("甲鄉", "90%", "1", odds=Odds(2024, 0.1, 5.5), variety="大目"),
    )
    file = new_books("a ?#%20 季", entries=entries, rates=rates, confirmed=("no-relief",))
    assert read_facts(file.path) == file.book.season
    assert unkeyed(read_facts(file.path)).entries == entries


def test_an_empty_season_can_be_renamed_and_discarded(new_books, stamp, refusal_code):
    taken = new_books().path
    file = SeasonFile.create(taken.with_name("new.cropins"), Season(), stamp)
    file.change(Season("測試農會"), stamp)
    assert refusal_code(file.rename, taken) == "season-exists"
    file.rename(target := taken.with_name("named.cropins"))
    assert (len(backups.backups_of(target)), file.undo(stamp).season) == (1, Season())
    file.close(discard=True)
    assert [path.name for path in taken.parent.rglob("n*")] == []


def test_a_neighbour_is_read_without_its_lock(new_books, stamp):
    file = new_books()
    file.post(drafts.receipt(file.book, 2), stamp)
    overview = read_overview(file.path)
    assert (overview.crop, overview.year, overview.summary) == ("香蕉", 2025, file.book.summary)
    assert (overview.summary.farmers, overview.summary.unpaid) == (2, 1)
    assert is_season_file(Path(shutil.copy(file.path, file.path.with_suffix(".xlsx"))))


def test_undo_is_logged_and_stops_at_a_posting(new_books, stamp):
    file = new_books()
    file.change(facts.with_cells(file.book, {1: {"area": "2"}}), stamp)
    file.post(drafts.receipt(file.book, 1), stamp)
    file.change(facts.with_cells(file.book, {1: {"area": "2.5"}}), stamp)
    for _ in range(3):
        file.undo(replace(stamp, note=""))
    assert (file.book.entry(1).area, file.book.balance(1).premium.left) == ("2", 0)
    last = file.log(limit=1)[0]
    assert (last.action, last.before, last.after) == ("undo", "2.5", "2")


def test_the_log_is_searched_by_farmer_policy_and_date(new_books, stamp):
    file, later = new_books(), replace(stamp, date=date(2025, 4, 1))
    file.post(drafts.receipt_for_all(file.book), later)
    file.change(
        replace(file.book.season, rates=(RateRow("高雄市旗山區", "400000", "40000"),)), later
    )

    def found(*words, **options):
        return [(row.action, row.number, row.after) for row in file.log(*words, **options)]

    own = [("add", "A2", "旗山區, 甲段, 2, 0.5, 400000"), ("receipt", "A2", "10152")]
    assert found("戶002") == found("a2") == found(policy=2) == own
    assert found("a2", last=stamp.date) == own[:1]
    assert found(first=later.date)[1:] == [own[1], ("change", "", "高雄市旗山區, 400000, 40000")]


@pytest.mark.parametrize(
    ("name", "premium", "claims", "received"),
    [
        ("roster-version-1.xlsx", 96_275, 350_000, 0),
        ("roster-version-1-libreoffice.ods", 96_275, 350_000, 0),
        ("roster-version-2.xlsx", 7_680, 30_943, 1_920),
    ],
)
def test_an_older_season_opens_whole_beside_its_workbook(
    tmp_path, stamp, name, premium, claims, received
):
    workbook = Path(shutil.copy(FIXTURES / name, tmp_path))
    workbook.with_suffix(".cropins").write_text("another file")
    path, messages = migrate(workbook, stamp, Job())
    assert (path.name, workbook.read_bytes()) == (
        f"{workbook.stem} (2).cropins",
        (FIXTURES / name).read_bytes(),
    )
    assert {"season-migrated", "nothing-posted-yet"} <= {message.code for message in messages}
    with SeasonFile.open(path) as file:
        assert unkeyed(file.book.season) == read_season(workbook, Job())[0]
        assert (file.book.summary.premium, file.book.summary.premium_received) == (
            premium,
            received,
        )
        file.post(drafts.receipt_for_all(file.book), stamp)
        assert drafts.payment(file.book).total.claim == claims
        file.rename(tmp_path / "renamed.cropins")
    again, (message,) = migrate(workbook, stamp, Job())
    assert (again.name, message.code) == ("renamed.cropins", "season-moved-on")


def test_format_3_opens_with_every_paper_as_it_was_issued(tmp_path, stamp):
    """A2 was receipted for 0.5 ha and surveyed at 0.75; A1 changed hands on 11 April."""
    with SeasonFile.open(
        Path(shutil.copy(FIXTURES / "season-version-3.cropins", tmp_path))
    ) as file:
        assert file.messages == []
        papers = [file.posting(number) for number in file.book.postings]
        assert [(paper.kind, paper.manner, *paper.total) for paper in papers] == [
            ("receipt", "brought-in", 20_304, 0, 0, 0),
            ("receipt", "", 10_152, 0, 0, 0),
            ("receipt", "elsewhere", 7_896, 0, 0, 0),
            ("filing", "", 0, 47_376, 4_512, 0),
            ("receipt", "", 5_076, 0, 0, 0),
            ("refund", "", -14_741, 0, 0, 0),
            ("payment", "", 0, 0, 0, 131_875),
            ("return", "bounced", 0, 0, 0, -52_750),
            ("void", "", -5_076, 0, 0, 0),
        ]
        assert (papers[1].lines[0].entry.area, papers[5].lines[0].earned) == ("0.5", (100, 365))
        assert (papers[2].lines[0].rule.condition, papers[6].lines[0].loss.measure) == (
            "有機",
            294_500,
        )
        assert [(t.account, t.amount) for t in transfers(papers[6])] == [
            ("0012", 79_125),
            ("", 52_750),
        ]
        assert all(posting_sections(paper, reprint=True) for paper in papers)
        assert (file.book.entry(2).own, file.book.summary.not_renewed) == ((("單位", "三班"),), 1)
        assert [(b.premium.left, b.to_file, b.claim.left) for b in file.book.balances()] == [
            (0, (-16_379, -1_638), 0),
            (5_076, (0, 0), 0),
            (0, (0, 0), 52_750),
        ]
        assert file.post(drafts.payment(file.book), stamp).number == 10
