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
    """Return the value that a study has for a setting key."""
    return getattr(getattr(study, _GROUP_OF[key]) if key in _GROUP_OF else study, key)


def plain_settings(study: Study) -> dict[str, Any]:
    """Return every setting of a study as plain JSON values."""
    return {key: to_plain(value_of(study, key)) for key in KEYS}


def with_settings(study: Study, settings: Mapping[str, object]) -> Study:
    """Apply settings, whose values may be typed, plain or text. They amend the programme's."""
    for key in settings:
        if key not in KEYS:
            raise unknown_key(key, KEYS)
    changes = dict(settings)
    if "programme" in changes:
        study = with_programme(study, _programme(changes.pop("programme")))
    if settings.keys() & {"programme", "policy_year", "season"}:
        year = changes.pop("policy_year", study.policy_year)
        crop_season = from_plain(str, changes.get("season", study.reading.season), "season")
        study = _for_season(
            study, from_plain(_HINTS["policy_year"], year, "policy_year"), crop_season
        )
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


def _for_season(study: Study, year: int | None, crop_season: str) -> Study:
    """With the programme's amounts and level for that season, but for any that the user changed."""
    contract = study.contract
    if study.programme:
        old = study.programme.in_season(study.policy_year, study.reading.season).contract
        new = study.programme.in_season(year, crop_season).contract
        untouched = {
            key: getattr(new, key)
            for key in ("lump_sum", "level_prices", "contract_price", "coverage")
            # A study that was given its crop season before its programme has every level.
            if getattr(contract, key) == getattr(old, key)
            or (key == "coverage" and contract.coverage == study.programme.coverage)
        }
        contract = replace(contract, **untouched)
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
    """Read a TOML file of settings."""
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
