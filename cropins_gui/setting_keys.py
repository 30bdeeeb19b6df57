"""A study's settings as flat keys: for `--set`, a settings file, the saved file and the window.

A key is the name of a field of `Study` or of one of its groups of options.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, get_type_hints

from cropins_gui.codec import from_plain, to_plain, unknown_key
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.study import Study, with_programme

_NO_SETTINGS = ("grids", "saved")
_HINTS = {name: hint for name, hint in get_type_hints(Study).items() if name not in _NO_SETTINGS}
GROUPS = {name: hint for name, hint in _HINTS.items() if is_dataclass(hint)}
_GROUP_OF = {field.name: group for group, kind in GROUPS.items() for field in fields(kind)}
KEYS = [*_GROUP_OF, *(name for name in _HINTS if name not in GROUPS)]


def value_of(study: Study, key: str) -> Any:
    return getattr(getattr(study, _GROUP_OF[key]) if key in _GROUP_OF else study, key)


def plain_settings(study: Study) -> dict[str, Any]:
    return {key: to_plain(value_of(study, key)) for key in KEYS}


def with_settings(study: Study, settings: Mapping[str, object]) -> Study:
    """Values may be typed, plain or text. Other keys amend a programme and its year's amounts."""
    for key in settings:
        if key not in KEYS:
            raise unknown_key(key, KEYS)
    changes = dict(settings)
    if "programme" in changes:
        study = with_programme(study, _programme(changes.pop("programme")))
    if "policy_year" in changes:
        year = from_plain(_HINTS["policy_year"], changes.pop("policy_year"), "policy_year")
        study = _with_policy_year(study, year)
    if "coverage" in changes:
        changes.setdefault("guarantees", ())  # Fixed amounts would silently win over it.
    if "contract_price" in changes:
        changes.setdefault("level_prices", ())
    values = {
        key: from_plain(_HINTS[key], plain, key) for key, plain in changes.items() if key in _HINTS
    }
    for group, kind in GROUPS.items():
        hints = get_type_hints(kind)
        own = {key: from_plain(hints[key], changes[key], key) for key in changes if key in hints}
        if own:
            values[group] = replace(getattr(study, group), **own)
    return replace(study, **values)


def _with_policy_year(study: Study, year: int | None) -> Study:
    """With the programme's amounts for that year, but for any that the user has changed."""
    contract = study.contract
    if study.programme:
        old, new = (study.programme.in_year(own) for own in (study.policy_year, year))
        if contract.lump_sum == old.lump_sum:
            contract = replace(contract, lump_sum=new.lump_sum)
        if contract.level_prices == old.level_prices:
            contract = replace(contract, level_prices=new.level_prices)
    return replace(study, policy_year=year, contract=contract)


def _programme(plain: object) -> Programme | None:
    if plain in (None, "", "none"):
        return None
    if not isinstance(plain, str) or plain.lstrip().startswith("{"):
        return from_plain(Programme, plain, "programme")
    if plain not in presets():
        raise Refusal(
            error("bad-setting", "Choose a programme from: {known}.", known=list(presets()))
        )
    return presets()[plain]


def read_settings(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as problem:
        raise Refusal(
            error(
                "bad-settings-file",
                "The settings file {file} cannot be read ({cause}). It must be TOML in UTF-8.",
                file=path.name,
                cause=problem.strerror if isinstance(problem, OSError) else str(problem),
            )
        ) from None
