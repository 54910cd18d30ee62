"""What differs between the work lists of the kinds."""

from typing import Any, ClassVar

from app.formats.sheets.columns import Column
from app.formats.sheets.records import Record
from app.formats.sheets.terminal import Terminal

Work = tuple[dict[str, Any], dict[str, Record]]
"""The fields of the instance that the rows give, and the row behind each path in them."""


class ListForm:
    """By default, each row becomes one entry of `containers`."""

    columns: tuple[Column, ...]
    listed_in: ClassVar[dict[str, str]] = {}

    def __init__(self, fixed: dict[str, Any]) -> None:
        """Check the terminal's data, and take out of it what is no part of an instance."""

    def work(self, terminal: Terminal, records: list[Record]) -> Work:
        origins = {f"containers[{number}]": record for number, record in enumerate(records)}
        return {"containers": [self.container(record) for record in records]}, origins

    def container(self, record: Record) -> dict[str, Any]:
        return dict(record.values)

    def derived(self, records: list[Record]) -> dict[str, Any]:
        """Fields to add once the rest has proved valid."""
        return {}

    def assumptions(self, instance: dict[str, Any]) -> list[str]:
        return []
