"""Units of length, however a file spells them."""

import re
from functools import cache

_ALIASES = {
    "us_survey_foot": "survey_foot",
    "us_survey_feet": "survey_foot",
    "us_ft": "survey_foot",
    "ftus": "survey_foot",
}


@cache
def metres_in(unit: str) -> float | None:
    """Return None for anything that is no length."""
    name = re.sub(r"[\s-]+", "_", unit.strip().lower())
    if name == "m":  # the usual one is spared the library's start
        return 1.0
    import pint

    registry = pint.get_application_registry()
    try:  # a bare name is looked up, so that no expression is ever worked out
        return float(registry.Quantity(1, registry.get_name(_ALIASES.get(name, name))).m_as("m"))
    except pint.PintError:
        return None
