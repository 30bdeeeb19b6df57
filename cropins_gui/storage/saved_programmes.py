"""Bringing a programme that an earlier release saved up to date."""

from dataclasses import replace

from cropins_gui.policies.programme import Programme, presets

# The first release cautioned against a limit that had been repealed.
_REPEALED = "自 2026 年起將中央補助限於 60%"


def with_preset_defaults(programme: Programme) -> Programme:
    """Fill in what an earlier release did not save of a preset. No amount changes."""
    same = (p for p in presets().values() if (p.name, p.dated) == (programme.name, programme.dated))
    if (preset := next(same, None)) is None:
        return programme
    programme = replace(
        programme,
        sold_in=programme.sold_in or preset.sold_in,
        varieties=programme.varieties or preset.varieties,
        filing_day_next_month=programme.filing_day_next_month or preset.filing_day_next_month,
    )
    if programme.crop:  # Only the first release saved none.
        return programme
    cautions = {replace(rule, caution=""): rule.caution for rule in preset.rules}
    return replace(
        programme,
        english=preset.english,
        crop=preset.crop,
        price_kind=preset.price_kind,
        insurer_fee_share=preset.insurer_fee_share,
        provisional=tuple(
            key for key in preset.provisional if getattr(programme, key) == getattr(preset, key)
        ),
        rules=tuple(
            replace(rule, caution=cautions.get(replace(rule, caution=""), rule.caution))
            if _REPEALED in rule.caution
            else rule
            for rule in programme.rules
        ),
    )
