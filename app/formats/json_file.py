"""From bytes to JSON data, with errors that say where and why.

The standard parser does the reading. Only a document that it refuses is scanned again, to find the place.
"""

import json
import re
import sys
from collections.abc import Iterator
from typing import Any

from app.documents.faults import Fault, InputError, quote
from app.formats.text import decode_text

# Far above any real document, and far below what would overflow the stack of code that walks one.
DEEPEST = 64

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_STRUCTURE = re.compile(rf"(?P<string>{_STRING})(?P<colon>\s*:)?|[\[\]{{}}]")
_UNFINISHED_VALUE = re.compile(r"-|\.|[eE][-+]?|t|tr|tru|f|fa|fal|fals|n|nu|nul|\\?u[0-9a-fA-F]{0,4}")
_CAUSES = {
    "Expecting value": "expected a value",
    "Expecting ',' delimiter": "expected a comma or a closing bracket",
    "Expecting ':' delimiter": "expected a colon",
    "Expecting property name enclosed in double quotes": "expected a key in double quotes",
    "Extra data": "more text follows the end of the document",
    "Invalid control character at": "a string is not closed, or holds a raw line break or control character",
    "Invalid \\escape": "a backslash in a string must be doubled",
}


class _StructureError(Exception):
    """A key is repeated or the nesting is too deep, at a place not yet known."""


def decode_json(data: bytes) -> Any:
    """NaN and infinities pass through, so that validation can name their field."""
    text = decode_text(data)
    if not text or text.isspace():
        raise InputError([Fault("", "is empty; expected a JSON document")])
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        _refuse_deep(document)
    except json.JSONDecodeError as error:
        place, cause = _syntax_fault(error)
    except (_StructureError, RecursionError):
        place, cause = next(_structure_faults(text), (0, "the nesting is too deep"))
    except ValueError:
        place, cause = _long_number_fault(text)
    else:
        return document
    line, column = text.count("\n", 0, place) + 1, place - text.rfind("\n", 0, place)
    raise InputError([Fault("", f"invalid JSON at line {line}, column {column}: {cause}")])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _StructureError
    return members


def _refuse_deep(document: Any) -> None:
    level = [[document]]
    for _ in range(DEEPEST + 1):
        level = [inner for values in level for inner in _nested_in(values)]
    if level:
        raise _StructureError


def _nested_in(values: Any) -> list[Any]:
    # The rows of a matrix hold nearly all of a large document, and this passes over them at C speed.
    if {list, dict}.isdisjoint(map(type, values)):
        return []
    return [v.values() if type(v) is dict else v for v in values if type(v) in (list, dict)]


def _syntax_fault(error: json.JSONDecodeError) -> tuple[int, str]:
    text, rest = error.doc, error.doc[error.pos :].rstrip()
    cut_in_a_value = error.msg != "Extra data" and _UNFINISHED_VALUE.fullmatch(rest)
    if not rest or cut_in_a_value or error.msg.startswith("Unterminated string"):
        return len(text.rstrip()), "the document ends too early; it looks truncated"
    if rest.startswith(("//", "/*", "#")):
        return error.pos, "JSON has no comments"
    before = text[: error.pos + 1].rstrip("]}").rstrip()
    if before.endswith(",") and text[len(before) :].lstrip().startswith(("]", "}")):
        return len(before) - 1, "a comma comes before a closing bracket"
    return error.pos, f"{_CAUSES.get(error.msg, error.msg)}, at {quote(rest[:20])}"


def _structure_faults(text: str) -> Iterator[tuple[int, str]]:
    open_keys: list[set[str]] = []
    for token in _STRUCTURE.finditer(text):
        if token["colon"]:
            key = json.loads(token["string"])
            if key in open_keys[-1]:
                yield token.start(), f"the key {quote(key)} appears twice in one object"
            open_keys[-1].add(key)
        elif token[0] in ("[", "{"):
            open_keys.append(set())
            if len(open_keys) > DEEPEST:
                yield token.start(), f"the nesting is deeper than {DEEPEST} levels"
        elif not token["string"]:
            open_keys.pop()


def _long_number_fault(text: str) -> tuple[int, str]:
    most = sys.get_int_max_str_digits()
    tokens = re.finditer(rf"{_STRING}|(?<!\d)(?P<digits>\d{{{most + 1},}})", text)
    place = next((token.start() for token in tokens if token["digits"]), 0)
    return place, f"a number has more than {most:,} digits"
