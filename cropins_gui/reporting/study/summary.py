"""The first and last sheets of the workbook: what was priced, with which settings and warnings."""

import json
from collections.abc import Sequence

from cropins_gui import __version__
from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.messages import LEVEL_TITLES, Message
from cropins_gui.pricing.comparison import premium
from cropins_gui.pricing.display_names import TREND_NAMES
from cropins_gui.pricing.methods import METHODS
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import RATE, WHOLE, Block, Column, Section, Table, Value
from cropins_gui.reporting.study.cautions import with_cautions
from cropins_gui.setting_keys import plain_settings
from cropins_gui.study import Results, Study

_LONGEST_VALUE = 300


def summary_section(results: Results) -> Section:
    """Make the full workbook's first sheet: what was priced, and the premiums at one level."""
    blocks: list[Block] = list(_facts(results))
    if results.methods:
        blocks.append(_headline(results))
    return Section(tr("Summary"), blocks)


def _subject(imported: Imported) -> str:
    """Which crop and which prices, without which a printed table could be taken for another."""
    choices, reading = imported.choices, imported.reading
    told = []
    if crop := choices.crop_name:
        told.append(tr("Crop: {crop}.", crop=crop))
    if season := choices.season.chosen:
        told.append(tr("Season: {season}.", season=season))
    if markets := choices.chosen_markets or choices.markets:
        told.append(tr("Markets: {markets}.", markets=markets))
    if imported.has_dated_prices:
        first, last = reading.price_months
        told.append(tr("Prices are the mean of months {first} to {last}.", first=first, last=last))
    if reading.cpi:
        told.append(tr("Prices are adjusted for inflation."))
    return sentences(*told)


def basis(results: Results) -> list[str]:
    """List what the figures rest on, a sentence each."""
    facts = [subject] if (subject := _subject(results.imported)) else []
    facts += [str(own.text) for own in results.messages if own.code == "farm-gate-ratio"]
    if years := [year for region in results.history.priceable for year in region.years]:
        facts.append(
            tr(
                "Policy year {year}, priced from the data of {first} to {last}.",
                year=Year(results.study.policy_year or max(years) + 1),
                first=Year(min(years)),
                last=Year(max(years)),
            )
        )
    if programme := results.study.programme:
        facts.append(tr("Programme: {name}.", name=programme.title))
    return facts + set_by_hand(results)


def set_by_hand(results: Results) -> list[str]:
    """List the return periods and start years that an expert set, a sentence each."""
    codes = ("return-period-set", "starts-late")
    return [str(own.text) for own in results.messages if own.code in codes]


def _facts(results: Results) -> list[str]:
    facts = basis(results)
    facts += [
        tr("{method}: {suits}", method=METHODS[name].title, suits=METHODS[name].suits)
        for name in results.methods
    ]
    if not results.priced:
        facts.append(tr("This workbook holds only data and settings. Open it to compute rates."))
    if count := sum(message.level != "info" for message in results.messages):
        facts.append(tr("Warnings to read first: {count}, on the Messages sheet.", count=count))
    return [*facts, reopening(results.study)]


def reopening(study: Study) -> str:
    """Say which version and seed made a workbook, and that the program can open it again."""
    return tr(
        "Program version {version}, random seed {seed}. Open this workbook in the program to go "
        "on working; changes made in Excel are not read back.",
        version=__version__,
        seed=study.settings.seed,
    )


def _headline(results: Results) -> Table:
    study = results.study
    method, result = next(iter(results.methods.items()))
    level = results.usual_level
    rates = [rate for rate in result.rates if rate.level == level]
    columns = [
        insurance_columns.region_column(),
        insurance_columns.guarantee_column(study.contract),
        insurance_columns.gross_rate_column(),
        insurance_columns.premium_column(),
        insurance_columns.how_often_column(),
        Column(tr("90% interval of the gross rate")),
    ]
    rows: list[list[Value]] = []
    for rate in rates:
        prices = (study.loadings.gross_rate(rate.pure_rate), premium(rate, study.loadings))
        ends = [study.loadings.gross_rate(end) for end in (rate.low, rate.high) if end is not None]
        shown = (insurance_columns.unless_lossless(method, rate, price) for price in prices)
        often, interval = (
            insurance_columns.how_often(rate.frequency),
            " – ".join(map(RATE.show, ends)),
        )
        rows.append([rate.region, rate.guarantee, *shown, often, interval])
    width = len(columns) - (not any(row[-1] for row in rows))
    title = tr(
        "Premiums at {level} ({method})",
        level=insurance_columns.level_title(study.contract, level),
        method=METHODS[method].title,
    )
    table = Table(title, columns[:width], [row[:width] for row in rows])
    return with_cautions(results, table, ((method, rate.region, [level]) for rate in rates))


def settings_section(study: Study) -> Section:
    """List the main settings in words, then every key as `--set` takes it."""
    contract, loadings, settings = study.contract, study.loadings, study.settings
    levels = ", ".join(insurance_columns.level_title(contract, level) for level in contract.levels)
    main = [
        [tr("Program version"), __version__],
        [tr("Random seed"), str(settings.seed)],
        [insurance_columns.coverage_column(contract).title, levels],
        [tr("Safety loading"), RATE.show(loadings.safety)],
        [tr("Expense ratio"), RATE.show(loadings.expense)],
        [tr("Surplus ratio"), RATE.show(loadings.surplus)],
        [tr("Payment cap"), WHOLE.show(contract.cap) if contract.cap else tr("No cap")],
        [tr("Programme"), study.programme.title if study.programme else tr("No programme")],
        [tr("Trend"), str(TREND_NAMES[settings.detrend])],
    ]
    usual = plain_settings(Study())
    keys = [
        [key, _text(value), "" if value == usual[key] else tr("Changed")]
        for key, value in plain_settings(study).items()
    ]
    item, value = Column(tr("Item")), Column(tr("Value"))
    return Section(
        tr("Settings"),
        [
            Table(tr("Settings"), [item, value], main),
            Table(tr("All settings by key"), [item, value, Column(tr("Note"))], keys),
        ],
    )


def _text(value: object) -> str:
    if value is None or value == []:
        return ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def messages_section(messages: Sequence[Message]) -> Section:
    """List the messages with their kinds and codes."""
    title = tr("Messages")
    if not messages:
        return Section(title, [tr("There are no warnings.")])
    rows = [[str(LEVEL_TITLES[m.level]), str(m.text), m.code] for m in messages]
    columns = [Column(tr("Kind")), Column(tr("Message")), Column(tr("Code"))]
    return Section(title, [Table(title, columns, rows)])
