"""What a band's name and unit say of it."""

import re

_DOMAIN_WORDS = {
    "db": {"db", "decibel", "decibels"},
    "amplitude": {"amplitude", "magnitude"},
    "intensity": {"intensity", "power"},
}


def words_of(text: str) -> set[str]:
    return set(re.findall("[a-z]+", text.lower()))


def domain_named(text: str) -> str | None:
    return next((domain for domain, names in _DOMAIN_WORDS.items() if words_of(text) & names), None)
