import gzip
import json
import math

import pytest

from app.documents.faults import InputError
from app.formats.json_file import DEEPEST, decode_json

DOCUMENT = {"id": "Kai Süd €", "times": [1, -2.5e-30, True, False, None], "more": {"id": 'a"[\\'}}
TEXT = json.dumps(DOCUMENT, ensure_ascii=False, indent=1)


def refusal(data):
    with pytest.raises(InputError) as caught:
        decode_json(data)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_encoding_reads_the_same(encoding, mark):
    assert decode_json((mark + TEXT).encode(encoding)) == DOCUMENT


def test_a_windows_file_reads_the_same():
    assert decode_json(TEXT.replace("\n", "\r\n").encode("cp1252")) == DOCUMENT


@pytest.mark.parametrize(
    "whole", [TEXT.encode(), json.dumps(DOCUMENT).encode(), TEXT.encode("utf-16")], ids=["8", "ascii", "16"]
)
def test_a_cut_at_any_byte_is_called_truncation(whole):
    for length in range(4, len(whole) - 1):
        assert "truncated" in refusal(whole[:length]), whole[:length]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is binary data"),
        (bytes(range(256)), "is binary data"),
        (gzip.compress(b"{}", mtime=0), "is gzip data"),
        (b'\xef\xbb\xbf{"S\xfcd": 1}', "UTF-8 text damaged"),
        (b'{"a": 1\n "b": 2}', "line 2, column 2: expected a comma"),
        (b'{"a": [1,\n]}', "line 1, column 9: a comma comes before a closing bracket"),
        (b'{"a": 1 // one\n}', "line 1, column 9: JSON has no comments"),
        (b"{'a': 1}", "line 1, column 2: expected a key in double quotes"),
        (b"{}\n{}", "line 2, column 1: more text follows"),
        (b'{"a": {"b": "}"}, "b": 1,\n "\\u0061": 2}', "line 2, column 2: the key 'a' appears twice"),
        (b'["' + b"1" * 5000 + b'",\n' + b"9" * 5000 + b"]", "line 2, column 1: a number has more than"),
        (b"[" * 100_000, "line 1, column 65: the nesting is deeper"),
        (b'{"a":' * 65 + b"1" + b"}" * 65, "the nesting is deeper"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_where_and_why(data, message):
    assert message in refusal(data)


def test_the_deepest_allowed_nesting_is_read():
    text = "[" * DEEPEST + "]" * DEEPEST
    assert decode_json(text.encode()) == json.loads(text)


def test_non_finite_numbers_are_left_for_validation():
    not_a_number, huge = decode_json(b"[NaN, 1e999]")
    assert math.isnan(not_a_number)
    assert huge == math.inf
