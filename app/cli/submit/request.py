"""From a file to a job on the service, without making a second job for the same work."""

import gzip
import hashlib
import json
from pathlib import Path
from typing import Any

from app.cli.flags import flag_for
from app.cli.submit.client import Client, RefusedError
from app.documents.faults import Fault, InputError, printable
from app.documents.options import SolveOptions
from app.formats.json_file import decode_json

COMPRESSED_FROM = 64 * 1024
GAVE_NO_RESULT = ("failed", "cancelled")


class BadFileError(Exception):
    """The file cannot be read, or the service rejects it."""


def read_request(source: Path, options: SolveOptions) -> dict[str, Any]:
    try:
        instance = decode_json(source.read_bytes())
    except OSError as error:
        raise BadFileError(f"cannot be read: {error.strerror}") from None
    except InputError as error:
        raise BadFileError(str(error)) from None
    if not isinstance(instance, dict):
        raise BadFileError("an instance must be a JSON object")
    # A default and the same value typed out must give the same request.
    fields = options.model_dump(exclude_none=True) | {"time_limit": float(options.time_limit)}
    return fields | {"instance": instance}


def fingerprint_of(document: Any) -> str:
    """Blind to the file's encoding, spacing and order of keys."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def send(
    client: Client, source: Path, request: dict[str, Any], fingerprint: str, priority: int
) -> dict[str, Any]:
    """The job for this request: an earlier one, unless that failed or was cancelled."""
    labels = {"name": printable(source.name)[:200], "priority": priority}
    body = json.dumps(request | labels, separators=(",", ":")).encode()
    headers = {"Content-Type": "application/json"}
    if len(body) >= COMPRESSED_FROM:
        body, headers["Content-Encoding"] = gzip.compress(body, compresslevel=1), "gzip"
    key = first_key = "submit-" + fingerprint_of([fingerprint, labels])
    while True:
        try:
            job = client.request("POST", "/v1/jobs", content=body, headers=headers | {"Idempotency-Key": key})
        except RefusedError as error:
            if error.status in (413, 422):
                raise BadFileError(_in_users_terms(error)) from None
            raise
        if job["status"] not in GAVE_NO_RESULT:
            return job
        # Derived from the job that it replaces, so that a retry is itself found again.
        key = f"{first_key}-after-{job['id']}"


def _in_users_terms(error: RefusedError) -> str:
    faults = [Fault(_field(fault["field"]), fault["cause"], fault.get("id")) for fault in error.faults]
    return str(InputError(faults) if faults else error)


def _field(name: str) -> str:
    whole, _, part = name.partition(".")
    return part if whole == "instance" else flag_for(name)
