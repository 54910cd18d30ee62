"""JSON for people to read and compare: one container, move or matrix row a line."""

import json
from typing import Any


def encode_json(document: Any) -> bytes:
    """Plain ASCII, which every code page reads alike and no terminal takes for a command."""
    return (_laid_out(document, "") + "\n").encode("ascii")


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and (not indent or any(map(_is_tall, value.values()))):
        lines = (f"{inner}{json.dumps(key)}: {_laid_out(part, inner)}" for key, part in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_tall(value):
        return "[\n" + ",\n".join(inner + _laid_out(part, inner) for part in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def _is_tall(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_is_tall, value.values()))
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)
