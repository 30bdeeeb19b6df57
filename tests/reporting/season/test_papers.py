import io
import re
from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from cropins_gui.i18n import display
from cropins_gui.jobs import Job
from cropins_gui.policies.programme import presets
from cropins_gui.policies.questions import confirm, questions
from cropins_gui.policies.season import Season, Source, with_entries, with_programme
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.season.paper_parts import financial_numerals
from cropins_gui.reporting.season.papers import PAPERS, all_lists, paper_sections
from cropins_gui.reporting.season.table_columns import TEMPLATES, template
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.reporting.writers.workbook import workbook_bytes
from cropins_gui.sheets.reader import read_files
from cropins_gui.storage.season import sources
from cropins_gui.storage.season.workbook_format import read_season

TODAY = date(2025, 3, 1)
DRAFTS = ("subsidy", "receipts", "transfer", "notices")


def table_of(name, accounts):
    blocks = (block for s in paper_sections(name, accounts, TODAY) for block in s.blocks)
    return [block for block in blocks if isinstance(block, Table)][-1]


@pytest.mark.parametrize("name", PAPERS)
@pytest.mark.parametrize(("kind", "mark"), [("synthetic", "【合成資料】"), ("trial", "【試算】")])
def test_every_paper_is_headed_marked_and_signed(settled_season, accounts_of, name, kind, mark):
    display.language, display.calendar = "zh-TW", "roc"
    sections = paper_sections(name, accounts_of(settled_season, rates_source=Source(kind)), TODAY)
    for section in sections:
        assert re.match(f"測試農會　香蕉.*　113 年度　製表日期 114/03/01\n{mark}", section.heading)
        assert re.search("5% .暫定值", section.heading)
        assert (section.mark, "承辦人" in section.signatures) == ("草稿" * (name in DRAFTS), True)
    assert mark in as_text(sections)


def test_confirmed_and_announced_figures_carry_no_mark(settled_season, accounts_of):
    season = confirm(settled_season, *(q.key for q in questions(settled_season, claims=True)))
    rates = "Programme: Banana revenue insurance, rules of 2023-01-12. Rates: announced, rates.csv"
    assert {s.heading.partition("\n")[2] for s in all_lists(accounts_of(season), TODAY)} == {
        "",
        f"{rates}, 2024/01/05.",
        f"{rates}, 2024/01/05. Results: announced, results.csv, 2025/02/01.",
    }
    trial = accounts_of(season, results_source=replace(season.results_source, kind="trial"))
    marked = {name for name in PAPERS if "TRIAL" in paper_sections(name, trial, TODAY)[0].heading}
    assert marked == {"claims", "transfer", "notices"}


def test_typed_rates_are_never_called_announced(settled_season, accounts_of):
    accounts = accounts_of(settled_season, rates_source=Source("typed"), outcomes=())
    text = as_text(all_lists(accounts, TODAY))
    assert (text.count("Rates: typed"), "nnounced" in text) == (2, False)


@pytest.mark.parametrize("name", [*DRAFTS, "statements"])
def test_a_paper_that_leaves_the_office_has_no_advice_file_row_or_id(
    settled_season, accounts_of, entry, name
):
    entries = (
        entry(1, applicant="A100000002", origin="roster.csv, 2", area="60", paid="是"),
        entry(2, area="錯"),
    )
    accounts = accounts_of(settled_season, entries=entries)
    text = as_text(paper_sections(name, accounts, TODAY))
    assert re.findall(r"\.csv|Check|[Rr]ows?\b|A100000002", text) == []
    assert "A10****002" in text
    in_full = as_text(paper_sections(name, accounts, TODAY, full_ids=True))
    assert ("A100000002" in in_full) == (name in ("subsidy", "transfer"))
    assert ("1 plots are not yet counted" in text) == (name in ("subsidy", "transfer"))


def test_a_farmers_id_never_stands_beside_another_persons_account(
    settled_season, accounts_of, entry
):
    entries = entry(1, applicant="F1", account="001"), entry(2, applicant="F2", payee="農戶009")
    rows = table_of("transfer", accounts_of(settled_season, entries=entries)).rows
    assert [row[:3] for row in rows[:2]] == [["農戶001", "001", "F1"], ["農戶009", "", ""]]


