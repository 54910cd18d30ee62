"""From bytes to text, however an editor saved them."""

import json
import re

from app.documents.faults import Fault, InputError

_ARCHIVES = {b"\x1f\x8b": "gzip data", b"PK\x03\x04": "a zip archive or a spreadsheet"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SNIFFED = 1024


def decode_text(data: bytes) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    for signature, name in _ARCHIVES.items():
        if data.startswith(signature):
            raise InputError([Fault("", f"is {name}, not text")])
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = _after_failure(data, encoding, error)
    if _CONTROL.search(text, 0, _SNIFFED):
        raise InputError([Fault("", "is binary data, not text")])
    # A file that is converted twice gets a second mark.
    return text.lstrip("\ufeff")


def _after_failure(data: bytes, encoding: str, error: UnicodeDecodeError) -> str:
    # One last accent after plain ASCII is as likely Windows-1252 as a cut.
    surely_unicode = encoding != "utf-8" or not data[: error.start].isascii()
    if surely_unicode and error.reason in ("unexpected end of data", "truncated data"):
        raise InputError([Fault("", "ends inside a character; it looks truncated or binary")])
    if encoding != "utf-8":
        name = encoding[:6].upper().rstrip("-")
        raise InputError([Fault("", f"is binary data, or {name} text damaged at byte {error.start:,}")])
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError([Fault("", "is binary data, or text in an unknown encoding; use UTF-8")]) from None
