"""Record what a release promises to the programs that are written against it.

python3 tools/dev.py run tools/record_promises.py tests/promises/0.2.json

A list maps each topic to plain facts, and tests/test_promises.py checks that they all still hold. The facts are found
from outside, through the public interface and docs/settings.md, so this runs on any release.
"""

import inspect
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import bpy
from probing import (
    FROG,
    WOLF,
    accepted,
    empty_file,
    is_named,
    job_probes,
    keyword_probes,
    public_functions,
    run_command,
)

import gaitwright

Facts = dict[str, list[str]]  # by topic

_REQUIRED = "required arguments of "  # under such a topic it is an addition that breaks a program
_NAME_MAPS = ("joints", "glitches", "faults")  # tables whose keys depend on the rig or the clip
_SMALL_JOB = f"""version = 1
{WOLF}export = ["bvh"]
[creature.body]
head = "head"
[[creature.clip]]
gait = "trot"
cycles = 4
{FROG}[[creature.clip]]
jump = {{ pitch = 40 }}
"""


def survey(settings_page: Path, folder: Path, earlier: Iterable[Facts] = ()) -> Facts:
    """The facts of the importable `gaitwright`, which must be registered. This replaces the open file.

    Keys are found by trying them. With `earlier` lists, only those that they name are tried.
    """
    rows = _rows_of(settings_page)
    probes = keyword_probes(folder) | job_probes(folder)
    lists = list(earlier)
    facts = {
        "names": [name for name in gaitwright.__all__ if hasattr(gaitwright, name)],
        "species": gaitwright.list_species(),
        "gaits": gaitwright.list_gaits(),
        "defaults and choices": list(_setting_facts(rows)),
    }
    for topic, (refusal, unlisted) in probes.items():
        if not lists:
            facts[topic] = accepted(topic, refusal, [*(name for name, _, _ in rows), *unlisted])
        elif any(topic in each for each in lists):
            facts[topic] = accepted(topic, refusal, [key for each in lists for key in each.get(topic, ())])
    facts |= _functions()
    facts |= _operators()
    facts |= _sidebar()
    facts |= _commands()
    facts |= _results(folder)
    facts |= _written_files(folder)
    return {topic: list(dict.fromkeys(found)) for topic, found in facts.items()}


def broken(promised: Facts, found: Facts) -> list[str]:
    faults = []
    for topic, facts in promised.items():
        if topic not in found:
            faults.append(f"{topic}: all gone")
        elif topic.startswith(_REQUIRED):
            faults += [f"{topic}: {name} was not one" for name in found[topic] if name not in facts]
        else:
            faults += [f"{topic}: {fact}" for fact in facts if fact not in found[topic]]
    return faults


def _rows_of(settings_page: Path) -> list[tuple[str, str, str]]:
    """Each setting's name, default and values."""
    return re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \|", settings_page.read_text(encoding="utf-8"), re.MULTILINE)


