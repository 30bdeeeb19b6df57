"""`cropins season …` from one end of a year to the other."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

from cropins_gui.cli import main
from cropins_gui.jobs import Job
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.storage.season.migration import migrate
from cropins_gui.storage.season.season_file import read_facts
from tests.storage.season.format_2 import season_bytes

HEADER = "保單號碼,農民姓名,鄉鎮,地段,地號,投保面積(公頃),投保級別,身分證字號"
ROWS = "A1,農戶001,旗山區,甲段,1,1,400000,A100000001", "A2,農戶002,旗山區,甲段,2,0.5,400000,"
FIXTURES = Path(__file__).parents[2] / "storage" / "fixtures"


@pytest.fixture
def season(answered, csv, tmp_path, monkeypatch):
    """A function that runs an action on a new banana season."""
    monkeypatch.chdir(tmp_path)
    csv(HEADER, *ROWS, name="roster.csv")
    csv("鄉鎮,投保級別,保費(元/公頃)", "旗山區,400000,45120", name="rates.csv")
    csv("鄉鎮,單位產量,價格", "旗山區,19000,15.5", name="results.csv")

    def run(action, words="", status=0):
        return answered("season", action, "s.cropins", *words.split(), status=status)

    run("new", "roster.csv --rates rates.csv --year 114 --set programme=banana")
    return run


def amounts(answer, key="rows"):
    return {row["number"]: row["amount"] for row in answer[key]}


def text_of(path):
    sheets = load_workbook(path).worksheets
    return " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row if cell)


def test_a_correction_after_the_money_has_moved_posts_only_the_difference(season, csv, answered):
    first = season("receive", "A2 --out receipt.xlsx")
    assert (first["document"], amounts(first)) == ("1", {"A2": 10_152})
    season("import", "--outcome results.csv")
    assert "subsidy-unpaid" in (filed := season("file"))["codes"]
    assert filed["rows"] == [{"number": "A2", "central": 11_280, "county": 1_128}]
    assert (amounts(paid := season("pay")), "claim-unpaid" in paid["codes"]) == (
        {"A2": 52_750},
        True,
    )
    assert (season("pay")["document"], season("pay")["codes"][-1]) == (None, "nothing-to-post")

    csv(HEADER, ROWS[1].replace("0.5", "0.25"), name="smaller.csv")
    refused = season("import", "smaller.csv", status=2)
    assert [(d["before"], d["after"]) for d in refused["differences"]] == [("0.5", "0.25")]
    assert season("import", "smaller.csv --on-conflict replace", 2)["codes"] == ["reason-needed"]
    season(
        "import", "smaller.csv --on-conflict replace --note 複丈 --clerk 承辦甲 --date 114/03/04"
    )
    assert amounts(season("refund", "A2")) == {"A2": 5_076}
    assert amounts(season("pay"), "recover") == {"A2": 26_375}
    assert amounts(season("return", "A2 --amount 26,375")) == {"A2": 26_375}

    again = answered("settle", "s.cropins", "--document", "1", "--out", "again.xlsx")
    assert (again["rows"], again["void"]) == (first["rows"], False)
    assert set(text_of("again.xlsx").split()) - set(text_of("receipt.xlsx").split()) == {
        "【Reprint】"
    }
    assert answered("settle", "s.cropins")["balances"][1] == {
        **{"number": "A2", "premium_due": 5_076, "premium_received": 5_076},
        **{"central_due": 5_640, "central_filed": 11_280, "county_due": 564, "county_filed": 1_128},
        **{"claim_due": 26_375, "claim_paid": 26_375, "waits": None},
    }
    log = [row for row in season("log")["rows"] if row["number"] == "A2"]
    actions = ["add", "receipt", "filing", "filing", "payment", "change", "refund", "return"]
    assert [row["action"] for row in log] == actions
    changed = [log[5][key] for key in ("date", "clerk", "field", "before", "after", "note")]
    assert changed == ["2025-03-04", "承辦甲", "area", "0.5", "0.25", "複丈"]


@pytest.mark.parametrize(
    ("action", "words", "code"),
    [
        ("new", "", "season-exists"),
        ("receive", "", "bad-usage"),
        ("receive", "A1 --all", "bad-usage"),
        ("receive", "A9", "unknown-policy"),
        ("receive", "A1 --amount 20305", "bad-posting-amount"),
        ("receive", "A1 --amount 0.5", "bad-posting-amount"),
        ("receive", "A1 --date 2025-02-30", "bad-date"),
        ("receive", "A1 --out s.cropins", "target-is-source"),
        ("void", "7 --note 誤收", "unknown-document"),
        ("void", "x --note 誤收", "unknown-document"),
        ("end", "A1 --lot 5 --reason rescinded", "unknown-plot"),
        ("end", "A1 --reason transferred", "cover-dates-needed"),
        ("import", "", "bad-usage"),
        ("import", "roster.csv --set programme=sorghum", "season-setting"),
        ("import", "roster.csv --relief results.csv", "relief-unused"),
    ],
)
def test_a_refusal_changes_nothing(season, action, words, code):
    before = Path("s.cropins").read_bytes()
    assert season(action, words, status=2)["codes"] == [code]
    assert Path("s.cropins").read_bytes() == before
    assert not list(Path().glob("*.lock"))


def test_settle_and_quote_never_write_to_a_season(season, answered):
    before = Path("s.cropins").read_bytes()
    quote = answered("quote", "s.cropins", "--region", "旗山區", "--area", "1")
    assert quote["rows"][0]["farmer"] == 20_304
    amended = answered("settle", "s.cropins", "--outcome", "results.csv", status=2)
    assert amended["codes"] == ["season-not-amended"]
    assert (
        answered("settle", "s.cropins", "--out", "lists.xlsx")["balances"][0]["claim_due"] is None
    )
    assert answered("settle", "none.cropins", status=2)["codes"] == ["season-unreachable"]
    assert Path("s.cropins").read_bytes() == before


def test_a_plain_roster_with_no_sound_row_is_refused(season, answered, csv):
    faulty = csv(HEADER, ROWS[1].replace("0.5", "錯"))
    assert "no-policies" in answered("settle", faulty, "--rates", "rates.csv", status=2)["codes"]


def test_a_payment_warns_of_a_claim_with_no_account(new_books, plot, answered):
    (file := new_books(entries=(plot(1, account="0012", paid="是"), plot(2, paid="是")))).close()
    paid = answered("season", "pay", file.path)
    assert (len(paid["rows"]), "no-account" in paid["codes"]) == (2, True)


def test_a_posting_stands_though_its_paper_cannot_be_written(season):
    answer = season("receive", "A1 --out missing/receipt.xlsx")
    assert (answer["document"], "paper-not-written" in answer["codes"]) == ("1", True)


def test_an_id_leaves_in_full_only_when_asked(season, answered, csv):
    season("receive", "--all")
    season("file", "--out masked.xlsx")
    answered("settle", "s.cropins", "--document", "2", "--out", "full.xlsx", "--full-ids")
    assert ["A100000001" in text_of(name) for name in ("masked.xlsx", "full.xlsx")] == [False, True]
    csv(HEADER, ROWS[0].replace("A100000001", "A100000010"), name="other.csv")
    said = [
        season("import", "other.csv", 2),
        season("import", "other.csv --on-conflict replace", 2),
    ]
    season("import", "other.csv --on-conflict replace --note 誤植")
    assert "A1000000" not in str([*said, season("log")])


def test_dates_are_added_and_a_doubt_is_confirmed(season, csv):
    season("correct", "--set cover_start=2025-01-01")
    season("receive", "--all")
    ended = season(
        "end", "A1 --lot 0001-0000 --reason transferred --date 2025-04-11 --set cover_end=114/12/31"
    )
    assert ended["balances"][0]["premium_due"] == 5_563
    csv("鄉鎮,單位產量,價格", "旗山區,1900,15.5", name="results.csv")
    season("import", "--outcome results.csv")
    assert ((held := season("pay"))["document"], "odd-outcome" in held["codes"]) == (None, True)
    assert "confirmed" in season("correct", "--confirm")["codes"]
    assert amounts(season("pay")) == {"A2": 185_275}


@pytest.mark.parametrize("language", ["en", "zh-TW"])
def test_the_roster_is_exported_edited_and_imported_again(new_books, plot, answered, language):
    own = (("單位", "三班"), ("序號", "01"))
    cells = {"account": "0012", "note": "待補件", "area": "3分", "own": own, "phone": "0900"}
    entries = plot(1, **cells), plot(2, note="新戶"), plot(3, number="", state="not-renewed")
    (file := new_books(entries=entries, own_columns=("單位", "序號"))).close()
    out, before = file.path.with_name("roster.xlsx"), file.book.season
    assert main(["season", "export", str(file.path), "--out", str(out), "--lang", language]) == 0
    same = answered("season", "import", file.path, out)
    assert (same["added"], same["same"], read_facts(file.path)) == (0, 3, before)

    workbook = load_workbook(out)
    edits = {"A2": "B2", "2": "22", "待補件": None}
    for row in workbook.worksheets[0].iter_rows():
        for cell in row:
            if cell.value in edits:
                cell.value = edits[cell.value]
    workbook.save(out)
    shown = answered("season", "import", file.path, out, status=2)["differences"]
    assert [(d["field"], d["after"]) for d in shown] == [
        ("note", ""),
        ("number", "B2"),
        ("lot", "22"),
    ]
    answered("season", "import", file.path, out, "--on-conflict", "replace")
    second = read_facts(file.path).entries[1]
    assert (second.key, second.policy, second.number, second.lot) == (2, 2, "B2", "22")


def test_another_desks_file_comes_in_with_what_it_received(new_books, plot, stamp, answered):
    (here := new_books()).close()
    there = new_books("there", entries=(plot(2, area="0.5"), plot(3), plot(4)))
    there.post(drafts.receipt(there.book, 2, 5_000), stamp)
    for added in (2, 0):
        answer = answered("season", "import", here.path, there.path)
        assert (answer["added"], answer["summary"]["premium_received"]) == (added, 5_000)
    there.post(drafts.receipt(there.book, 2), stamp)
    there.change(facts.with_ending(there.book, [3], "rescinded", stamp.date), stamp)
    answer = answered(
        "season", "import", here.path, there.path, "--on-conflict", "replace", "--note", "併檔"
    )
    assert (answer["summary"]["plots"], "paid-marks-late" in answer["codes"]) == (3, True)
    there.post(drafts.payment(there.book), stamp)
    assert answered("season", "import", here.path, there.path, status=2)["codes"] == [
        "import-posted"
    ]


def test_an_old_rice_season_gives_both_totals_and_is_corrected_on_request(answered, tmp_path):
    workbook = shutil.copy(FIXTURES / "roster-version-2-rice.xlsx", tmp_path)
    path = tmp_path / "s.cropins"
    assert "NT$5,572 as saved, and to NT$10,746" in str(answered("season", "new", path, workbook))
    assert {"old-rice-rule", "season-moved-on"} <= set(answered("settle", workbook)["codes"])
    assert answered("settle", path)["totals"]["indemnity"] == 5_572
    answered("season", "correct", path, "--rice-rule", "--note", "更正規則")
    corrected = answered("settle", path)
    assert [row["indemnity"] for row in corrected["rows"]] == [5_174, 5_572]
    assert "old-rice-rule" not in corrected["codes"]


def test_every_action_prints_in_chinese(season, capsys):
    actions = "receive --all", "file", "import --outcome results.csv", "pay", "return A1"
    for words in (*actions, "void 4 --note 誤記", "end A2 --reason rescinded", "log", "restore"):
        action, *rest = words.split()
        assert main(["season", action, "s.cropins", *rest]) == 0
        assert any("\u4e00" <= letter <= "\u9fff" for letter in capsys.readouterr().out)


def test_an_id_typed_in_a_reason_is_masked_in_the_log_and_on_the_paper(season, capsys):
    season("receive", "A1")
    season("void", "1 --note 應為A100000001本人 --out void.xlsx")
    assert season("log")["rows"][-1]["note"] == "應為A10****001本人"
    main(["season", "log", "s.cropins"])
    for shown in (capsys.readouterr().out, text_of("void.xlsx")):
        assert "應為A10****001本人" in shown


def test_a_list_of_relief_that_was_added_is_never_added_again(answered, csv, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    csv("保單號碼,姓名,鄉鎮,地段,地號,面積(公頃)", "R1,農戶001,池上鄉,甲段,3,0.5", name="r.csv")
    csv("鄉鎮,保費(元/公頃),基準產量", "池上鄉,900,6000", name="rates.csv")
    csv("鄉鎮,單位產量", "池上鄉,4800", name="results.csv")
    for name, amount in (("first", 4000), ("second", 3000), ("copy", 3000)):
        csv("姓名,地段,地號,救助金額", f"農戶001,甲段,3,{amount}", name=f"{name}.csv")

    def run(action, words, status=0):
        return answered("season", action, "s.cropins", *words.split(), status=status)

    def claim_after(name, choice):
        answer = run("import", f"--relief {name}.csv --on-conflict {choice} --note 更正")
        return answer["summary"]["claim_due"]

    run("new", "r.csv --rates rates.csv --year 114 --set programme=rice-basic --set season=一期作")
    run("import", "--outcome results.csv --relief first.csv")
    assert claim_after("second", "add") == 10_000 - 4_000 - 3_000
    for name in ("first", "second", "copy"):
        refused = run("import", f"--relief {name}.csv --on-conflict add", status=2)
        assert "relief-counted" in refused["codes"]
    # A list that was replaced by mistake is no longer in the sums, and can be added back.
    assert (claim_after("second", "replace"), claim_after("first", "add")) == (7_000, 3_000)


@pytest.mark.parametrize(
    ("cells", "now"),
    [
        ([{}, {}], "90,240 and 0"),
        ([{"paid": "V"}, {"paid": "未繳"}], "90,240 and 105,500"),
        ([{"paid": "V"}, {"paid": "V", "note": "已退保"}], "45,120 and 105,500"),
        ([{"paid": "V"}, {"paid": "V"}], None),
    ],
)
def test_an_older_season_that_now_comes_to_less_gives_both_totals(
    answered, two_policies, plot, tmp_path, cells, now
):
    entries = tuple(plot(n, **own) for n, own in enumerate(cells, start=1))
    old = tmp_path / "old.xlsx"
    old.write_bytes(season_bytes(replace(two_policies, entries=entries), Job()))
    answers = [answered("settle", old)] * any(cells)  # With no books, blanks alone bar nobody.
    answers.append(answered("season", "new", tmp_path / "s.cropins", old))
    said = [[m["text"] for m in a["messages"] if m["code"] == "earlier-totals"] for a in answers]
    opened = migrate(old, Stamp.now(), Job(), tmp_path / "t.cropins")[1]
    said.append([str(message.text) for message in opened if message.code == "earlier-totals"])
    for texts in said:
        assert len(texts) == bool(now)
        assert all("NT$90,240 and claims to 211,000" in t and f"now {now}," in t for t in texts)
