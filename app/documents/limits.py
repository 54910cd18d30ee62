"""Size limits, measured on the raw document so that an oversized one is refused before it is validated."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from app.documents.faults import Fault, InputError, quote


@dataclass(frozen=True)
class SizeLimit:
    field: str
    setting: str
    default: int
    measure: Callable[[dict[str, Any]], int] | None = None
    """For a size that is not simply the field's length or value."""
    unit: str = ""

    @property
    def maximum(self) -> int:
        text = os.environ.get(self.setting, "").strip()
        if text and not text.isdecimal():
            raise InputError([Fault(self.setting, f"must be a whole number, not {quote(text)}")])
        return int(text) if text else self.default

    def faults(self, document: dict[str, Any]) -> Iterator[Fault]:
        size = self.measure(document) if self.measure else _size_of(document.get(self.field))
        if size > self.maximum:
            amount = f"{quote(size)} {self.unit}".strip()
            yield Fault(self.field, f"{amount} is over the limit of {self.maximum} ({self.setting})")


def _size_of(value: Any) -> float:
    if isinstance(value, list):
        return len(value)
    return value if isinstance(value, int | float) else 0


def listed(part: Any, field: str) -> list[Any]:
    """A list inside a document that may have any shape yet."""
    return part[field] if isinstance(part, dict) and isinstance(part.get(field), list) else []
