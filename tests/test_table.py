import json
import math

from liftbeat.table import Table, json_text, number


def test_columns_align_and_control_characters_stay_out():
    table = Table("Title", ["Name", "N"], [["\x1b[2Jlong", number(-0.2)], ["b", number(math.nan)]])
    assert table.text().split("\n") == [
        "Title",
        "Name      N",
        "--------  -",
        "?[2Jlong  0",
        "b         -",
    ]


def test_json_has_null_for_what_is_not_a_number():
    assert json.loads(json_text({"a": [math.nan, (math.inf, 1.5)]})) == {"a": [None, [None, 1.5]]}