def test_the_basis_of_the_claims_keeps_every_digit(settled_season, yield_season, accounts_of):
    def basis(season):
        blocks = paper_sections("claims", accounts_of(season), TODAY)[1].blocks
        table = next(block for block in blocks if isinstance(block, Table))
        assert {len(row) for row in table.rows} == {len(table.columns)}
        return table.rows[0][1:]

    assert basis(settled_season) == ["500,000", "500,000", "9,000", "10", "400,000"]
    assert basis(yield_season("rice-basic", "4800")) == ["80%", "6,000", "4,800", "4,800", "20,000"]
    enhanced = yield_season("rice-enhanced", "4800.5", level="90%", baseline_yield="6013")
    assert basis(enhanced) == ["一般 90%", "6,013", "5,411.7", "4,800.5", "25.87", "15,811.744"]


def test_the_claims_list_adds_up_the_relief_that_was_deducted(yield_season, accounts_of):
    season = yield_season("rice-basic", "4800", {"relief": "25000"}, {"relief": "9000"}, {})
    rows = table_of("claims", accounts_of(season)).rows
    assert [row[-5:-1] for row in rows] == [
        [1, 20_000, 20_000, 0],
        [1, 20_000, 9000, 11_000],
        [1, 20_000, 0, 20_000],
        [3, 60_000, 29_000, 31_000],
    ]


def test_an_account_that_lost_its_zeros_is_pointed_out(settled_season, accounts_of, entry):
    entries = (
        entry(1, account="0012-0001"),
        entry(2, account="120002"),
        entry(3, account="70120003"),
        entry(4, account="120004", bank="700"),
    )
    messages = accounts_of(settled_season, entries=entries).messages
    (warned,) = (m for m in messages if m.code == "account-short")
    assert "rows 2 are" in str(warned.text)


def test_the_fee_is_split(settled_season, accounts_of):
    fees, _ = paper_sections("enrolment", accounts_of(settled_season), TODAY)
    # A tenth of 48,543 + 47,732 + 841.
    assert fees.blocks[-1].rows == [
        ["Administration fee (10%)", 9712],
        ["Of which to the association (85%)", 8255],
        ["Of which to the fund (15%)", 1457],
    ]


def test_transfers_are_one_for_each_payee_and_account(settled_season, accounts_of, entry):
    entries = (
        entry(1, account="00123-45-01"),
        entry(1, lot="91"),
        entry(2, name="農戶001", account="0012345-01"),
        entry(3, name="農戶001", account="00999"),
        entry(4, name="農戶001"),
        entry(5, account="00999", payee="農戶001"),
        entry(6, account="1.23457E+13"),
        entry(7, account="00123-45-01"),
        entry(8, level="30萬", account="00888"),
    )
    accounts = accounts_of(settled_season, entries=entries)
    table = table_of("transfer", accounts)
    assert [(row[0], row[1], row[4], bool(row[5])) for row in table.rows] == [
        ("農戶001", "00123-45-01", 225_000, False),
        ("農戶001", "00999", 150_000, False),
        ("農戶001", "", 75_000, True),
        ("農戶006", "1.23457E+13", 75_000, True),
        ("農戶007", "00123-45-01", 75_000, False),
        ("Total", "", table_of("claims", accounts).rows[-1][-2], False),
    ]
    assert {"no-account", "account-two-names"} <= {m.code for m in accounts.messages}
    sheet = load_workbook(io.BytesIO(workbook_bytes(all_lists(accounts, TODAY))))["Transfer list"]
    (cell,) = (cell for row in sheet.iter_rows() for cell in row if cell.value == "00999")
    assert (cell.data_type, cell.number_format) == ("s", "@")


def test_the_unpaid_are_listed_with_their_phone(settled_season, accounts_of, entry):
    entries = [
        entry(1, paid="是"),
        entry(2, paid="10,922"),
        entry(3, paid="5000", phone="0900", own=(("配偶", "B200000004"),)),
        entry(3, lot="9"),
        entry(4, paid="21,844元"),
        entry(4, lot="8"),
        entry(5, paid="1140302"),
    ]
    accounts = accounts_of(with_entries(settled_season, entries))
    assert table_of("unpaid", accounts).rows[:-1] == [
        ["00003", "農戶003", 2, 21_844, 5000, 16_844, "0900", "B20****004"]
    ]
    (warned,) = (m for m in accounts.messages if m.code == "claim-unpaid")
    assert "rows 3, 4 " in str(warned.text)


