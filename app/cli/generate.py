"""`quayplan generate`: its flags are the fields of each problem's recipe."""

import argparse
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from app.cli.flags import add_output, flag_for, given_fields, naming_flags, typed_value
from app.cli.output import refuse_unwritable, write_json
from app.documents.parsing import parse
from app.engine.problem import as_document
from app.problems import PROBLEMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)
    for kind, problem in PROBLEMS.items():
        recipe = kinds.add_parser(kind, help=problem.summary.replace("%", "%%"), description=problem.summary)
        recipe.set_defaults(problem=problem)
        for name, field in problem.recipe_type.model_fields.items():
            key = field.alias or name
            recipe.add_argument(flag_for(key), dest=key, help=_help(field), **_form(field))
        add_output(recipe, "the instance")


def run(args: argparse.Namespace) -> int:
    problem = args.problem
    refuse_unwritable(args.output)
    with naming_flags():
        instance = problem.generate(parse(problem.recipe_type, given_fields(problem.recipe_type, args)))
    write_json(as_document(instance), args.output)
    return 0


def _help(field: FieldInfo) -> str:
    default = field.get_default(call_default_factory=True)
    text = (field.description or "") + ("" if default is None else f" Default: {default}.")
    return text.replace("%", "%%")


def _form(field: FieldInfo) -> dict[str, Any]:
    if field.annotation is bool:
        return {"action": argparse.BooleanOptionalAction}
    if get_origin(field.annotation) is Literal:
        return {"type": typed_value, "metavar": "|".join(map(str, get_args(field.annotation)))}
    if field.annotation is str:
        return {"metavar": "TEXT"}
    return {"type": typed_value, "metavar": "N" if field.annotation is int else "VALUE"}
