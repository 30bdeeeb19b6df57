"""Files as the government sites give them, against values worked out separately."""

import subprocess
import sys

import pytest


@pytest.fixture
def real(shared, read_paths):
    return lambda *names, **choices: read_paths([shared / "data" / n for n in names], **choices)


def test_cabbage(real):
    files = ("taiwan/cabbage-yields", "taiwan/cabbage-daily-prices.csv", "taiwan/cpi.csv")
    found = real(*files)
    assert found.yields["宜蘭縣"][2011] == 64_427
    assert list(found.yields["桃園市"]) == list(range(1997, 2023))
    assert found.prices["all"][2016] == pytest.approx(20.238, abs=5e-4)
    assert found.problems == {"gap"}
    deflated = found.under(cpi=True).prices["all"]
    assert deflated[2024] == pytest.approx(found.prices["all"][2024])
    assert 1.1 < deflated[2016] / found.prices["all"][2016] < 1.15


def test_banana(real):
    files = ("taiwan/banana-county-yields.csv", "taiwan/banana-daily-prices.csv")
    found = real(*files, market="台北一")
    assert found.prices["台北一"][2016] == pytest.approx(43.280, abs=5e-4)
    assert found.yields["新北市"][2019] == 19_793.48
    assert not found.problems


def test_sugar_apple(real):
    found = real("taiwan/sugar-apple-daily-prices.csv")
    assert found.prices["all"][2017] == pytest.approx(78.510, abs=5e-4)


def test_tea(real):
    found = real("exports/township-survey-tea-108.xlsx")
    assert (len(found.yields), found.yields["南投縣名間鄉"]) == (107, {2019: 2280})
    assert found.problems == {"total-loss"}


def test_rice(real):
    unchosen = real("exports/township-rice-113.csv")
    assert "choice-needed" in unchosen.codes
    found = unchosen.under(crop="稉稻", season="二期作")
    assert found.yields["彰化縣田尾鄉"] == {2024: 5142}


def test_one_day_of_wholesale_prices_is_no_yearly_price(real):
    found = real("exports/wholesale-one-day.xls", crop="釋迦")
    figures = found.imported.tables[0].figures
    (figure,) = next(own for subject, own in figures.items() if subject.crop == "釋迦")
    assert (figure.when, figure.value, figure.volume) == ((2025, 10, 28), 93.2, 466)
    assert not found.prices
    assert "2025" in found.said("part-year")


def test_soybean(real):
    assert "implausible-revenue" in real("shandong/soybean.csv").codes
    found = real("shandong/soybean.csv", price_unit="t")
    assert (len(found.yields), found.yields["jinan"][2006]) == (17, 2712)
    assert found.prices["all"][2006] == pytest.approx(2.639)


def test_corn_is_read_without_the_slow_libraries(shared, pytestconfig):
    program = (
        "import sys, pathlib\n"
        "from cropins_gui.importing.study import interpret, options\n"
        "from cropins_gui.sheets import reader\n"
        "from cropins_gui.jobs import Job\n"
        "grids, _ = reader.read_files([pathlib.Path(sys.argv[1])], Job())\n"
        "history = interpret.interpret(grids, options.Reading(), Job()).history\n"
        "print(len(history.priceable), *{'pandas', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, shared / "data/us-corn/county-panel.csv"]
    assert subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True).split() == ["147"]
