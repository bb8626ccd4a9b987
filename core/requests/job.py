"""Reading a job file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path

from ..acts.act import Staging
from ..acts.registry import ACTS, DEFAULT_ACT, SEQUENCE
from ..acts.tables import flattened
from ..anatomy.character import Character
from ..anatomy.creature import CREATURE, built_body
from ..body.body import Body
from ..datafiles import naming, read_toml, require_file, without_version
from ..errors import GaitwrightError, unknown
from ..joints.estimate import EstimateSettings
from ..platforms import reachable
from ..settings import Setting, Values, canonical, canonical_keys, read_given
from .clip import KINDS, AnyRequest, Polish, declared_for, keys_of_table, request_from
from .naming import clip_name, creature_name, refuse_twins, stem_of
from .tasks import (
    ENGINE_FORMATS,
    FILE_KEYS,
    FORMATS,
    ONE_CLIP_FORMATS,
    ClipTask,
    CreatureTask,
    JobSettings,
    SourceSettings,
    names_data_file,
)

JOB_VERSION = 1
MAX_CLIPS = 20_000
MAX_FILE_BYTES = 4 * 2**30
_LISTS = ("numbers", "files", "tables")  # the kinds of setting whose lists are no sweeps
_PARTS = ("clip", "export", "body", "limits", "bone_map")  # of a creature's table, which are no plain settings


def read_job(path: Path) -> list[CreatureTask]:
    table = read_toml(path)
    with naming(path.name):
        table = without_version(table, JOB_VERSION, "job")
        creatures = table.pop("creature", None)
        scene = JobSettings.picked_from(read_given((*JobSettings.declared(), Setting("creature", "")), table))
        tasks: list[CreatureTask] = []
        for number, creature in enumerate(_tables(creatures, "creature"), start=1):
            with naming(_place("creature", number, creature)):
                tasks += _creature_tasks(creature, scene, reachable(path).resolve().parent)
            if sum(max(len(task.clips), 1) for task in tasks) > MAX_CLIPS:
                raise GaitwrightError(f"That is over the limit of {MAX_CLIPS} clips. Split the job")
        if not tasks:
            raise GaitwrightError("It has no [[creature]]")
        refuse_twins([name for task in tasks for name in (task.name, *task.outputs)], "creature")
    return tasks


def _creature_tasks(table: Values, scene: JobSettings, folder: Path) -> Iterator[CreatureTask]:
    clip_tables, export, body, limits, bone_map = (table.pop(key, None) for key in _PARTS)
    declared = (*SourceSettings.declared(), *Character.declared(), *CREATURE, *(Setting(key, "") for key in _PARTS))
    for suffix, swept in _sweep(declared, table):
        values = _with_whole_paths(read_given(declared, swept), folder)
        source = SourceSettings.picked_from(values)
        character = Character.picked_from(values)
        creature = {key: value for key, value in values.items() if key not in source.as_table() | character.as_table()}
        built = _built(source, creature)
        name = creature_name(source.name, source.source or creature["species"], suffix)
        clips: list[ClipTask] = []
        for number, clip in enumerate(_tables(clip_tables, "creature.clip"), start=1):
            with naming(_place("clip", number, clip)):
                clips += _clip_tasks(clip, folder, built, has_scene=bool(source.scene or source.source))
        refuse_twins([clip.name for clip in clips], "clip")
        yield CreatureTask(
            name,
            scene,
            source,
            character,
            creature,
            formats=_formats(export, source.engine, clips),
            body=canonical_keys(body, "body") if body else None,
            estimate=None if limits is None else EstimateSettings.read(limits, "limits"),
            bone_map=_bone_map(bone_map),
            clips=tuple(clips),
        )


def _built(source: SourceSettings, creature: Values) -> Body | None:
    """None if the creature comes from a file, which is not opened yet."""
    if source.source:
        for key in creature:
            if key != "hip_height":
                raise GaitwrightError(f"'{key}' is for built creatures, and cannot go with 'source'")
        return None
    if "species" not in creature:
        raise GaitwrightError("Give 'species' or 'source'")
    return built_body(creature)


def _clip_tasks(table: Values, folder: Path, built: Body | None, has_scene: bool) -> Iterator[ClipTask]:
    kind, table = flattened(table, KINDS)
    for suffix, swept in _sweep((*declared_for(kind), *Polish.declared()), table):
        values = _with_whole_paths(read_given(keys_of_table(kind), swept), folder)
        request = request_from(kind, values)
        _check_clip(request, built, has_scene)
        # A sweep over gaits has them in its suffix.
        stem = "" if isinstance(table.get(DEFAULT_ACT), list) else stem_of(values.get(DEFAULT_ACT, kind))
        name = clip_name(request.output.name or stem, suffix)
        yield ClipTask(name, replace(request, output=replace(request.output, name=name)))


def _check_clip(request: AnyRequest, built: Body | None, has_scene: bool) -> None:
    for settings, key in product(request.all_settings, ("path", "ground", "target", "leap_over", "action")):
        if getattr(Staging.of(settings), key) and not has_scene:
            named = "an action" if key == "action" else "an object"
            raise GaitwrightError(f"'{key}' names {named}, so the creature needs a 'scene' that holds it")
    if request.kind in ACTS:
        ACTS[request.kind].check(request.settings, built)


def _sweep(declared: Sequence[Setting], table: Values) -> Iterator[tuple[str, Values]]:
    """A list where one value is expected makes one task for each item. Yields a name suffix and the values."""
    single = {each.name: each for each in declared if each.kind not in _LISTS and each.name != "name"}
    swept = {key: value for key, value in table.items() if key in single and isinstance(value, list)}
    count = prod(map(len, swept.values()))
    if not 0 < count <= MAX_CLIPS:
        raise GaitwrightError(
            f"The lists in {', '.join(map(repr, swept))} make {count} tasks; the limit is 1 to {MAX_CLIPS}"
        )
    for row in product(*swept.values()):
        chosen = dict(zip(swept, row, strict=True))
        yield "".join(f"_{_word_for(single[key], value)}" for key, value in chosen.items()), table | chosen


def _word_for(setting: Setting, given: object) -> str:
    value = setting.read(given)
    return stem_of(value) if isinstance(value, str) else f"{setting.name}{value:g}"


def _with_whole_paths(given: Values, folder: Path) -> Values:
    for key, value in given.items():
        if key in FILE_KEYS or names_data_file(key, value):
            given[key] = _whole_path(key, value, folder)
        elif key == "more_presets" and value is not None:
            given[key] = [_whole_path("gait", name, folder) for name in Setting(key, "", kind="files").read(value)]
        elif key == SEQUENCE.name and isinstance(value, list):
            given[key] = [_step_with_whole_paths(step, number, folder) for number, step in enumerate(value, start=1)]
    return given


def _step_with_whole_paths(step: object, number: int, folder: Path) -> object:
    if not isinstance(step, dict):
        return step
    step = {key: _step_with_whole_paths(value, number, folder) for key, value in step.items()}
    files = {key: value for key, value in step.items() if key not in FILE_KEYS}
    with naming(f"Step {number}"):
        return step | _with_whole_paths(files, folder)


def _whole_path(key: str, name: str, folder: Path) -> str:
    path = reachable(folder / name.replace("\\", "/"))
    suffixes = FILE_KEYS.get(key, (".toml",))
    with naming(f"'{key}'"):
        require_file(path, MAX_FILE_BYTES)
        if path.suffix.lower() not in suffixes:
            raise GaitwrightError(f"{path.name} must be one of {', '.join(suffixes)}")
    return str(path)


def _formats(listed: object, engine: str, clips: list[ClipTask]) -> tuple[str, ...]:
    items = [ENGINE_FORMATS[engine]] if listed is None else _as_list(listed)
    formats = tuple(dict.fromkeys(canonical(str(item)).lstrip(".").replace("gltf", "glb") for item in items))
    for item in formats or ("",):
        if item not in FORMATS:
            raise unknown("'export' format", item, FORMATS)
    if set(formats) & set(ONE_CLIP_FORMATS) and not clips:
        raise GaitwrightError("'export' has bvh or csv, which need a [[creature.clip]]")
    if "csv" in formats and any(clip.request.kind != "jump" for clip in clips):
        raise GaitwrightError("'export' has csv, which holds a jump's angles, so every clip must be a jump")
    return formats


def _tables(value: object, what: str) -> list[Values]:
    return [] if value is None else [canonical_keys(item, what) for item in _as_list(value)]


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _bone_map(table: object) -> dict[str, str] | None:
    if table is None or (isinstance(table, dict) and all(isinstance(name, str) for name in table.values())):
        return table
    raise GaitwrightError("'bone_map' must be a table of bone names, such as { LeftLeg = \"shin.L\" }")


def _place(what: str, number: int, table: Values) -> str:
    return f"{what} {table['name']!r:.70}" if isinstance(table.get("name"), str) else f"{what} {number}"
