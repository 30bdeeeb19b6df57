"""The ministry's JSON and XML, and downloads from USDA Quick Stats and FAOSTAT."""

import datetime
import json

import pytest

SURVEY = [
    {"年度": "106", "縣市": "臺東縣", "鄉鎮": "東河鄉", "作物": "香蕉", "每公頃收量(公噸)": 21},
    {"年度": 107, "鄉鎮": "東河鄉", "縣市": "臺東縣", "作物": "香蕉", "每公頃收量(公噸)": "19.5"},
    {"年度": "108", "縣市": "臺東縣", "鄉鎮": "東河鄉", "作物": "香蕉", "每公頃收量(公噸)": None},
]


def xml(records, tag="row", head=""):
    def element(name, value):
        name = name.replace("(", "_x0028_").replace(")", "_x0029_")
        return f"<{name}/>" if value is None else f"<{name}>{value}</{name}>"

    rows = (element(tag, "".join(element(*field) for field in own.items())) for own in records)
    return f"{head}<DocumentElement>{''.join(rows)}</DocumentElement>"


FORMS = {
    "list": json.dumps(SURVEY).encode(),
    "envelope": json.dumps({"RS": "OK", "Data": SURVEY, "Next": False}).encode("utf-8-sig"),
    "nested": json.dumps({"result": {"records": SURVEY}}, ensure_ascii=False).encode("utf-16"),
    "xml": xml(SURVEY).encode(),
    "tables": xml(SURVEY, "Table", '<?xml version="1.0" encoding="big5"?>\n').encode("cp950"),
}


@pytest.mark.parametrize("form", FORMS)
def test_records(read, form):
    found = read({"download.txt": FORMS[form]})
    assert found.yields == {"台東縣東河鄉": {2017: 21_000, 2018: 19_500}}
    assert not found.problems


def test_records_as_attributes(read):
    text = '<r><i year="2017" region="A" yield="5"/><i year="2018" region="A" yield="x1x"/></r>'
    found = read({"a.xml": text})
    assert found.yields == {"A": {2017: 5}}
    assert "C3" in found.said("not-a-number")


def trades(count):
    days = (datetime.date(2001, 1, 1) + datetime.timedelta(at // 10) for at in range(count))
    return [
        {
            "TransDate": f"{day.year - 1911}.{day:%m.%d}",
            "CropCode": "LA1",
            "CropName": "甘藍-初秋",
            "MarketCode": str(at % 10),
            "MarketName": f"M{at % 10}",
            "Middle_Price": 1,
            "Avg_Price": 20 + 10 * (at % 2),
            "Trans_Quantity": 300 - 200 * (at % 2),
        }
        for at, day in enumerate(days)
    ]


@pytest.mark.parametrize(("count", "warned"), [(9_998, False), (9_999, True), (10_000, False)])
def test_a_reply_of_exactly_9999_rows_is_cut_off(read, count, warned):
    found = read({"a.json": json.dumps(trades(count))}, crop="高麗菜")
    assert found.prices["all"][2002] == 22.5
    assert found.imported.price_kinds["all"] == "wholesale"
    assert found.problems == ({"reply-cut-off"} if warned else set())


def test_a_reply_with_a_next_page_is_cut_off(read):
    assert "reply-cut-off" in read({"a.json": json.dumps({"Data": SURVEY, "Next": True})}).codes


@pytest.mark.parametrize(
    "root", ["<r>", '<r xmlns="urn:schemas-microsoft-com:office:spreadsheet">']
)
@pytest.mark.parametrize("entity", ['"9000"', 'SYSTEM "yield.txt"'])
def test_xml_gets_no_entities(read, write, root, entity):
    write({"yield.txt": "9000"})
    row = "<i><year>2017</year><yield>&y;</yield></i>"
    found = read(
        {"a.xml": f'<?xml version="1.0"?><!DOCTYPE r [<!ENTITY y {entity}>]>{root}{row}</r>'}
    )
    assert not found.grids
    assert "DOCTYPE" in found.said("not-a-spreadsheet")


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (FORMS["list"][:-30], "file-damaged"),
        (FORMS["xml"][:-30], "file-damaged"),
        (b"[]", "not-a-spreadsheet"),
        (b'{"theme": "dark"}', "not-a-spreadsheet"),
        (b'[{"a":' * 100_000, "not-a-spreadsheet"),
        (b'<?xml version="1.0"?><theme>dark</theme>', "not-a-spreadsheet"),
    ],
    ids=range(6),
)
def test_what_is_no_list_of_records(read, data, code):
    assert read({"a.json": data}).codes == {code}


def test_settings_in_a_folder_of_data_are_passed_over(write, read_paths):
    first, _ = write({"data/a.json": FORMS["list"], "data/b.json": '{"theme": "dark"}'})
    found = read_paths([first.parent])
    assert (len(found.yields), found.problems) == (1, set())
    assert "b.json" in found.said("files-skipped")


QUICK_STATS = (
    "Program,Year,Period,Week Ending,Geo Level,State,State ANSI,Ag District,Ag District Code,"
    "County,County ANSI,Zip Code,Region,Commodity,Data Item,Domain,Domain Category,Value,CV (%)"
)


