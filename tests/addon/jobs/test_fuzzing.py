"""Whatever is in a BVH, job, species or gait file, the outcome is a result or a GaitwrightError.

GAITWRIGHT_FUZZ multiplies the number of examples.
"""

import copy
import json
import math
import os
import re
import tomllib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, event, given, settings
from hypothesis import strategies as st
from support import ROOT, creature, keys_of, mostly_thorough

import gaitwright
from gaitwright import GaitwrightError
from gaitwright.addon.exchange import files
from gaitwright.core.anatomy.catalogue import PLANS, load_species, species_from_table, species_table
from gaitwright.core.anatomy.creature import CREATURE
from gaitwright.core.datafiles import read_toml
from gaitwright.core.habits.catalogue import gait_from_table, load_gait
from gaitwright.core.habits.style import STYLE
from gaitwright.core.requests.clip import KINDS, Output, Polish
from gaitwright.core.requests.job import read_job
from gaitwright.core.requests.tasks import JobSettings, SourceSettings

BVH = """HIERARCHY
ROOT hip
{
OFFSET 0 9 0
CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
JOINT knee
{
OFFSET 1 -4 0
CHANNELS 1 Xrotation
End Site
{
OFFSET 0 -4 0
}
}
}
MOTION
Frames: 3
Frame Time: 0.04
0 9 0 0 0 0 10
0 9 1 5 0 0 20
0 9 2 9 0 0 30
"""
BVH_WORDS = [*BVH.split(), "", "\n", "\0", "\xa0", "#", "nan", "1e999", "9e8", "1e-30", "-1", "1,5", "Xscale", "犬"]
JOB_TEXT = """fps = 30
[[creature]]
name = "rex"
species = ["wolf", "cat"]
export = ["glb"]
[[creature.clip]]
gait = "trot"
speed = 2.0
[[creature]]
species = "frog"
limits = { margin = 2 }
[[creature.clip]]
jump = { pitch = [30, 40] }
[[creature]]
source = "take.bvh"
body = { tail = [] }
bone_map = { hip = "hip" }
[[creature.clip]]
gait = "mine.toml"
"""
JOB_TABLES = [JobSettings, SourceSettings, Output, Polish, *KINDS.values()]
JOB_SETTINGS = [*CREATURE, *(each for table in JOB_TABLES for each in table.declared())]
JOB_KEYS = sorted({*(setting.name for setting in JOB_SETTINGS), *KINDS, "version", "creature", "clip", "body"})
SPECIES_KEYS = sorted(
    {*(setting.name for plan in PLANS.values() for setting in plan.build.declared()), "gaits", "changes"}
)
STYLE_KEYS = [setting.name for setting in STYLE]
GAIT_KEYS = ["stride", "bounce", "lead", "lateral", "wave_from", "duty_range", "fore_duty", *STYLE_KEYS]
CURVES = ["rise_rear", "rise_front", "pelvis_roll", "head_rise", "tail_rise", "tail_wag"] + [
    f"{name}_{leg}" for name in ("lead", "lift", "fold", "toe", "blade", "slide") for leg in (1, 4)
]

NUMBERS = st.sampled_from([0, 1, 2, 3, -1, -2, 9, 50, 0.5, 0.05, 0.95, 1e-3, 1e-4, 1e-300, 200, 9e8, 1e300, 10**400])
WORDS = st.sampled_from(
    ["", " ", ".", "\0", "auto", "walk", "wave", "left", "frog", "segmented", "chain", "paint", "head", "mine.toml"]
)
SCALARS = NUMBERS | st.floats() | st.booleans() | WORDS | st.text(max_size=4) | st.just("é" * 300 + ".toml")
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=2))
PLAUSIBLE = NUMBERS | st.floats(-2, 2) | st.floats(0, 1)


def examples(count):
    factor = int(os.environ.get("GAITWRIGHT_FUZZ", "1"))
    return settings(max_examples=count * factor, phases=[Phase.generate], suppress_health_check=list(HealthCheck))


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def write_table(path, table):
    path.write_text("".join(f"{as_toml(key)} = {as_toml(value)}\n" for key, value in table.items()), encoding="utf-8")
    return path


@st.composite
def mutated(draw, table, new_keys, most=3):
    """`table` with a few values changed, removed, added or copied from a neighbour, at any depth."""
    table = copy.deepcopy(table)
    for _ in range(draw(st.integers(1, most))):
        if not table:
            break
        holder = table
        while True:
            places = list(holder) if isinstance(holder, dict) else range(len(holder))
            tables = [place for place in places if isinstance(holder[place], dict)]
            place = draw(st.sampled_from([*places, *tables * 3]))
            if not holder[place] or not isinstance(holder[place], dict | list) or draw(st.integers(0, 5)) == 5:
                break
            holder = holder[place]
        change = draw(st.sampled_from(["number", "number", "word", "copy", "add", "remove", "anything"]))
        if change == "remove":
            del holder[place]
        elif change == "copy":
            holder[place] = copy.deepcopy(holder[draw(st.sampled_from(places))])
        elif change == "add" and isinstance(holder, dict):
            holder[draw(st.sampled_from(new_keys))] = draw(PLAUSIBLE | VALUES)
        elif change == "add":
            holder.append(draw(PLAUSIBLE))
        else:
            holder[place] = draw({"number": PLAUSIBLE, "word": WORDS, "anything": VALUES}[change])
    return table


@st.composite
def readable(draw, table, new_keys, reader):
    """`table` after many changes, less those that `reader` refuses, so that what comes after reading is tried."""
    for _ in range(draw(st.integers(4, 20))):
        changed = draw(mutated(table, new_keys, most=1))
        with suppress(GaitwrightError):
            reader(changed, "mine")
            table = changed
    return table