def test_slips_are_for_whole_policies_and_farmers(settled_season, accounts_of, entry):
    display.language = "zh-TW"
    entries = (
        entry(1, applicant="A", account="00123-45-0000001"),
        entry(1, lot="9"),
        entry(2, name="農戶001", applicant="A"),
        entry(3, level="30萬"),
        entry(3, lot="8", area="錯"),
    )
    accounts = accounts_of(settled_season, entries=entries)
    (receipt,) = paper_sections("receipts", accounts, TODAY, {2})
    assert "新臺幣貳萬壹仟捌佰肆拾肆元整（21,844 元）" in as_text([receipt])
    receipts = paper_sections("receipts", accounts, TODAY)
    assert ["尚未完整" in as_text([each]) for each in receipts] == [False, False, True]
    (notice,) = paper_sections("notices", accounts, TODAY)
    text = as_text([notice])
    assert text.count("(500,000 − 350,000) × 0.5") == 3
    assert all(part in text for part in ("225,000 元", "00001、00002", "末碼 00001"))
    assert "沒有應給付的理賠" in as_text(paper_sections("notices", accounts, TODAY, {4}))
    assert not {receipt.title, notice.title} & {s.title for s in all_lists(accounts, TODAY)}


def test_rice_slips_show_the_baseline_and_collect_nothing(yield_season, accounts_of):
    accounts = accounts_of(yield_season("rice-basic", "4800", {"relief": "25000"}))
    assert "Nothing is collected" in as_text(paper_sections("receipts", accounts, TODAY))
    notice = as_text(paper_sections("notices", accounts, TODAY))
    assert all(part in notice for part in ("6,000 kg/ha × 80%", "relief 25,000", "No claim is due"))


@pytest.mark.parametrize(
    ("amount", "written"),
    [(10, "壹拾"), (1005, "壹仟零伍"), (10_500, "壹萬零伍佰"), (100_000_010, "壹億零壹拾")],
)
def test_capital_numerals(amount, written):
    assert financial_numerals(amount) == written


@given(st.integers(1, 10**11))
def test_capital_numerals_read_back(amount):
    total = group = digit = 0
    for numeral in financial_numerals(amount):
        if numeral in "拾佰仟":
            group, digit = group + digit * 10 ** ("拾佰仟".index(numeral) + 1), 0
        elif numeral in "萬億":
            total += (group + digit) * {"萬": 10**4, "億": 10**8}[numeral]
            group = digit = 0
        else:
            digit = "零壹貳參肆伍陸柒捌玖".index(numeral)
    assert total + group + digit == amount


@pytest.mark.parametrize(
    ("name", "language", "indemnity"),
    [
        ("banana", "zh-TW", 202_000),
        ("sugar-apple", "en", 2000),
        ("rice-basic", "zh-TW", 17_000),
        ("rice-basic", "en", 17_000),
        ("rice-enhanced", "zh-TW", 7200),
        ("rice-enhanced", "en", 7200),
        ("sorghum", "zh-TW", 12_000),
    ],
)
def test_the_templates_are_filled_in_and_settled(tmp_path, accounts_of, name, language, indemnity):
    season = with_programme(Season(year=2024, crop_season="二期作"), presets()[name])
    typed = {
        **{"Policy number": "007", "Farmer's name": "農戶001", "Township": "台南市後壁區"},
        **{"Land section": "甲段", "Lot number": "1", "Insured area": "1", "Insured share": "60%"},
        **{"Level of cover": "250000" if name == "banana" else "90%", "Premium": "900"},
        **{"Guarantee": "50000", "Baseline yield": "6000", "Contract price": "20"},
        **{"Crop": season.crop, "Year": "113", "Crop season": "2", "County": "台南市"},
        **{"Yield": "4800", "Price": "10", "Cash relief": "1000"},
    }
    for table in TEMPLATES:
        display.language = "en"
        columns = template(table, season).blocks[0].columns
        display.language = language
        book = load_workbook(io.BytesIO(workbook_bytes([template(table, season)])))
        for place, column in enumerate(columns, start=1):
            book.active.cell(4, place).value = typed.get(column.title)
        book.save(tmp_path / f"{table}.xlsx")
    grids = {table: read_files([tmp_path / f"{table}.xlsx"], Job())[0] for table in TEMPLATES}
    season = with_entries(season, read_season(tmp_path / "roster.xlsx", Job())[0].entries)
    season, _ = sources.import_rates(season, grids["rates"], TODAY)
    season, _ = sources.import_results(season, grids["results"], TODAY)
    if season.programme.deducts_relief:
        season, _ = sources.import_relief(season, grids["relief"])
    accounts = accounts_of(season)
    assert (accounts.settlement.indemnity, season.own_columns) == (indemnity, ())
    assert {message.code for message in accounts.messages} <= {"provisional-value", "outside-area"}
