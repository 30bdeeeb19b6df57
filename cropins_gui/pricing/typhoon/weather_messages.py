"""What limits a rate that comes from station records, and why there is none."""

from collections.abc import Iterator, Mapping

from cropins_gui.messages import Message, error, info, warning
from cropins_gui.pricing.history import FEWEST_YEARS, History
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.estimate import recorded_storms
from cropins_gui.pricing.typhoon.index_cover import IndexRate
from cropins_gui.pricing.typhoon.messages import ADVISED_STORM_YEARS
from cropins_gui.pricing.typhoon.tiers import BEAUFORT
from cropins_gui.pricing.typhoon.yearly import YearlyFunction
from cropins_gui.stats.extremes import FEWEST_VALUES


def yearly_messages(
    history: History, function: YearlyFunction | None, terms: TyphoonTerms
) -> list[Message]:
    """Name the regions that have a station but too few years, and the stations that are short."""
    fitted, messages = function.regions if function else (), []
    if names := [n for n in history.station_of if n in history.yields and n not in fitted]:
        messages.append(
            warning(
                "storm-too-few-years",
                "{regions}: no typhoon loss is estimated. It needs {needed} years that have both "
                "a yield and the station's storms. Add more years of either.",
                regions=names,
                needed=FEWEST_YEARS,
            )
        )
    stations = (history.weather[history.station_of[name]] for name in fitted)
    lengths = {own.name: len(own.storms_by_year(terms.storm_months)) for own in stations}
    return [*messages, *_short_records(lengths)]


def index_messages(index: Mapping[str, IndexRate], terms: TyphoonTerms) -> list[Message]:
    """Say what is doubtful in the tiers, and in the stations' records."""
    messages = list(
        _short_records({name: len(own.paid) for name, own in index.items() if own.fitted})
    )
    if terms.wind_scale == "m/s" and any(tier[0] < BEAUFORT[8] for tier in terms.wind_payouts):
        messages.append(
            warning(
                "tier-below-gale",
                "A wind tier is under 17.2 m/s, which most storms reach. If the policy gives "
                "Beaufort forces, change the wind scale.",
            ).about("wind_scale")
        )
    if names := [name for name, own in index.items() if not own.fitted]:
        messages.append(
            warning(
                "index-too-few-storms",
                "{stations}: index cover has no fitted rate. It needs at least {needed} storms "
                "with differing readings. Add more years of weather.",
                stations=names,
                needed=FEWEST_VALUES,
            )
        )
    if counts := [f"{name} {len(own.unknown)}" for name, own in index.items() if own.unknown]:
        messages.append(
            info(
                "index-unknown-readings",
                "Storms that lack a reading, which then pays nothing: {counts}. If any was a "
                "severe one, the index rate is too low.",
                counts=counts,
            )
        )
    return messages


def storm_messages(history: History, terms: TyphoonTerms) -> list[Message]:
    """Say so if the storm to estimate is not on record."""
    if not terms.what_if_storm or terms.what_if_storm in recorded_storms(history):
        return []
    return [
        warning(
            "storm-not-on-record",
            "No region's station has the storm “{storm}”, so its loss is not estimated. Choose "
            "another, by year and name, or type the gust and rain.",
            storm=terms.what_if_storm,
        ).about("what_if_storm")
    ]


def no_storms(history: History) -> Message:
    """Say what typhoon cover lacks."""
    if history.weather:
        return error(
            "no-storms",
            "Weather alone gives no typhoon loss. Add yearly yields or a table of storm losses, "
            "and give each region a station.",
        )
    return error(
        "no-storms",
        "No storm records were read. Typhoon pricing needs station weather with yearly yields, or "
        "a table of storm losses as in the typhoon template.",
    )


def weather_alone() -> Message:
    """Say what can be done with weather and nothing else."""
    return info(
        "weather-alone",
        "Only weather was read. Type a policy's tiers to price index cover, or add yearly yields "
        "to estimate typhoon losses.",
    ).about("wind_payouts")


def no_index(history: History, terms: TyphoonTerms) -> Message:
    """Say what index cover lacks."""
    if history.weather and not terms.tiers():
        return error("no-tiers", "Index cover needs the policy's tiers of wind or of rain.").about(
            "wind_payouts"
        )
    return error(
        "no-weather",
        "Index cover needs a station's gust or rain in at least {needed} storms. Add a table of "
        "storms by station, or daily records with the list of warnings.",
        needed=FEWEST_VALUES,
    )


def _short_records(lengths: Mapping[str, int]) -> Iterator[Message]:
    if names := [name for name, years in lengths.items() if years < ADVISED_STORM_YEARS]:
        yield warning(
            "storm-short-record",
            "{stations}: the weather record is under {advised} years long and may miss the rare "
            "severe storm, or count one too often. Add more years.",
            stations=names,
            advised=ADVISED_STORM_YEARS,
        )
