"""Which messages a clerk who is looking at one region should read first."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, info
from cropins_gui.pricing.cautions import CODES
from cropins_gui.study import Results


def study_messages(
    results: Results,
    method: str,
    region: str,
    earlier: Iterable[Message] = (),
    shown: Collection[str] = (),
) -> list[Message]:
    """Order a study's messages for someone looking at one method's figures in one region.

    `earlier` come from reading files. The codes in `shown` already stand beside the figure.
    """
    own = results.methods[method].messages if method in results.methods else ()
    aside = {m for result in results.methods.values() for m in result.messages if m not in own}
    aside.update(message for message in results.messages if message.code in CODES)
    cautions = results.cautions.messages(method, region)
    regions = results.regions if results.priced else ()
    return for_region(
        [*earlier, *results.messages, *cautions], region, regions, aside - {*cautions}, shown
    )


def for_region(
    messages: Iterable[Message],
    region: str,
    regions: Collection[str],
    aside: Collection[Message] = (),
    shown: Collection[str] = (),
) -> list[Message]:
    """Put the region's and the whole study's messages first, then others' and those `aside`.

    Where only the latter are grave, a line that counts them leads.
    """
    first: list[Message] = []
    far: list[Message] = []
    known = set(regions)
    for message in dict.fromkeys(messages):
        named = known.intersection(_names(message.text))
        if message in aside or (named and region not in named):
            far.append(message)
        else:
            first.append(replace(message, text=_leading_with(region, message.text)))
    first.sort(key=lambda message: message.rank)
    far.sort(key=lambda message: message.rank)
    grave = sum(message.level != "info" for message in far)
    if (far and not first) or (grave and first[0].level == "info"):
        count = info(
            "other-regions",
            "{region} has no warning of its own. Messages on other regions or methods: {count}.",
            region=region,
            count=len(far),
        )
        first.insert(0, count)
    return sorted(first, key=lambda message: message.code in shown) + far


def _names(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Text | list | tuple):
        for item in value.values.values() if isinstance(value, Text) else value:
            yield from _names(item)


def _leading_with(region: str, text: Text) -> Text:
    """A long list is cut when shown, so the region goes first in it."""
    lists = {key: value for key, value in text.values.items() if isinstance(value, list | tuple)}
    if len(lists) != 1:  # Two lists may be read side by side.
        return text
    ((key, items),) = lists.items()
    ordered = type(items)(sorted(items, key=lambda item: region not in _names(item)))
    return text.with_values(**{key: ordered})
