"""What each release gave for plain input, this version gives too."""

import json
from pathlib import Path

import pytest

from releases.plain import cases

RECORDED = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))}
CASES = cases()
# Wrong results of a release, which docs/upgrading.md lists. The other release has each of them right.
CORRECTED = {
    "ad99949": {f"similarity, e-values: {form}" for form in ("headed", "tuples", "a dict", "a frame")},
    "52de0d3": {
        "similarity, zeros and ones: headed",
        "similarity, swapped",  # whose constant score it dropped
        *(f"similarity, a constant: {form}" for form in ("a file", "tuples")),
        *(
            f"similarity, {kind}: {form}"
            for kind in ("ranks", "thousands")
            for form in ("a file", "headed", "tuples")
        ),
        *(f"similarity, small scores: {form}" for form in ("headed", "tuples", "a dict", "a frame")),
    },
}


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RECORDED for name in RECORDED[release]]
)
def test_plain_input_keeps_its_result(release, name):
    before, now = RECORDED[release][name], CASES[name]()
    if name in CORRECTED[release]:
        assert now != before and now in [other.get(name) for other in RECORDED.values()]
    elif isinstance(before, dict):
        assert set(before["keys"]) <= set(now["keys"]) and now["columns"].startswith(before["columns"])
    else:
        assert now == before
