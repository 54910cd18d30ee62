"""From decoded JSON to a model, with errors in the user's own terms."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.documents.faults import MOST_FAULTS, Fault, InputError, printable, quote, suggest

M = TypeVar("M", bound=BaseModel)

_WORDING = {
    "missing": "is required",
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "string_type": "must be a string",
    "string_unicode": "must be valid Unicode text",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "finite_number": "must be a finite number",
    "greater_than": "must be above {gt:,.15g}",
    "greater_than_equal": "must be at least {ge:,.15g}",
    "less_than_equal": "must be at most {le:,.15g}",
    "too_short": "has {actual_length} entries; it needs at least {min_length}",
    "too_long": "has too many entries; it takes at most {max_length}",
    "value_error": "{error}",
}


def parse(model: type[M], document: Any, at: str = "") -> M:
    """Validate `document`, or raise an InputError whose fields lie under `at`."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        details = error.errors(include_url=False)
        # A misspelt field also shows as a missing one, and the spelling is the cause.
        details.sort(key=lambda detail: detail["type"] != "extra_forbidden")
        raise InputError(_fault(model, document, d).inside(at) for d in details[:MOST_FAULTS]) from None


def _fault(model: type[BaseModel], document: Any, detail: ErrorDetails) -> Fault:
    path, owner, steps = "", None, []
    for depth, step in enumerate(detail["loc"], start=1):
        if isinstance(document, dict) and isinstance(document.get("id"), str):
            owner = _printable(document["id"])
        if isinstance(step, int) and isinstance(document, list):
            path, document = f"{path}[{step}]", document[step]
        elif isinstance(document, dict) and (step in document or depth == len(detail["loc"])):
            path, document = f"{path}.{_printable(str(step))}", document.get(step)
            steps.append(str(step))
        # Anything else is the name of a union's branch, which the user never wrote.
    if detail["type"] == "extra_forbidden":
        return Fault(path[1:], "unknown field" + suggest(steps[-1], _field_names(model, steps[:-1])), owner)
    return Fault(path.removeprefix("."), _cause(detail), owner)


def _cause(detail: ErrorDetails) -> str:
    wording = _WORDING.get(detail["type"])
    cause = wording.format(**detail.get("ctx", {})) if wording else detail["msg"]
    cause = cause.replace("Input should", "must").replace("String should", "must")
    given = detail["input"]
    if detail["type"] != "missing" and isinstance(given, str | int | float | None):
        cause += f", not {'null' if given is None else quote(given)}"
    return cause


def _printable(text: str) -> str:
    return printable(text[:200])


def _field_names(model: type[BaseModel], steps: list[str]) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if not steps:
        return list(fields)
    inner = _models_in(fields[steps[0]].annotation) if steps[0] in fields else []
    return [name for part in inner for name in _field_names(part, steps[1:])]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