def quick_stats(*rows):
    lines = [
        f"{programme},{year},{period},,COUNTY,{state},20,{county and 'WEST'},10,{county},1,,,"
        f'WHEAT,"WHEAT, WINTER - {item}",TOTAL,NOT SPECIFIED,"{value}",'
        for programme, year, period, state, county, item, value in rows
    ]
    return "|".join([QUICK_STATS, *lines])


def test_quick_stats(read):
    bushels, price = "YIELD, MEASURED IN BU / ACRE", "PRICE RECEIVED, MEASURED IN $ / BU"
    found = read(
        quick_stats(
            ("SURVEY", 2019, "YEAR", "KANSAS", "RICE", bushels, 50),
            ("SURVEY", 2019, "YEAR", "OHIO", "RICE", bushels, 70),
            ("SURVEY", 2019, "YEAR", "KANSAS", "RICE", "ACRES HARVESTED", "1,000"),
            ("SURVEY", 2019, "YEAR - AUG FORECAST", "KANSAS", "RICE", bushels, 55),
            ("CENSUS", 2019, "YEAR", "KANSAS", "RICE", bushels, 51),
            (
                "SURVEY",
                2019,
                "YEAR",
                "KANSAS",
                "RICE",
                "YIELD, MEASURED IN BU / NET PLANTED ACRE",
                4,
            ),
            ("SURVEY", 2019, "YEAR", "KANSAS", "RICE", "PRODUCTION, MEASURED IN $", 999),
            ("SURVEY", 2019, "YEAR", "KANSAS", "OTHER (COMBINED) COUNTIES", bushels, 40),
            ("SURVEY", 2020, "YEAR", "KANSAS", "RICE", bushels, "   (D)"),
            ("SURVEY", 2019, "MARKETING YEAR", "KANSAS", "", price, 4.08),
            ("SURVEY", 2019, "MARKETING YEAR", "OHIO", "", price, 5.44),
        )
    )
    # A bushel of wheat an acre is 67.25 kg/ha, and a bushel is 27.2155 kg.
    kansas, ohio = (found.history.regions[f"RICE, {state}"] for state in ("KANSAS", "OHIO"))
    assert set(found.yields) == {kansas.name, ohio.name}
    assert kansas.yields == pytest.approx([50 * 67.251], rel=1e-4)
    assert ohio.prices == pytest.approx([5.44 / 27.2155], rel=1e-4)
    assert found.history.areas[kansas.name].values == pytest.approx([404.686], rel=1e-4)
    assert found.imported.price_kinds["OHIO"] == "farm-gate"
    assert found.problems == {"implausible-revenue"}  # Dollars are not converted.


def test_quick_stats_in_short_tons_and_unknown_measures(read):
    def one(unit):
        row = ("SURVEY", 2019, "YEAR", "OHIO", "", f"YIELD, MEASURED IN {unit} / ACRE", 10)
        return read(quick_stats(row))

    assert one("TONS").yields["OHIO"][2019] == pytest.approx(22_417, rel=1e-4)
    assert "boxes" in one("BOXES").said("unit-unknown")


def test_faostat(read):
    header = "Domain Code,Domain,Area Code (M49),Area,Element Code,Element,Item Code (CPC),Item,"
    header += "Year Code,Year,Unit,Value,Flag,Flag Description"
    rows = [
        ("Yield", "Papayas", 2018, "100 g/ha", 450_000),
        ("Yield", "Papayas", 2019, "kg/ha", 46_000),
        ("Area harvested", "Papayas", 2020, "ha", 100),
        ("Production", "Papayas", 2020, "t", 4_700),
        ("Producer Price (LCU/tonne)", "Papayas", 2019, "LCU", 21_000),
        ("Producer Price (USD/tonne)", "Papayas", 2019, "USD", 700),
        ("Producer Price Index (2014-2016 = 100)", "Papayas", 2019, "", 104),
        ("Yield", "Pineapples", 2018, "hg/ha", 1),
    ]
    lines = [
        f'QCL,Crops,158,"China, Taiwan Province of",5419,{element},01317,{crop},{year},{year},'
        f"{unit},{value},A,Official figure"
        for element, crop, year, unit, value in rows
    ]
    found = read("|".join([header, *lines]), crop="木瓜")
    assert list(found.yields.values()) == [pytest.approx({2018: 45e3, 2019: 46e3, 2020: 47e3})]
    assert list(found.prices.values()) == [{2019: 21}]
    assert not found.problems


def test_faostat_in_bulk(read):
    text = "Area Code,Area,Item,Element,Unit,Y2018,Y2018F,Y2019,Y2019F"
    text += "|1,Japan,Rice,Yield,hg/ha,66000,A,67000,E|1,Japan,Rice,Stocks,An,5,A,5,A"
    assert read(text).yields == {"Japan": pytest.approx({2018: 6600, 2019: 6700})}


def test_faostat_writes_a_missing_figure_as_zero(read):
    rows = "Taiwan,Yield,Rice,2019,kg/ha,6000,A|Taiwan,Yield,Rice,2020,kg/ha,0,M"
    found = read(f"Area,Element,Item,Year,Unit,Value,Flag|{rows}")
    assert found.yields == {"Taiwan": {2019: 6000}}
