"""A program written against a release keeps working in every later one.

tools/record_promises.py records each release's list. Add to tests/promises, and never record a list again.
"""

import json
from pathlib import Path

from record_promises import broken, survey

TESTS = Path(__file__).parent
LISTS = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in (TESTS / "promises").glob("[0-9]*.json")}


def test_every_release_is_still_served(tmp_path):
    assert "0.1" in LISTS
    found = survey(TESTS.parent / "docs" / "settings.md", tmp_path, LISTS.values())
    faults = [f"{release}: {fault}" for release, facts in LISTS.items() for fault in broken(facts, found)]
    assert not faults, "\n".join(faults)


def test_a_loss_or_a_new_demand_breaks_a_promise_and_an_addition_does_not():
    promised = {"names": ["bake_gait"], "operator rebake": [], "required arguments of save_limits": ["path"]}
    assert not broken(promised, promised | {"names": ["bake_clip", "bake_gait"], "operator fly": []})
    assert not broken(promised, promised | {"required arguments of save_limits": []})
    assert broken(promised, {"names": [], "required arguments of save_limits": ["path", "format"]}) == [
        "names: bake_gait",
        "operator rebake: all gone",
        "required arguments of save_limits: format was not one",
    ]