def _setting_facts(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    for name, default, values in rows:
        if default:
            yield f"{name} defaults to {default}"
        if ", " in values and not values.startswith(("a list", "true, false")):
            yield from (f"{name} may be {choice.removeprefix('or ')}" for choice in values.split(", "))


def _functions() -> Facts:
    facts = {}
    for name, function in public_functions().items():
        parameters = list(inspect.signature(function).parameters.values())
        facts[f"arguments of {name}"] = list(_parameter_facts(parameters))
        facts[_REQUIRED + name] = [each.name for each in parameters if is_named(each) and each.default is each.empty]
    return facts


def _parameter_facts(parameters: list[inspect.Parameter]) -> Iterator[str]:
    for place, each in enumerate(parameters, start=1):
        if not is_named(each):
            yield f"it takes {each.kind.description} arguments"
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{each.name} is in place {place}"
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{each.name} is a keyword"
        if each.default is not each.empty:
            yield f"{each.name} defaults to {each.default!r}"


def _operators() -> Facts:
    return {
        f"operator {name}": list(_operator_facts(getattr(bpy.ops.gaitwright, name).get_rna_type()))
        for name in dir(bpy.ops.gaitwright)
    }


def _operator_facts(operator: bpy.types.Struct) -> Iterator[str]:
    for each in _properties_of(operator):
        yield f"{each.identifier}: {each.type}"
        if each.type == "ENUM":
            yield from (f"{each.identifier} may be {item.identifier}" for item in each.enum_items)
        if default := getattr(each, "default", None):
            shown = f"{default:g}" if isinstance(default, float) else default
            yield f"{each.identifier} defaults to {shown}"


def _sidebar() -> Facts:
    groups = {kind: getattr(bpy.types, kind).bl_rna.properties["gaitwright"].fixed_type for kind in ("Object", "Scene")}
    return {f"stored in {kind}.gaitwright": list(_stored_facts(group, "")) for kind, group in groups.items()}


def _stored_facts(group: bpy.types.Struct, start: str) -> Iterator[str]:
    for each in _properties_of(group):
        path = start + each.identifier
        if each.type == "COLLECTION":
            yield from _stored_facts(each.fixed_type, f"{path}[].")
        elif each.type == "POINTER" and isinstance(each.fixed_type, bpy.types.PropertyGroup):
            yield from _stored_facts(each.fixed_type, f"{path}.")
        elif each.type == "POINTER":
            yield f"{path}: {each.fixed_type.identifier}"
        else:
            yield f"{path}: {each.type}"
        if each.type == "ENUM":  # a .blend stores the number
            yield from (f"{path}: {item.identifier} is {item.value}" for item in each.enum_items)


def _properties_of(struct: bpy.types.Struct) -> list[bpy.types.Property]:
    """Without those that Blender gives every operator or group."""
    return [each for each in struct.properties if each.is_runtime]


def _commands() -> Facts:
    usage = _usage()
    names = re.search(r"\{(.*?)\}", usage)[1].split(",")
    facts = {"commands": names, "flags": _flags_in(usage)}
    return facts | {f"flags of {name}": _flags_in(_usage(name)) for name in names}


def _usage(*command: str) -> str:
    first_paragraph = run_command(*command, "--help")[1].partition("\n\n")[0]
    return " ".join(first_paragraph.split())


def _flags_in(usage: str) -> list[str]:
    flags = re.findall(r"(?<![\w-])(--?[a-z][\w-]*)( [A-Z{])?", usage)
    return [f"{flag} VALUE" if value else flag for flag, value in flags]


def _results(folder: Path) -> Facts:
    empty_file()
    target = bpy.data.objects.new("Target", None)
    target.location = (0.3, -1.0, 0.5)
    bpy.context.scene.collection.objects.link(target)
    wolf = gaitwright.add_creature("wolf", mesh="none")
    frog = gaitwright.add_creature("frog", mesh="none")
    clips = {
        "an idle": gaitwright.bake_gait(wolf, speed=0, name="idle"),
        "a shot": gaitwright.bake_gait(wolf, "trot", frames=30, from_standing=True, name="shot"),
        "a cycle": gaitwright.bake_gait(wolf, "trot", cycles=4, name="cycle"),
        "a jump": gaitwright.bake_jump(frog),
    }
    cycle = clips["a cycle"].action
    tables = {
        "check_clip": gaitwright.check_clip(wolf),
        "analyze_gait": gaitwright.analyze_gait(wolf),
        "learn_gait": gaitwright.learn_gait(wolf, folder / "learnt.toml"),
        "jump_angles": gaitwright.jump_angles(frog),
    }
    clips["a reach"] = gaitwright.bake_reach(wolf, action=cycle, target="Target", bone="head")
    clips["a look"] = gaitwright.bake_look_at(wolf, action=cycle, target="Target")
    clips["planted feet"] = gaitwright.plant_feet(wolf, action=cycle)
    tables["reduce_keys"] = gaitwright.reduce_keys(frog)
    tables["estimate_joints"] = gaitwright.estimate_joints(wolf, actions=[cycle])
    tables["detect_body"] = gaitwright.detect_body(wolf)
    gaitwright.save_limits(wolf, folder / "saved.json")
    tables["a limits file"] = _json_in(folder / "saved.json")
    tables |= {f"the summary of {what}": clip.summary for what, clip in clips.items()}
    tables["a clip's contacts"] = clips["a cycle"].contacts
    attributes = [name for name in dir(clips["a cycle"]) if not name.startswith("_")]
    return {"attributes of a clip": attributes} | _field_facts(tables)


def _written_files(folder: Path) -> Facts:
    job = folder / "job.toml"
    job.write_text(_SMALL_JOB, encoding="utf-8")
    out = folder / "out"
    tables = {"run_job": gaitwright.run_job(job, out)}
    tables["report.json"] = _json_in(out / "report.json")
    for command in ("limits", "analyze"):
        written = folder / f"{command}.json"
        status, printed = run_command(command, out / "wolf.bvh", "--json", written)
        if status:
            raise RuntimeError(f"{command} failed: {printed}")
        tables[f"{command} --json"] = _json_in(written)
    return _field_facts(tables)


def _field_facts(tables: Mapping[str, object]) -> Facts:
    return {f"fields of {what}": list(_paths_in(table, "")) for what, table in tables.items()}


def _paths_in(value: object, path: str) -> Iterator[str]:
    """Dotted, with [] for any item of a list and * for any name."""
    if isinstance(value, list | tuple):
        for item in value:
            yield from _paths_in(item, f"{path}[]")
    elif isinstance(value, Mapping) and path.rpartition(".")[2] in _NAME_MAPS:
        for item in value.values():
            yield from _paths_in(item, f"{path}.*")
    elif isinstance(value, Mapping):
        for key, item in value.items():
            inner = f"{path}.{key}" if path else key
            yield inner
            yield from _paths_in(item, inner)


def _json_in(path: Path) -> object:
    return json.loads(path.read_text(encoding="utf-8"))


def main(path: Path) -> None:
    if path.exists():
        raise SystemExit(f"{path} exists, and a release's list is never recorded again")
    gaitwright.register()
    try:
        with tempfile.TemporaryDirectory() as folder:
            facts = survey(Path(gaitwright.__file__).parent / "docs" / "settings.md", Path(folder))
    finally:
        gaitwright.unregister()
    path.write_text(json.dumps(facts, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
    os._exit(0)  # some bpy wheels hang while Python shuts down
