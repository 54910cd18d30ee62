"""Solve one instance on a quayplan service and print the solution. Needs only the standard library.

[QUAYPLAN_API_KEY=KEY] python examples/solve.py URL INSTANCE [SECONDS] > solution.json
"""

import json
import os
import sys
import time
import uuid
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

TRIES = 10


def call(url: str, body: Any = None) -> Any:
    request = Request(url)
    if key := os.environ.get("QUAYPLAN_API_KEY"):
        request.add_unredirected_header("Authorization", f"Bearer {key}")
    if body is not None:
        request.data = json.dumps(body).encode()
        request.add_header("Content-Type", "application/json")
        # The same on every try, so that a lost reply cannot make a second job.
        request.add_header("Idempotency-Key", str(uuid.uuid4()))
    for _ in range(TRIES):
        try:
            with urlopen(request, timeout=90) as reply:
                return json.load(reply)
        except HTTPError as error:
            ours = error.headers.get_content_type() == "application/problem+json"
            cause = f"{error.code}: {json.load(error)['detail'] if ours else error.reason}"
            if error.code != 429 and error.code < 500:
                break
            time.sleep(int(error.headers.get("Retry-After", 3)))
        except (OSError, HTTPException) as error:
            cause = str(error)
            time.sleep(3)
    sys.exit(f"{url}: {cause}")


def solve(service: str, instance: Any, seconds: float) -> Any:
    jobs = f"{service.rstrip('/')}/v1/jobs"
    job = call(jobs, {"instance": instance, "time_limit": seconds})
    while job["status"] in ("queued", "running"):
        # Returns as soon as the job ends, or after 30 s.
        job = call(f"{jobs}/{job['id']}?wait=30")
    if job["status"] != "succeeded":
        sys.exit(f"job {job['id']}: {job['error'] or job['status']}")
    return call(f"{jobs}/{job['id']}/solution")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    seconds = float(sys.argv[3]) if len(sys.argv) == 4 else 10
    print(json.dumps(solve(sys.argv[1], json.loads(Path(sys.argv[2]).read_bytes()), seconds)))
