"""What stands beside a figure that comes from storms, on 台東's sugar apple and variants of it."""

import subprocess
import sys

import pytest

from cropins_gui import api
from cropins_gui.jobs import Job
from cropins_gui.paths import resource
from cropins_gui.pricing.weather import Station
from cropins_gui.reporting.model import Alert
from cropins_gui.reporting.study.typhoon.pages import page_section
from cropins_gui.reporting.study.typhoon.rarity import offered_periods
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, compute

EXAMPLE = resource("examples", "sugar-apple-typhoons")
STORMS = (EXAMPLE / "storms.csv").read_text(encoding="utf-8-sig").splitlines()[2:]
YIELDS = [10196, 8522, 9888, 10576, 10603, 4443, 9851, 10881, 10118]
# 花蓮 is given 臺東's storms, and one like 尼伯特 in every fifth year before the yields begin.
STORMY = [*STORMS, *(f"假設,{year}-11-20,57.2,252.5" for year in range(1960, 2010, 5))]


def priced(folder, stations, yields, **settings):
    rows = [f"{name},{storm}" for name, storms in stations.items() for storm in storms]
    header = "測站,颱風,日期,最大陣風(m/s),累積雨量(mm)"
    (folder / "storms.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    rows = [f"{2011 + n},{name},{y}" for name, own in yields.items() for n, y in enumerate(own)]
    header = "年度,地區,單位產量(公斤/公頃)"
    (folder / "yields.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    settings |= {"methods": ["recommended", "typhoon"], "insured": "yield"}
    return compute(with_settings(open_files([folder], Study(), Job()).study, settings))


def two_stations(folder, **settings):
    yields = {"台東縣": YIELDS, "花蓮縣": [own + 100 for own in YIELDS]}
    return priced(folder, {"臺東": STORMS, "花蓮": STORMY}, yields, **settings)


def alerts(results, page, region):
    blocks = page_section(page, results, region, 0.7).blocks
    return " ".join(block for block in blocks if isinstance(block, Alert))


def test_one_regions_return_period_does_not_reprice_another_unseen(tmp_path):
    before = two_stations(tmp_path)
    calm, stormy = (offered_periods(before, name)[2016] for name in ("台東縣", "花蓮縣"))
    assert calm > 3 * stormy
    assert f"台東縣, once in {calm} years" in alerts(before, "rarity", "花蓮縣")
    assert "return-period-far" not in {own.code for own in before.messages}

    after = two_stations(tmp_path, return_periods=[(2016, stormy)])
    told = {
        name: [own.code for own in after.cautions.at("recommended", name, 0.7)]
        for name in after.regions
    }
    assert "return-period-far" in told["台東縣"]
    assert "return-period-far" not in told["花蓮縣"]
    (message,) = (own for own in after.messages if own.code == "return-period-far")
    assert f"own station suggests {calm}" in str(message.text)


def test_no_period_is_offered_where_it_would_move_only_other_regions(tmp_path):
    spared = [*YIELDS[:5], 10_300, *YIELDS[6:]]
    struck = ("台東縣卑南鄉", "台東縣鹿野鄉", "台東縣東河鄉", "台東縣太麻里鄉", "台東縣台東市")
    yields = {name: [own + 50 * n for own in YIELDS] for n, name in enumerate(struck)}
    yields["花蓮縣"] = spared
    results = priced(tmp_path, {"臺東": STORMS, "花蓮": STORMS}, yields)
    assert results.typhoon.long_records["花蓮縣"].disaster_years == [2016]
    assert list(offered_periods(results, struck[0])) == [2016]
    assert offered_periods(results, "花蓮縣") == {}
    assert "cannot be applied" in str(page_section("rarity", results, "花蓮縣", 0.7).blocks)


@pytest.mark.parametrize("page", ["premium", "rarity", "index"])
def test_a_gap_in_the_weather_stands_beside_the_rates_that_it_lowers(tmp_path, page):
    kept = [own for own in STORMS if not "1970" <= own.split(",")[1] < "2000"]
    tiers = {"wind_payouts": [(32.7, 0.3)]}
    whole, gapped = (
        priced(tmp_path, {"臺東": own}, {"台東縣": YIELDS}, **tiers) for own in (STORMS, kept)
    )
    assert "no storm between 1969 and 2000" in alerts(gapped, page, "台東縣")
    assert not alerts(whole, page, "台東縣")


def test_years_that_are_left_out_of_a_record_are_no_gap(tmp_path):
    station = priced(tmp_path, {"臺東": STORMS}, {"台東縣": YIELDS}).history.weather["臺東"]
    early, late = station.between(1958, 1969), station.between(2000, 2024)
    assert not Station("臺東", early.years + late.years, early.storms + late.storms).gaps


def test_a_check_that_is_passed_on_one_year_names_it(tmp_path):
    results = priced(tmp_path, {"臺東": STORMS}, {"台東縣": YIELDS})
    for page in ("premium", "check"):
        assert "from one year, 2016" in str(page_section(page, results, "台東縣", 0.7).blocks)


def test_the_left_out_year_is_predicted_without_its_own_yield(tmp_path):
    def held_out(worst):
        yields = {"台東縣": [*YIELDS[:5], worst, *YIELDS[6:]]}
        return priced(tmp_path, {"臺東": STORMS}, yields).typhoon.function.held_out[5]

    real, mild = held_out(4_443), held_out(9_000)
    assert real.predicted == pytest.approx(mild.predicted)
    assert real.actual > mild.actual + 0.3


def test_a_script_for_release_1_1_0_finds_one_whole_charged_row_for_each_region():
    released = (
        "coefficients t_values expected_loss pure_rate premium insured_premium storms_a_year "
        "observed_annual_loss observed_paid_loss annual_loss annual_paid_loss annual_rate "
        "annual_premium annual_insured_premium what_if_loss what_if_indemnity"
    )
    rows = api.price(resource("examples", "typhoon-synthetic.csv"), methods=["typhoon"])["rows"]
    charged = [row for row in rows if row["charged"]]
    assert [row["region"] for row in charged] == sorted({row["region"] for row in rows})
    assert all(row[key] is not None for row in charged for key in released.split())


def test_a_study_without_storms_loads_no_storm_model(data_file):
    script = "import sys; from cropins_gui import api; api.price(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, str(data_file())]
    loaded = subprocess.check_output(command, cwd=EXAMPLE.parents[2], text=True).split()
    assert "cropins_gui.pricing.copula.method" in loaded
    assert "cropins_gui.pricing.typhoon.method" not in loaded


def test_townships_that_repeat_one_stations_years_are_no_further_evidence(tmp_path):
    towns = ("卑南鄉", "鹿野鄉", "東河鄉", "太麻里鄉", "台東市", "關山鎮", "池上鄉", "成功鎮")
    many = {f"台東縣{name}": [y * (10 + n) for y in YIELDS] for n, name in enumerate(towns)}
    one, eight = (
        priced(tmp_path, {"臺東": STORMS}, own).typhoon for own in ({"台東縣": YIELDS}, many)
    )
    assert eight.function.error_ratio == pytest.approx(one.function.error_ratio, rel=1e-4)
    assert eight.function.covariance == pytest.approx(one.function.covariance, rel=1e-4)
    assert eight.single_rate == pytest.approx(one.single_rate, rel=1e-4)


def test_a_typhoon_rate_far_under_the_records_payments_is_named():
    answer = api.price(resource("examples", "typhoon-synthetic.csv"), methods=["typhoon"])
    (told,) = (own["text"] for own in answer["messages"] if own["code"] == "storm-model-far")
    (row,) = (own for own in answer["rows"] if own["charged"] and own["region"] == "宜蘭縣")
    assert row["observed_paid_loss"] > 3 * row["annual_paid_loss"]
    assert told.startswith("宜蘭縣: the typhoon rate is under a third")
