import json

import pytest

from app.formats.json_layout import encode_json


def test_each_record_and_row_has_a_line():
    document = {"plan": {"moves": [{"id": "Süd", "after": ["a"]}]}, "times": [[0, 1], [2, 0]]}
    assert encode_json(document).decode().splitlines() == [
        "{",
        '  "plan": {',
        '    "moves": [',
        '      {"id": "S\\u00fcd", "after": ["a"]}',
        "    ]",
        "  },",
        '  "times": [',
        "    [0, 1],",
        "    [2, 0]",
        "  ]",
        "}",
    ]


@pytest.mark.parametrize("document", [{}, [], None, {"a": {}, "b": []}, [[], 1, {"c": [[None]]}]])
def test_the_layout_changes_no_value(document):
    assert json.loads(encode_json(document)) == document
