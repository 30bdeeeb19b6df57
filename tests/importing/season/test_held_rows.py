"""What is known to be fine passes, and the rest waits or is asked about."""

import io

import pytest
from openpyxl import Workbook

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.relief import match_relief
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Entry
from cropins_gui.sheets.corrections import Correction

HEADER = "保單號碼,姓名,鄉鎮,地段,地號,投保面積(公頃)"
A, B = "P1,農戶001,旗山區,甲段,1,0.5", "P2,農戶002,旗山區,甲段,2,0.5"
KEY = "a.csv||A1"


def book(sheets):
    workbook, data = Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, text in sheets.items():
        sheet = workbook.create_sheet(name)
        for line in text.split("|"):
            sheet.append(line.split(","))
    workbook.save(data)
    return {"a.xlsx": data.getvalue()}


@pytest.fixture
def waits(grids):
    """Whether each row of a roster waits. No warning may go with an ordinary one."""

    def read(contents, *corrections):
        season, messages = roster_in(grids(contents), Job(), corrections=corrections)
        assert [message for message in messages if message.level != "info"] == []
        return [bool(entry.doubt) for entry in season.entries]

    return read


@pytest.mark.parametrize(
    "column",
    [
        *("狀態 承保 已承保", "審核結果 符合規定 審查通過", "核保 V V", "狀態 114/3/5核保 "),
        *("是否退保 否 ", "補助狀態 已申請 未申請", "租約狀態 租賃 自有", "去年狀態 退保 承保"),
        *("終止日期 114/12/31 114/12/31", "種植面積 0.6 0.7", "面積(分) 5.2 5.15"),
        *("核定面積 0.5 ", "備註 舊收據作廢重開 去年退保今年續保", "備註 未退保 取消轉帳改領現金"),
        *("備註 溢繳已退費 如未繳費將取消", "備註 取消退保 退保後重新投保"),
    ],
)
def test_an_ordinary_column_holds_no_row(waits, column):
    title, first, second = column.split(" ")
    assert waits(f"{HEADER},{title}|{A},{first}|{B},{second}") == [False, False]


@pytest.mark.parametrize(
    "column",
    [
        *("狀態 承保 尚待現勘", "保單狀況 有效 審核中", "初審 合格 退回", "是否核准 是 否"),
        *("狀態 承保 1", "核保 V ", "辦到哪 承保 轉讓", "退保原因  休耕", "終止日期  114/4/1"),
        *("備註  114.3.5退保", "備註  重複投保、取消", "備註  不予承保(面積不足)", "雜項  已退費"),
    ],
)
def test_a_status_that_is_not_known_to_be_good_holds_its_row(waits, column):
    title, first, second = column.split(" ")
    assert waits(f"{HEADER},{title}|{A},{first}|{B},{second}") == [False, True]


@pytest.mark.parametrize(
    ("meaning", "rows"), [("counts", [False, False]), ("waits", [False, True]), ("passed", [False])]
)
def test_the_clerk_says_once_what_a_word_means_on_every_page(waits, meaning, rows):
    text = f"{HEADER},狀態|{A},承保|第2頁|{HEADER},狀態|{B},已建檔"
    assert waits(text, Correction(KEY, 6, word="已建檔", meaning=meaning)) == rows


def test_a_word_that_is_known_to_be_good_can_be_given_another_meaning(waits):
    text = f"{HEADER},狀態|{A},承保|{B},受理"
    assert waits(text, Correction(KEY, 6, word="受理", meaning="waits")) == [False, True]


@pytest.mark.parametrize("name", ["未承保", "範例", "候補", "舊資料", "sample"])
def test_a_strange_sheet_or_heading_beside_a_roster_waits_for_an_answer(waits, name):
    sheets = book({"名冊": f"{HEADER}|{A}", name: f"{HEADER}|{B}"})
    assert waits(sheets) == [False, True]
    assert waits(sheets, Correction(f"a.xlsx|{name}|A1", use=True)) == [False, False]
    assert waits(sheets, Correction(f"a.xlsx|{name}|A1", use=False)) == [False]
    headed = f"{HEADER}|{A}|{name}名單|{B}"
    assert waits(headed) == waits(f"{HEADER}|{A}||{name}名單|{HEADER}|{B}") == [False, True]
    assert waits(headed, Correction(KEY, row=3, use=True)) == [False, False]
    assert waits(headed, Correction(KEY, row=3, use=False)) == [False]


@pytest.mark.parametrize("name", ["第二批", "3月份", "大林里", "旗山", "續保戶", "產銷班2"])
def test_an_ordinary_sheet_or_heading_is_no_question(waits, name):
    assert waits(book({"Sheet1": f"{HEADER}|{A}", name: f"{HEADER}|{B}"})) == [False, False]
    assert waits(f"{HEADER}|{A}|{name}|{B}") == [False, False]


@pytest.mark.parametrize(
    "total",
    [
        *(f"P1,農戶001,旗山區,甲段,{lot},0.5" for lot in ("合計", "小 計", "共2筆", "小計(2筆)")),
        "P1,農戶001 小計,旗山區,,,0.5",
    ],
)
def test_a_farmers_subtotal_is_no_plot(waits, total):
    assert waits(f"{HEADER}|{A}|{total}|{B}") == [False, False]


def refused(read):
    with pytest.raises(Refusal) as refusal:
        read()
    return refusal.value.messages[0]


