"""From bytes to text, however an editor saved them."""

import codecs
import json
import re
from typing import NamedTuple

from app.documents.faults import Fault, InputError

DAMAGE = "\ufffd"

_ARCHIVES = {b"\x1f\x8b": "gzip data", b"PK\x03\x04": "a zip archive or a spreadsheet"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SNIFFED = 1024


class Decoded(NamedTuple):
    text: str
    code_page_assumed: bool = False
    """It is no Unicode, and was read as Windows-1252."""
    damaged: bool = False
    """It is UTF-8 with stray bytes, each of which is now `DAMAGE`."""


def decode_text(data: bytes) -> str:
    return undamaged(decode(data)).text


def undamaged(decoded: Decoded) -> Decoded:
    if decoded.damaged:
        line = decoded.text.count("\n", 0, decoded.text.index(DAMAGE)) + 1
        raise InputError([Fault("", f"is UTF-8 text damaged in line {line:,}; type that line again")])
    return decoded


def decode(data: bytes) -> Decoded:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    for signature, name in _ARCHIVES.items():
        if data.startswith(signature):
            raise InputError([Fault("", f"is {name}, not text")])
    encoding = json.detect_encoding(data)
    try:
        decoded = Decoded(data.decode(encoding))
    except UnicodeDecodeError as error:
        decoded = _after_failure(data, encoding, error)
    if _CONTROL.search(decoded.text, 0, _SNIFFED):
        raise InputError([Fault("", "is binary data, not text")])
    # A file that is converted twice gets a second mark.
    return decoded._replace(text=decoded.text.lstrip("\ufeff"))


def _after_failure(data: bytes, encoding: str, error: UnicodeDecodeError) -> Decoded:
    # One last accent after plain ASCII is as likely Windows-1252 as a cut.
    surely_unicode = encoding != "utf-8" or not data[: error.start].isascii()
    if surely_unicode and error.reason in ("unexpected end of data", "truncated data"):
        raise InputError([Fault("", "ends inside a character; it looks truncated or binary")])
    if not encoding.startswith("utf-8"):
        name = encoding[:6].upper()
        raise InputError([Fault("", f"is binary data, or {name} text damaged at byte {error.start:,}")])
    text = data.decode("utf-8", "replace")
    stray = text.count(DAMAGE)
    # In any code page, fewer bytes happen to form UTF-8 characters than fail to.
    if data.startswith(codecs.BOM_UTF8) or len(text) - len(text.encode("ascii", "ignore")) - stray >= stray:
        return Decoded(text, damaged=True)
    try:
        return Decoded(data.decode("cp1252"), code_page_assumed=True)
    except UnicodeDecodeError:
        raise InputError([Fault("", "is binary data, or text in an unknown encoding; use UTF-8")]) from None
