import json
import logging

import pytest

from app.runtime.logs import JsonFormatter, TextFormatter

FORGERY = "x\n2026-01-01 INFO [1] forged\r\u2028\x1b[2J\ud800"


def record(message, *arguments, error=None):
    failure = error and (type(error), error, None)
    return logging.LogRecord("quayplan.test", logging.ERROR, "", 0, message, arguments, failure)


def test_json_is_one_line_with_the_job_id():
    line = JsonFormatter().format(record("job %s: failed: %s", "abc", FORGERY, error=ValueError(FORGERY)))
    assert line.isprintable()
    entry = json.loads(line)
    assert (entry["job_id"], entry["level"]) == ("abc", "error")
    assert entry["message"] == f"job abc: failed: {FORGERY}"
    assert "ValueError" in entry["traceback"]


def test_user_text_cannot_name_a_job():
    assert "job_id" not in json.loads(JsonFormatter().format(record("%s", "job %s: abc")))


def test_user_text_cannot_start_a_line_of_text():
    first, *rest = TextFormatter().format(record("%s", FORGERY, error=ValueError(FORGERY))).split("\n")
    assert rest
    assert all(line.startswith("  | ") for line in rest)
    assert all(line.isprintable() for line in (first, *rest))


@pytest.mark.parametrize("formatter", [JsonFormatter(), TextFormatter()])
@pytest.mark.parametrize(
    "url", ["redis://:secret@db/0", "postgresql://me:a@/secret@db/q", "postgresql://db/q?password=secret&x=1"]
)
def test_no_password_is_logged(formatter, url):
    line = formatter.format(record("using %s", url, error=ValueError(url)))
    assert "secret" not in line
    assert "db/" in line
