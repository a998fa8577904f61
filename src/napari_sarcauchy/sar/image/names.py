"""What the names of a band, of its unit and of its file say of it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

_DOMAINS = {
    "db": "db decibel decibels",
    "amplitude": "amplitude magnitude amp",
    "intensity": "intensity power linear natural pow",
}
_COEFFICIENTS = "sigma gamma beta backscatter backscattering nrcs sigmanought"
_KIND_OF_UNIT = {
    "angle": "deg degree degrees",
    "phase": "phase",
    "height": "m meter meters metre metres km",
    "mask": "class bit flag flags",
    "other": "coherence real imaginary",
}
_KIND_OF_NAME = {
    "mask": "mask datamask layover shadow flag flags quality qa qc label labels class landcover ls",
    "phase": "phase pha unw arg",
    "angle": "angle incidence inc lia eia theta heading",
    "height": "height elevation dem dsm dtm hgt altitude",
    "other": """coherence coh corr latitude longitude lat lon area looks anf ratio entropy anisotropy alpha
    displacement factor""",
}
_PRODUCTS = {
    r"OPERA_L2_RTC-S1_.*_[HV]{2}$": "intensity",
    r"[ie]w-[hv]{2}\.rtc$": "intensity",  # Planetary Computer
    r"S1._.*_RTC\d\d_._[gs]p[uw]": "intensity",  # HyP3
    r"S1._.*_RTC\d\d_._[gs]a[uw]": "amplitude",
    r"S1._.*_RTC\d\d_._[gs]d[uw]": "db",
}
_POLARISATION = re.compile(r"(?<![A-Z])([HV]{2}|[RLC][HV])\1?(?![A-Z])")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_DATE = re.compile(
    r"(?<!\d)((?:19|20)\d\d)([-_]?)(\d\d)\2(\d\d)(?:[T_ -]?(\d\d)[:_-]?(\d\d)(?:[:_-]?(\d\d(?:\.\d+)?))?)?(?!\d)", re.I
)
_SNAP_DATE = re.compile(rf"(?<!\d)(\d\d)-?({_MONTHS.replace(' ', '|')})-?(\d{{4}})", re.I)


def words_of(text: str) -> list[str]:
    """Split at anything but a letter, and between the words of camelCase."""
    return re.findall("[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())


def domain_named(text: str) -> str | None:
    return _named(_DOMAINS, words_of(text))


def is_coefficient(text: str) -> bool:
    """Tell whether a name is that of σ⁰ or its like, which is intensity or dB but never amplitude."""
    return bool(set(words_of(text)) & set(_COEFFICIENTS.split()))


def domain_of_product(stem: str) -> str | None:
    return next((domain for pattern, domain in _PRODUCTS.items() if re.match(pattern, stem)), None)


def kind_named(label: str, unit: str) -> str | None:
    """Return the kind of a band that is not backscatter."""
    words, of_unit = words_of(label), words_of(unit)
    named = _named(_KIND_OF_NAME, words)
    if kind := _named(_KIND_OF_UNIT, of_unit if len(of_unit) == 1 and not re.search(r"\d", unit) else []):
        return "phase" if named == "phase" else kind
    if {"rad", "radian", "radians"} & set(of_unit):
        return "angle" if named == "angle" else "phase"
    # In a name such as Sigma0_VV_mask, the last word tells.
    if domain_named(unit) or ((is_coefficient(label) or domain_named(label)) and not _named(_KIND_OF_NAME, words[-1:])):
        return None
    return named if named != "other" or "coherence" in words or not domain_named(label) else None


def kind_of_file(stem: str) -> str | None:
    """A file is named for many things, so only its last word counts. HyP3 puts "map" after that."""
    return _named(
        _KIND_OF_NAME, words_of(stem.removesuffix("_map").partition("_rtc_anf")[0] + " anf" * ("_rtc_anf" in stem))[-1:]
    )


def polarisation_in(text: str) -> str | None:
    """Return the one polarisation that a text names. The covariance term HHHH is HH."""
    found = {each for each in _POLARISATION.findall(text.upper()) if each != "CH" or each in text}  # ch is a channel
    return found.pop() if len(found) == 1 else None


def date_in(text: str) -> datetime | None:
    """Return the first date in a text, with its time if that follows."""
    text = _SNAP_DATE.sub(lambda m: f"{m[3]}-{_MONTHS.split().index(m[2].lower()) + 1:02}-{m[1]}", text)
    for year, _, *others, seconds in _DATE.findall(text):
        month, day, hour, minute = (int(each or 0) for each in others)
        with suppress(ValueError):
            return datetime(int(year), month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=float(seconds or 0))
    return None


def is_credit(note: str) -> bool:
    """Tell whether a scene's note says whose data it is."""
    return bool(re.match(r"Contains modified |Image by |©", note))


def _named(table: Mapping[str, str], words: Sequence[str]) -> str | None:
    return next((meaning for meaning, names in table.items() if set(words) & set(names.split())), None)
