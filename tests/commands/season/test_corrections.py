"""`--set corrections` for a season's tables. Banana pays 105,500 a hectare here."""

import json

import pytest
from openpyxl import Workbook

from cropins_gui.storage.remembered_answers import answers_path

TABLES = {
    "roster": ("甲,乙,丙,丁,戊,己,庚", "A1,農戶001,旗山區,甲段,1,5,40"),
    "rates": ("地方,保多少,收多少", "旗山區,400000,45.12"),
    "outcome": ("地方,收成,行市", "旗山區,19,9.3"),
}
ROLES = {
    "roster": ("number", "name", "region", "section", "lot", "area", "level"),
    "rates": ("region", "level", "premium"),
    "outcome": ("region", "yield", "price"),
}
UNITS = {
    ("roster", "area"): "fen",
    ("roster", "level"): "萬元",
    ("rates", "premium"): "千元/公頃",
    ("outcome", "yield"): "t/ha",
    ("outcome", "price"): "NT$/catty",
}
CORRECTIONS = [
    {"table": f"{name}.csv||A1", "column": at, "role": role, "unit": UNITS.get((name, role), "")}
    for name, roles in ROLES.items()
    for at, role in enumerate(roles)
]


@pytest.fixture
def files(csv):
    return {name: csv(*lines, name=f"{name}.csv") for name, lines in TABLES.items()}


def settings(corrections=CORRECTIONS):
    return "--set=programme=banana", f"--set=corrections={json.dumps(corrections)}"


def test_settle_reads_three_tables_of_which_no_header_is_known(answered, files):
    flags = [f"--{name}={path}" for name, path in files.items()]
    (row,) = answered("settle", *flags, *settings())["rows"]
    assert set(ROLES["roster"]) <= row.keys(), "a roster's roles are the keys of these rows"
    # 5 fen are 0.4850 ha; 19 t/ha at NT$15.5 a kg fall 105,500 short of 400,000.
    assert (row["area"], row["premium"], row["indemnity"]) == (0.485, 21_883, 51_168)
    assert "no-roster" in answered("settle", *flags, *settings([]), status=2)["codes"]
    assert not answers_path().exists()


def test_quote_and_season_take_the_same_corrections(answered, files, tmp_path):
    quote = answered("quote", "--region=旗山區", "--area=1", "--rates", files["rates"], *settings())
    assert quote["rows"][0]["premium"] == 45_120
    season = tmp_path / "s.cropins"
    answered(
        "season",
        "new",
        season,
        files["roster"],
        "--rates",
        files["rates"],
        "--year=114",
        *settings(),
    )
    answered("season", "import", season, "--outcome", files["outcome"], settings()[1])
    answered("season", "receive", season, "--all")
    (row,) = answered("settle", season)["rows"]
    assert (row["premium"], row["yield_per_ha"]) == (21_883, 19_000)


@pytest.mark.parametrize(
    "wrong",
    [
        {"table": "roster.csv||A1", "column": 5, "role": "hectares"},
        {"table": "roster.csv||A1", "column": 5, "unit": "basket"},
        {"table": "roster.csv||A1", "column": 0, "word": "A1", "meaning": "good"},
        {"table": "roster.csv||A2", "column": 5, "unit": "jia"},
        {"table": "roster.csv|Sheet1|A1", "column": 5, "unit": "jia"},
    ],
)
def test_a_correction_that_cannot_apply_is_refused(answered, files, wrong):
    flags = [f"--{name}={path}" for name, path in files.items()]
    answer = answered("settle", *flags, *settings([*CORRECTIONS, wrong]), status=2)
    assert "bad-setting" in answer["codes"]


def test_a_correction_to_a_file_that_was_not_given_is_pointed_out(answered, files):
    flags = [f"--{name}={path}" for name, path in files.items()]
    wrong = {"table": "rooster.csv||A1", "column": 5, "unit": "jia"}
    assert "correction-unused" not in answered("settle", *flags, *settings())["codes"]
    answer = answered("settle", *flags, *settings([*CORRECTIONS, wrong]))
    assert "correction-unused" in answer["codes"]


def test_each_sheet_of_one_workbook_takes_its_own_corrections(answered, tmp_path):
    book, corrections = Workbook(), []
    for name, lines in TABLES.items():
        sheet, key = book.create_sheet(name), f"all.xlsx|{name}|A1"
        for line in lines:
            sheet.append(line.split(","))
        corrections.append({"table": key, "kind": name.replace("outcome", "results")})
        corrections += (fix | {"table": key} for fix in CORRECTIONS if name in fix["table"])
    book.save(path := tmp_path / "all.xlsx")
    flags = [f"--{name}={path}" for name in TABLES]
    assert answered("settle", *flags, *settings(corrections))["rows"][0]["indemnity"] == 51_168
    corrections.append({"table": "all.xlsx|rooster|A1", "column": 5, "unit": "jia"})
    assert "correction-unused" in answered("settle", *flags, *settings(corrections))["codes"]


@pytest.mark.parametrize(
    ("title", "own", "other"),
    [
        ("保險種類", "基本型", "加強型"),
        ("投保方案別", "水稻收入保險(基本型)", "香蕉收入保險"),
        ("類型", "基本", "優質加強型"),
    ],
)
def test_a_row_of_another_cover_is_not_paid(answered, csv, title, own, other):
    header = f"姓名,鄉鎮,地段,地號,投保面積(公頃),{title},去年險種"
    rows = f"農戶001,後壁區,甲段,1,1,{own},加強型", f"農戶002,後壁區,甲段,2,1,{other},"
    rates = csv("鄉鎮,保費,基準產量", "後壁區,900,6000", name="rates.csv")
    answer = answered(
        *("settle", csv(header, *rows), "--rates", rates, "--yield=4000"),
        "--set=programme=rice-basic",
    )
    assert [row["indemnity"] for row in answer["rows"]] == [20_000]
    assert [(each["row"], each["code"]) for each in answer["problems"]] == [(2, "roster-mixed")]
