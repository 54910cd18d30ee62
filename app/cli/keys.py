"""Manage API keys, directly in the service's database."""

import argparse
import contextlib
import json
import re

from sqlalchemy.exc import SQLAlchemyError

from app.cli.terminal import say
from app.documents.faults import Fault, InputError, quote
from app.runtime.settings import read_settings
from app.store import keys
from app.store.database import Database
from app.store.errors import NotFoundError, outage
from app.store.migrate import migrate
from app.store.records import DEFAULT_OWNER


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    create = actions.add_parser("create", help="Print a new key, which is shown only this once.")
    create.add_argument("owner", type=_owner, metavar="OWNER", help="keys of one owner see the same jobs")
    create.set_defaults(action=_create)
    actions.add_parser("list", help="Print every key's id, owner and dates as JSON.").set_defaults(
        action=_list
    )
    revoke = actions.add_parser("revoke", help="Stop a key from working. Its owner's jobs stay.")
    revoke.add_argument("id", metavar="ID", help="as `quayplan keys list` shows it")
    revoke.set_defaults(action=_revoke)


def run(args: argparse.Namespace) -> int:
    with contextlib.closing(Database(read_settings().database_url)) as database:
        migrate(database)
        try:
            args.action(database, args)
        except SQLAlchemyError as error:
            if cause := outage(error):
                raise InputError([Fault("QUAYPLAN_DATABASE_URL", cause)]) from None
            raise
    return 0


def _owner(text: str) -> str:
    if not re.fullmatch(keys.OWNER_PATTERN, text):
        rule = "a small letter or a digit, then up to 63 of those or . _ -"
        raise argparse.ArgumentTypeError(f"must be {rule}, not {quote(text)}")
    return text


def _create(database: Database, args: argparse.Namespace) -> None:
    first = not keys.list_keys(database)
    key, secret = keys.create_key(database, args.owner)
    print(secret, flush=True)
    say(f"Created the key {key.id} for {key.owner}. It cannot be shown again.")
    if first:
        say(f"The service now needs a key. Earlier jobs and instances belong to the owner {DEFAULT_OWNER!r}.")


def _list(database: Database, _: argparse.Namespace) -> None:
    print(json.dumps([key.model_dump(mode="json") for key in keys.list_keys(database)], indent=2), flush=True)


def _revoke(database: Database, args: argparse.Namespace) -> None:
    try:
        key = keys.revoke_key(database, args.id)
    except NotFoundError:
        # Not quoted, in case it is the key itself.
        raise InputError([Fault("ID", "no key has this id; `quayplan keys list` shows them")]) from None
    say(f"Revoked the key {key.id} of {key.owner}.")
