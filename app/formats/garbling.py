"""Whether text that was read as Windows-1252 is likely to be in another code page.

Western languages put an accent here and there among plain letters. Cyrillic, Greek, Chinese and Korean come
out as runs of accents and signs.
"""

import re

from app.formats.container_numbers import is_nearly_a_container_number

_PUNCTUATION = "\xa0°º€\u2013\u2014\u2018\u2019\u201c\u201d\u201e"
_WORD = re.compile(rf"(?:[A-Za-z]|[^\x00-\x7f{_PUNCTUATION}])+")
_ACCENTED = "à-öø-ÿßšžœ"
_USUAL_PAIR = "ç[ãõ]|[äöü]ß|ää|öö|éé|ñ[áéíóú]|[áéíóú]ñ"
_WESTERN_WORD = re.compile(rf"(?=.*[a-z])(?:[a-z]|(?:{_USUAL_PAIR}|[{_ACCENTED}])(?![^a-z]))+")
_PUNCTUATION_IN_A_RUN = re.compile(r"[°º€][^\x00-\x7f\xa0]|[^\x00-\x7f\xa0][°º€]")
_LONG_RUN = re.compile(r"[\xa1-\xff]{4}")


def is_garbled(text: str) -> bool:
    if text.isascii():
        return False
    if is_nearly_a_container_number(text) or _PUNCTUATION_IN_A_RUN.search(text):
        return True
    return not all(_WESTERN_WORD.fullmatch(word.lower()) for word in _WORD.findall(text))


def is_surely_garbled(text: str) -> bool:
    """Then no accent elsewhere in its file can be trusted either."""
    return any(len(set(run)) > 1 for run in _LONG_RUN.findall(text))
