"""A plan's checksum is the hash of its compact JSON, however that is pieced together."""

import hashlib
import json

from wideshut._plans.plan_file import digest


def test_a_digest_is_that_of_sorted_compact_json():
    value = {"z": {"é": "QUJD+/==", "b": {}, "a": ['"', {"y": 1.5, "x": None}]}, "": "a\n", "n": ""}
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    assert digest(value) == hashlib.sha256(text.encode()).hexdigest()
    assert digest({"a": {"b": 1.0}}) == digest({"a": {"b": 1}})