def test_a_second_area_premium_or_yield_is_a_question_that_a_role_answers(grids):
    def area(read, fixes):
        return roster_in(read, Job(), corrections=fixes)[0].entries[0].area

    def premium(read, fixes):
        return str(rates_for(Season(), read, fixes)[0][0].premium)

    def crop_yield(read, fixes):
        return results_in(read, Source(), fixes)[0][0].crop_yield

    for figure, role, text in (
        (area, "area", f"{HEADER},實測面積|{A},0.3"),
        (premium, "premium", "鄉鎮,級別,保費,調整後保費|旗山區,90%,900,950"),
        (crop_yield, "yield", "鄉鎮,單位產量,複查產量|旗山區,900,950"),
    ):
        header, row = (line.split(",") for line in text.split("|"))
        read, last = grids(text), len(row) - 1
        message = refused(lambda: figure(read, ()))  # noqa: B023
        assert (message.code, header[-1] in str(message.text)) == ("column-twice", True)
        assert figure(read, [Correction(KEY, last, role)]) == row[-1]
        assert figure(read, [Correction(KEY, last, "ignored")]) == row[-2]


def test_what_farmers_pay_and_a_baseline_are_no_rivals(grids):
    text = "鄉鎮,級別,保費,農民自付保費,去年保費|旗山區,90%,900,400,850"
    assert rates_for(Season(), grids(text))[0][0].premium == 900
    text = "鄉鎮,基準產量,單位產量,總產量,去年產量|旗山區,950,900,9000,800"
    assert results_in(grids(text), Source())[0][0].crop_yield == "900"


def test_a_bare_rate_is_a_fraction_only_if_no_percentage_could_be_so_low(grids):
    def premiums(*rates, unit=""):
        rows = (f"{place}鄉,400000,{rate}" for place, rate in zip("甲乙", rates, strict=False))
        read = grids("|".join(["鄉鎮,級別,費率", *rows]))
        return [
            rate.premium for rate in rates_for(Season(), read, [Correction(KEY, 2, unit=unit)])[0]
        ]

    assert premiums(0.05, 0.2) == [20_000, 80_000]
    assert refused(lambda: premiums(0.8)).code == "bad-announced-rate"
    assert refused(lambda: premiums(0.2, 2.5)).code == "bad-announced-rate"
    assert premiums(0.2, 2.5, unit="%") == [800, 10_000]
    assert premiums(0.4, unit="fraction") == [160_000]


RELIEF = "地段,地號,救助金額"


def test_relief_that_may_not_have_been_granted_is_refused_until_the_clerk_says(grids):
    read = grids(f"{RELIEF},勘查結果|甲段,1,9000,損失未達20%|甲段,2,4000,合格")
    message = refused(lambda: relief_in(read, Source()))
    assert (message.code, "損失未達20%" in str(message.text)) == ("row-in-doubt", True)
    plots = [Entry(section="甲段", lot=lot) for lot in "12"]
    for meaning, first in (("counts", {0: "9000"}), ("waits", {0: "?"}), ("passed", {})):
        fixes = [Correction(KEY, 3, word="損失未達20%", meaning=meaning)]
        matched = match_relief(plots, relief_in(read, Source(), fixes)[0])
        assert matched.cells == first | {1: "4000"}
        assert ("relief-unsure" in [m.code for m in matched.messages]) == (meaning == "waits")


@pytest.mark.parametrize("title", ["受災作物", "災損項目"])
def test_another_crops_relief_is_not_deducted(grids, title):
    read = grids(f"{RELIEF},{title}|甲段,1,9000,西瓜|甲段,2,4000,水稻")
    assert [line.lot for line in relief_in(read, Source(crop="水稻"))[0]] == ["2"]


@pytest.mark.parametrize("day", ["1140815", "20250815"])
def test_a_date_is_no_sum_of_relief(grids, day):
    assert (
        refused(lambda: relief_in(grids(f"{RELIEF}|甲段,1,{day}"), Source())).code == "bad-number"
    )
    (entry,) = roster_in(grids(f"{HEADER},現金救助|{A},{day}"), Job())[0].entries
    assert entry.relief == f"{day}?"


def test_the_results_of_two_varieties_are_never_mixed(grids):
    read = grids("鄉鎮,品種,單位產量|卑南鄉,鳳梨釋迦,9000|太麻里鄉,大目釋迦,7000")
    (outcome,), source, _ = results_in(read, Source(crop="大目釋迦"))
    assert (outcome.crop_yield, source.crop) == ("7000", "大目釋迦")
    both, source, _ = results_in(read, Source(crop="釋迦"))
    assert ([each.variety for each in both], source.crop) == (["鳳梨釋迦", "大目釋迦"], "釋迦")


def test_a_sheet_that_is_not_read_is_named(grids):
    _, messages = roster_in(grids(book({"名冊": f"{HEADER}|{A}", "說明": "請填寫"})), Job())
    assert [message.code for message in messages] == ["sheet-not-roster"]
    read = grids("基準產量表|鄉鎮,單位產量|旗山區,900")
    with pytest.raises(Refusal) as refusal:
        results_in(read, Source())
    assert [m.code for m in refusal.value.messages] == ["no-outcome-table", "baseline-not-results"]
    assert results_in(read, Source(), [Correction("a.csv||A2", use=True)])[0][0].crop_yield == "900"
