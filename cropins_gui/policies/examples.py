"""Seasons to practise on. Every name, place and figure in them is made up."""

from dataclasses import replace

from cropins_gui.i18n import tr
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import YES, Entry, Outcome, RateRow

_YEAR = 2025
_TOWNSHIPS = ("甲鄉", "乙鄉", "丙鄉")
_PLOTS = 36


def example_season(name: str) -> Season:
    """Make the practice season of rice, if `name` is rice-season, or else that of banana."""
    rice = name == "rice-season"
    programme = presets()["rice-basic" if rice else "banana"]
    source = Source("synthetic", crop=programme.crop, year=_YEAR, crop_season="二期作" * rice)
    if rice:
        rates = [RateRow(place, "", "900", baseline_yield="5000") for place in _TOWNSHIPS]
        figures = [("3900", ""), ("4000", ""), ("4650", "")]
    else:
        rates = [
            RateRow(place, level, str(premium + 1500 * n))
            for n, place in enumerate(_TOWNSHIPS)
            for level, premium in (("300,000", 9000), ("400,000", 24_000), ("500,000", 52_000))
        ]
        figures = [("21000", "17.5"), ("24500", "18"), ("28000", "19")]
    return Season(
        tr("Example association (synthetic)"),
        programme.crop,
        _YEAR,
        source.crop_season,
        programme,
        tuple(rates),
        source,
        tuple(_entry(n, rice) for n in range(1, _PLOTS + 1)),
        (),
        tuple(Outcome(place, *own) for place, own in zip(_TOWNSHIPS, figures, strict=True)),
        source,
        synthetic_roster=True,
    )


def _entry(n: int, rice: bool) -> Entry:
    farmer = n - n // 4  # Every third farmer has a second plot.
    entry = Entry(
        f"{_YEAR - 1911}-{farmer:04}",
        f"農戶{farmer:03}",
        _TOWNSHIPS[farmer % 3],
        "示範段",
        f"{n * 7:04}-0000",
        f"{0.2 + n * 37 % 100 / 80:.4f}",
        applicant=f"F{farmer:03}",
        account=f"00000-00-{farmer:07}",
        phone=f"0900-000-{farmer:03}",
    )
    if rice:
        return replace(entry, relief="3000" if n % 5 == 0 else "")
    return replace(
        entry,
        level=("400,000", "500,000", "300,000", "500,000")[farmer % 4],
        conditions="產銷履歷" if farmer % 7 == 0 else "",
        paid="" if farmer % 12 == 2 else YES,
    )