@st.composite
def mangled(draw, text, words):
    """The bytes of `text` with a few words replaced, and perhaps cut short or spliced with noise."""
    parts = re.findall(r"\s+|\S+", text)
    numbers = [place for place, part in enumerate(parts) if re.fullmatch(r"[-\d.]+", part)]
    for place in draw(st.lists(st.sampled_from(numbers), max_size=4)):
        parts[place] = str(draw(PLAUSIBLE))
    for place in draw(st.lists(st.integers(0, len(parts) - 1), max_size=2)):
        parts[place] = draw(st.sampled_from(words) | st.text(max_size=3))
    content = "".join(parts).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    if draw(st.integers(0, 4)) == 4:
        cut = draw(st.integers(0, len(content)))
        return content[:cut] + draw(st.binary(max_size=4)) + draw(st.sampled_from([b"", content[cut:]]))
    return content


def assert_finite(action):
    assert all(np.isfinite(keys).all() for keys in keys_of(action).values())
    event("gave keys")


@examples(100)
@given(content=mangled(BVH, BVH_WORDS))
def test_a_bvh_file_is_imported_or_named(tmp_path, content):
    (tmp_path / "take.bvh").write_bytes(content)
    try:
        armature = files.open_armature(tmp_path / "take.bvh")
    except GaitwrightError as error:
        assert "damaged" not in str(error), "Blender's importer failed on what the reader let through"
    else:
        assert_finite(armature.animation_data.action)


@examples(150)
@given(table=mutated(tomllib.loads(JOB_TEXT), JOB_KEYS))
def test_a_job_is_read_or_named(tmp_path, table):
    (tmp_path / "take.bvh").write_text(BVH)
    (tmp_path / "mine.toml").write_text("wave_from = 4")
    with suppress(GaitwrightError):
        assert read_job(write_table(tmp_path / "job.toml", table))
        event("was read")


@pytest.mark.parametrize(
    ("reader", "sample"),
    [
        (read_job, "examples/demo.toml"),
        (lambda path: load_species(str(path)), "core/anatomy/species/ant.toml"),
        (lambda path: load_gait(str(path)), "core/habits/gaits/trot.toml"),
    ],
    ids=["job", "species", "gait"],
)
@examples(60)
@given(choices=st.data())
def test_damaged_text_is_read_or_named(tmp_path, reader, sample, choices):
    text = (ROOT / sample).read_text(encoding="utf-8")
    words = [*text.split(), "\xa0", "\\", '"""', "1979-05-27", "9" * 5000, "[" * 2000]
    (tmp_path / "file.toml").write_bytes(choices.draw(mangled(text, words)))
    with suppress(GaitwrightError):
        assert reader(tmp_path / "file.toml")
        event("was read")


@pytest.mark.parametrize("name", mostly_thorough(["elephant", "frog", "lizard", "ostrich"], "frog"))
@examples(15)
@given(choices=st.data())
def test_a_species_that_is_read_builds_and_moves_or_is_named(tmp_path, name, choices):
    table = choices.draw(readable(species_table(load_species(name)), SPECIES_KEYS + STYLE_KEYS, species_from_table))
    mesh = choices.draw(st.sampled_from(["none"] * 10 + ["body", "skeleton"]))
    path = write_table(tmp_path / "beast.toml", table)
    with suppress(GaitwrightError):
        files.start_afresh()
        beast = creature(path, mesh=mesh)
        assert_finite(gaitwright.bake_gait(beast).action)
        if name == "frog":
            assert_finite(gaitwright.bake_jump(beast).action)


def chain_feature(name):
    return [{"name": name, "at": "snout", "form": "chain", "points": [0, 0, 0, 0.1, 0, -0.2, 0, 0.1]}]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cat", {"feature": chain_feature("neck")}, "Two bones would be named 'neck_1'"),
        ("cat", {"feature": chain_feature("x" * 70)}, "at most 63 bytes"),
        ("cat", {"locations": {"hip": [0.1, 0.5, 0.0]}}, "hip joint is on or below"),
        ("frog", {"locations": {"hip": [0.1, 0.5, -1.0]}}, "hip joint is on or below"),
        ("cat", {"locations": {"scapula": [0.07, -0.55, 0.0]}}, "top of leg LF is on or below"),
        ("ant", {"build": {"sprawl": 1e-30}}, "dead straight"),
        ("cat", {"gaits": ["walk", "trott"], "changes": [0.5]}, "Did you mean 'trot'"),
    ],
)
def test_a_species_that_cannot_be_an_animal_is_named(tmp_path, name, change, message):
    table = species_table(load_species(name))
    locations = table["locations"] | change.get("locations", {})
    path = write_table(tmp_path / "beast.toml", table | change | {"locations": locations})
    with pytest.raises(GaitwrightError, match=message):
        gaitwright.bake_gait(creature(path))


@pytest.mark.parametrize(("name", "species"), [("walk", "wolf"), ("canter", "horse"), ("wave", "ant")])
@examples(15)
@given(choices=st.data())
def test_a_gait_that_is_read_bakes_or_is_named(tmp_path, name, species, choices):
    curves = st.dictionaries(st.sampled_from(CURVES), st.lists(PLAUSIBLE, min_size=2, max_size=6), max_size=2)
    table = read_toml(ROOT / f"core/habits/gaits/{name}.toml") | {"curves": choices.draw(curves)}
    path = write_table(tmp_path / "mine.toml", choices.draw(readable(table, GAIT_KEYS, gait_from_table)))
    shot = choices.draw(st.sampled_from([{}, {}, {"frames": 20, "from_standing": True}, {"more_presets": [path]}]))
    with suppress(GaitwrightError):
        files.start_afresh()
        assert_finite(gaitwright.bake_gait(creature(species), path, **shot).action)
