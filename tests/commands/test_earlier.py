"""Today's premiums against an earlier file's, and against those that a study was saved with."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from cropins_gui import api
from cropins_gui.jobs import Job
from cropins_gui.policies.premium_change import Basis, Earlier, changes, earlier_messages
from cropins_gui.pricing.figures import Figure
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.reporting.study.earlier_premiums import change_section, differences_section
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study import saved_figures
from cropins_gui.storage.study.earlier_premiums import read_earlier
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, compute

RELEASED = Path(__file__).parents[1] / "storage" / "fixtures" / "study-v1.xlsx"
QUICK = ("--method=historical", "--set=coverage=0.9,1")
PARTS = ("from_guarantee", "from_risk", "from_loadings")


def figure(guarantee, pure, gross, region="甲鄉"):
    return Figure("copula", region, 0.9, guarantee, pure, gross, guarantee and guarantee * gross)


def between(old, new, safety=0.125):
    """With the expense of a tenth, the earlier pure rate was loaded by 1.25."""
    (change,) = changes(Earlier("old.xlsx", (old,), loadings=Loadings(safety)), "copula", [new])
    return change


def told(answer, code):
    return [message["text"] for message in answer["messages"] if message["code"] == code]


def test_a_change_worked_by_hand():
    # 100,000 more at 5%; one more point on 600,000 at a loading of 1.25; then 1.25 becomes 1.5.
    change = between(figure(500_000, 0.04, 0.05), figure(600_000, 0.05, 0.075))
    assert (change.before, change.after) == (25_000, 45_000)
    assert (change.guarantee, change.risk, change.loadings) == (5_000, 7_500, 7_500)


terms = st.tuples(
    st.floats(1e3, 2e6), st.floats(0, 0.5).map(lambda n: round(n, 6)), st.floats(0, 1)
)


@given(terms, terms, st.sets(st.integers(0, 2)))
def test_the_parts_add_up_and_what_did_not_move_has_none(old, new, unmoved):
    new = [old[place] if place in unmoved else new[place] for place in range(3)]
    figures = (figure(g, p, Loadings(s).gross_rate(p)) for g, p, s in (old, new))
    change = between(*figures, safety=old[2])
    parts = [change.guarantee, change.risk, change.loadings]
    assert sum(parts) == change.after - change.before
    assert all(isinstance(part, int) for part in parts)
    assert [parts[place] for place in unmoved] == [0] * len(unmoved)


def test_without_money_the_gross_rates_are_compared():
    change = between(figure(90_000, 0.04, 0.05), figure(None, 0.06, 0.09))
    assert not change.in_money
    assert [change.guarantee, change.risk, change.loadings] == pytest.approx([0, 0.025, 0.015])


def test_a_township_pairs_with_its_full_name_only_if_that_is_unmistakable():
    old = tuple(figure(1e5, 0.1, 0.1, name) for name in ("卑南鄉", "東區"))
    new = [figure(1e5, 0.1, 0.1, name) for name in ("台東縣卑南鄉", "台南市東區", "台中市東區")]
    assert [own.now.region for own in changes(Earlier("a", old), "copula", new)] == ["台東縣卑南鄉"]


def test_last_years_study_is_compared_by_what_it_showed(run, data_file, tmp_path):
    data, old = data_file(), tmp_path / "old.xlsx"
    _, before = run("price", data, *QUICK, "--set=policy_year=2019", "--out", old)
    _, now = run("price", data, *QUICK, "--set=safety=0.3", "--earlier", old)
    assert len(now["change"]) == 6
    for change, first, last in zip(now["change"], before["rows"], now["rows"], strict=True):
        assert (change["earlier"], change["now"]) == tuple(
            round(r["premium"]) for r in (first, last)
        )
        assert sum(change[part] for part in PARTS) == change["change"]
        grown = (last["guarantee"] - first["guarantee"]) * first["gross_rate"]
        assert change["from_guarantee"] == pytest.approx(grown, abs=1)
        assert change["from_loadings"] == pytest.approx(last["premium"] * 0.2 / 1.3, abs=1)
    keys = {"methods": ["historical"], "coverage": [0.9, 1], "safety": 0.3}
    assert api.price(data, earlier=old, **keys)["change"] == now["change"]


def test_the_comparison_is_saved_with_the_study(run, data_file, tmp_path):
    old, new = tmp_path / "old.xlsx", tmp_path / "new.xlsx"
    run("price", data_file(), *QUICK, "--set=policy_year=2019", "--out", old)
    _, first = run("price", data_file(), *QUICK, "--earlier", old, "--out", new)
    assert "Change since earlier rates" in load_workbook(new).sheetnames
    assert run("price", data_file(), *QUICK, "--earlier", old, "--out", old)[0] == 2
    old.unlink()
    assert run("price", new)[1]["change"] == first["change"]


def test_a_change_of_terms_is_not_passed_off_as_one_of_risk(run, data_file, tmp_path):
    old, new = tmp_path / "old.xlsx", tmp_path / "new.xlsx"
    run("price", data_file(), *QUICK, "--set=cap=50000", "--out", old)
    asked = ("price", data_file(), *QUICK, "--earlier", old)
    assert not told(run(*asked, "--set=cap=50000", "--set=safety=0.3")[1], "earlier-other-terms")
    run(*asked, "--set=farm_gate_ratio=0.7", "--out", new)
    (text,) = told(run("price", new)[1], "earlier-other-terms")
    assert "(Payment cap, Farm-gate ÷ wholesale price)" in text


def test_an_announced_table_is_split_as_far_as_it_tells(data_file, tmp_path):
    path = tmp_path / "rates.csv"
    lines = ["鄉鎮,保障程度,保費,保障收入", "甲鄉,90%,20000,400000", "乙鄉,90%,15000,"]
    path.write_text("\n".join(lines), encoding="utf-8")
    study = open_files([data_file()], Study(), Job()).study
    results = compute(replace(study, earlier=read_earlier(path, Job())))
    text, table, chart = change_section(results, "copula", "甲鄉", 0.9).blocks
    rate = results.methods["copula"].rate("甲鄉", 0.9)
    split, whole = sorted(table.rows, key=lambda row: -row[2])
    assert [column.title for column in table.columns[-2:]] == [
        "From the guarantee",
        "From the rate",
    ]
    assert split[-2] == pytest.approx((rate.guarantee - 400_000) * 0.05, abs=1)
    assert sum(split[-2:]) == split[4]
    assert (whole[2], whole[-2:]) == (15_000, [None, None])
    assert text.startswith("甲鄉 at 90%: premium (NT$/ha) 20,000 before")
    assert "Nothing earlier to compare with: 丙鄉." in table.note
    assert len(chart.curves) == 3
    assert "The earlier file has 甲鄉, 乙鄉, at 90%." in as_text(
        [change_section(results, "copula", "甲鄉", 0.7)]
    )


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["作物,鄉鎮,保障程度,保費", "香蕉,甲鄉,90%,20000"], "earlier-other-subject"),
        (["鄉鎮,保障程度,保費", "丁鄉,90%,20000"], "earlier-nothing-in-common"),
        (["年度,地區,產量", "2020,甲鄉,9000"], "no-premium-table"),
    ],
)
def test_an_earlier_file_that_does_not_fit_is_pointed_out(run, data_file, tmp_path, lines, code):
    path = tmp_path / "rates.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    answer = run("price", data_file(), *QUICK, "--set=programme=sugar-apple", "--earlier", path)[1]
    assert told(answer, code)


def test_a_study_that_reopens_as_saved_says_nothing(run, data_file, tmp_path):
    path = tmp_path / "study.xlsx"
    run("price", data_file(), "--out", path)
    for amended in ([], ["--set=safety=0.5"], ["--method=pooled"]):
        answer = run("price", path, *amended)[1]
        assert (told(answer, "figures-differ"), answer["differences"]) == ([], [])


@pytest.mark.parametrize("keys", [[], ["--set=insured=yield"]])
def test_a_study_saved_with_other_figures_gives_both(run, data_file, tmp_path, monkeypatch, keys):
    path = tmp_path / "study.xlsx"
    with monkeypatch.context() as other:
        other.setattr(Loadings, "gross_rate", lambda _, rate: 2 * rate)
        saved = run("price", data_file(), *QUICK, *keys, "--out", path)[1]["rows"]
    answer = run("price", path)[1]
    worst = max(range(6), key=lambda n: saved[n]["premium"] or saved[n]["gross_rate"])
    key, form = ("gross_rate", ".2%") if keys else ("premium", ",.0f")
    (text,) = told(answer, "figures-differ")
    assert format(saved[worst][key], form) in text
    assert format(answer["rows"][worst][key], form) in text
    paying = [row["premium"] for row in saved if row["pure_rate"]]
    assert [row["saved_premium"] for row in answer["differences"]] == paying


def test_a_released_study_shows_what_its_corrected_rates_were():
    expected = json.loads(RELEASED.with_suffix(".json").read_text(encoding="utf-8"))["pure_rates"]
    study = open_files([RELEASED], Study(), Job()).study
    assert [own.pure_rate for own in study.saved.figures] == pytest.approx(expected, abs=5e-5)
    results = compute(study)
    corrected = [pair.saved for pair in results.differences if pair.saved.method == "historical"]
    beside = results.cautions.at("historical", corrected[0].region, corrected[0].level)
    assert "figures-differ" in [message.code for message in beside]
    assert len(differences_section(results).blocks[1].rows) == len(results.differences) >= 20
    assert differences_section(compute(with_settings(study, {"safety": 0.2}))) is None


def test_a_figure_typed_over_in_a_released_study_is_not_taken_for_a_saved_one(tmp_path):
    path = shutil.copy(RELEASED, tmp_path / "edited.xlsx")
    whole = open_files([path], Study(), Job()).study.saved.figures
    book = load_workbook(path)
    book["費率明細"]["G5"] = 999
    book.save(path)
    assert open_files([path], Study(), Job()).study.saved.figures == whole[1:]


@pytest.mark.parametrize("language", [0, 1])
def test_a_released_typhoon_sheet_gives_each_regions_rate(language):
    name = ("Typhoon premium", "颱風保費")[language]
    header = [
        ("Region", "Annual rate", "Annual pure premium\n(NT$/ha)"),
        ("地區", "年費率", "年純保費\n（元/公頃）"),
    ]
    total = ("All, by area", "全部（面積加權）")[language]
    rows = [(name, "", ""), header[language], ("南投縣", 0.03, 2400.0), (total, 0.02, 1600.0)]
    (own,) = saved_figures.shown_figures({name: [*rows, ("", "", ""), *rows]}, Study())
    assert (own.method, own.region, own.premium) == ("typhoon", "南投縣", 2400)


@pytest.mark.parametrize(
    "text", ["", "!!", "eJwrSS0uAQAEXQHB", saved_figures.packed([Figure("a", "b", 1)])]
)
def test_damaged_figures_are_passed_over(text):
    assert saved_figures.unpacked(text) == ()


@pytest.mark.parametrize("doubt", ["synthetic", "recomputed"])
def test_earlier_premiums_that_were_never_charged_say_so(doubt):
    figures = (figure(500_000, 0.04, 0.05),)
    plain = Earlier("old.xlsx", figures)

    def said(earlier):
        return {own.code for own in earlier_messages(earlier, figures, "", "", Basis())}

    code = {"synthetic": "earlier-synthetic", "recomputed": "earlier-recomputed"}[doubt]
    assert said(replace(plain, **{doubt: True})) - said(plain) == {code}


def test_a_study_of_another_release_says_that_it_was_computed_again(run):
    assert "1.0.0" in told(run("price", RELEASED)[1], "other-release")[0]


def test_two_saved_studies_are_not_priced_as_one(run):
    status, answer = run("price", RELEASED, RELEASED.with_name("study-v2.xlsx"))
    assert (status, len(told(answer, "several-studies"))) == (2, 1)
