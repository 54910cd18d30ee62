"""Container numbers as ISO 6346 has them: four letters, six digits and a check digit."""

import re
from string import ascii_uppercase, digits

_NUMBER = re.compile(r"([A-Z]{4})[ -]?(\d{3}) ?(\d{3})[ /-]?(\d)", re.ASCII | re.IGNORECASE)
_MISTYPED = re.compile(r"[^\W\d]{3}\w{0,2}[ -]?\d[\dOIl /-]{4,9}")
# Letters count up from 10, and leave out the multiples of 11.
_VALUES = dict(zip(digits + ascii_uppercase, (n for n in range(39) if n == 0 or n % 11), strict=True))
_CATEGORIES = "UJZ"


def is_container_number(text: str) -> bool:
    """Whatever its check digit."""
    return _NUMBER.fullmatch(text) is not None


def is_nearly_a_container_number(text: str) -> bool:
    return _MISTYPED.fullmatch(text) is not None


def has_wrong_check_digit(text: str) -> bool:
    match = _NUMBER.fullmatch(text)
    if match is None or match[1][3].upper() not in _CATEGORIES:
        return False
    marks, check = "".join(match.groups()[:-1]).upper(), match[4]
    return sum(_VALUES[mark] << place for place, mark in enumerate(marks)) % 11 % 10 != int(check)
