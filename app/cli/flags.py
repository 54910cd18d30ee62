"""Flags that stand for a model's fields. The model validates them, as it does in the API."""

import argparse
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from app.cli.inputs import STANDARD_STREAM
from app.documents.faults import InputError


def flag_for(field: str) -> str:
    if field.startswith("parameters"):
        return field.replace("parameters", "--parameter", 1).replace(".", " ", 1)
    return "--" + field.replace("_", "-") if field else ""


def typed_value(text: str) -> Any:
    """A number, or else JSON such as `true`, or else the text itself."""
    for read in (int, float, json.loads):
        with suppress(ValueError, RecursionError):
            return read(text)
    return text


def given_fields(model: type[BaseModel], args: argparse.Namespace) -> dict[str, Any]:
    names = (field.alias or name for name, field in model.model_fields.items())
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


@contextmanager
def naming_flags() -> Iterator[None]:
    """Report a field's fault under the flag that the user typed."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(fault, field=flag_for(fault.field)) for fault in error.faults) from None


def add_output(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--output", metavar="FILE", default=STANDARD_STREAM, help=f"write {what} here, not to standard output"
    )
