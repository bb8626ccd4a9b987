"""The job file: what it may say, and reading it into tasks that are known to be sound."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path

from ..acts.gait.bake import check_gait_values
from ..acts.gait.walker import Walker
from ..acts.jump.bake import check_jump_values
from ..acts.jump.jumper import Jumper
from ..anatomy.blueprint import LONGEST_NAME
from ..anatomy.creature import CREATURE, built_body
from ..body.body import Body
from ..body.traits import Habits
from ..datafiles import naming, read_toml, require_file, without_version
from ..errors import GaitwrightError, unknown
from ..joints.estimate import ESTIMATE
from ..platforms import as_text, portable_name, reachable, without_forbidden_characters
from ..settings import Setting, Values, canonical, canonical_keys, is_data_file, read_all, read_given
from ..world.world import World
from .clip import CLIP, CLIP_KINDS, POLISH

JOB_VERSION = 1
MAX_CLIPS = 20_000
MAX_FILE_BYTES = 4 * 2**30
ONE_CLIP_FORMATS = ("bvh", "csv")
FORMATS = ("blend", "glb", "fbx", *ONE_CLIP_FORMATS)
READABLE = (".blend", ".glb", ".gltf", ".fbx", ".bvh")
ENGINE_FORMATS = {"none": "blend", "godot": "glb", "unity": "fbx", "unreal": "fbx"}

JOB = (
    Setting("fps", "Frames a second; that of the scene file if there is one, or else 24", low=1, high=1000),
    Setting("gravity", "That of the scene file if there is one, or else 9.81", unit="m/s²", low=0.01, high=1000),
)
SOURCE = (
    Setting("name", "Names the armature object and the output files", kind="text"),
    Setting("source", "A .blend, .glb, .gltf, .fbx or .bvh file with a rig, instead of a species", kind="text"),
    Setting("armature", "Which armature in the source, if it has several", kind="text"),
    Setting("scene", "A .blend that holds the curves and meshes that clips name", kind="text"),
    Setting("engine", "Export for this game engine", "none", "choice", choices=lambda: tuple(ENGINE_FORMATS)),
    Setting("limits_file", "Joint limits to apply before baking, as `limits` writes them", kind="text"),
    Setting("limits_from", "A clip of another skeleton, whose limits are estimated and transferred", kind="text"),
    Setting("align_hinges", "Roll bones so that oblique hinges lie along X", False, "switch"),
    Setting("controls", "Add IK controls to a built creature, and key those", False, "switch"),
)
_FILE_KEYS = {"source": READABLE, "limits_from": READABLE, "scene": (".blend",), "limits_file": (".json",)}


@dataclass(frozen=True)
class ClipTask:
    name: str
    kind: str  # a key of CLIP_KINDS
    settings: Values
    polish: Values


@dataclass(frozen=True)
class CreatureTask:
    name: str
    scene: Values  # the JOB settings
    source: Values  # the SOURCE settings, with whole paths
    creature: Values  # the CREATURE settings that were given
    body: Values | None  # corrections to the detected body
    estimate: Values | None  # the ESTIMATE settings, if joints are to be estimated
    bone_map: dict[str, str] | None  # from the bones of `limits_from`
    formats: tuple[str, ...]
    clips: tuple[ClipTask, ...]

    @property
    def inputs(self) -> list[Path]:
        tables = [self.creature, *(clip.settings for clip in self.clips)]
        data = [
            value
            for table in tables
            for key, value in table.items()
            if key in ("species", "morph_to", "gait") and is_data_file(value)
        ]
        presets = [name for table in tables for name in table.get("more_presets", ())]
        return [
            Path(name) for name in dict.fromkeys([*filter(None, map(self.source.get, _FILE_KEYS)), *data, *presets])
        ]

    @property
    def outputs(self) -> list[str]:
        return [name for suffix in self.formats for name in self.files_of(suffix)]

    def paths_in(self, folder: Path) -> list[Path]:
        return [reachable(folder / name) for name in self.outputs]

    def files_of(self, suffix: str) -> list[str]:
        """Where a format holds one clip, each after the first gets a file of its own."""
        later = [f"{self.name}.{clip.name}" for clip in self.clips[1:]] if suffix in ONE_CLIP_FORMATS else []
        return [without_forbidden_characters(f"{stem}.{suffix}") for stem in (self.name, *later)]


def read_job(path: Path) -> list[CreatureTask]:
    table = read_toml(path)
    with naming(path.name):
        table = without_version(table, JOB_VERSION, "job")
        creatures = table.pop("creature", None)
        scene = read_all((*JOB, Setting("creature", "")), table)
        tasks: list[CreatureTask] = []
        for number, creature in enumerate(_tables(creatures, "creature"), start=1):
            with naming(_place("creature", number, creature)):
                tasks += _creature_tasks(creature, scene, reachable(path).resolve().parent)
            if sum(max(len(task.clips), 1) for task in tasks) > MAX_CLIPS:
                raise GaitwrightError(f"That is over the limit of {MAX_CLIPS} clips. Split the job")
        if not tasks:
            raise GaitwrightError("It has no [[creature]]")
        _refuse_twins([name for task in tasks for name in (task.name, *task.outputs)], "creature")
    return tasks


def _creature_tasks(table: Values, scene: Values, folder: Path) -> Iterator[CreatureTask]:
    parts = {key: table.pop(key, None) for key in ("clip", "export", "body", "limits", "bone_map")}
    declared = (*SOURCE, *CREATURE, *(Setting(key, "") for key in parts))
    for suffix, given in _sweep(declared, table):
        given = _with_whole_paths(read_given(declared, given), folder)
        source = read_all(SOURCE, {key: given.pop(key, None) for key in (setting.name for setting in SOURCE)})
        for key in given if source["source"] else ():
            if key != "hip_height":
                raise GaitwrightError(f"'{key}' is for built creatures, and cannot go with 'source'")
        if not source["source"] and "species" not in given:
            raise GaitwrightError("Give 'species' or 'source'")
        animal = None if source["source"] else _built(given)
        name = _file_name(source["name"] + suffix if source["name"] else _default_name(source, given, suffix))
        clips: list[ClipTask] = []
        for number, clip in enumerate(_tables(parts["clip"], "creature.clip"), start=1):
            with naming(_place("clip", number, clip)):
                clips += _clip_tasks(clip, folder, animal, bool(source["scene"] or source["source"]))
        _refuse_twins([clip.name for clip in clips], "clip")
        formats = _formats(parts["export"], source["engine"])
        if set(formats) & set(ONE_CLIP_FORMATS) and not clips:
            raise GaitwrightError("'export' has bvh or csv, which need a [[creature.clip]]")
        if "csv" in formats and any(clip.kind != "jump" for clip in clips):
            raise GaitwrightError("'export' has csv, which holds a jump's angles, so every clip must be a jump")
        body = parts["body"] and canonical_keys(parts["body"], "body")
        estimate = None if parts["limits"] is None else read_all(ESTIMATE, parts["limits"], "limits")
        yield CreatureTask(
            name, scene, source, given, body, estimate, _bone_map(parts["bone_map"]), formats, tuple(clips)
        )


def _clip_tasks(table: Values, folder: Path, animal: tuple[Body, Habits] | None, has_scene: bool) -> Iterator[ClipTask]:
    kinds = [kind for kind in CLIP_KINDS if kind != "gait" and kind in table]
    kind = kinds[0] if kinds else "gait"
    if len(kinds) + ("gait" in table) > 1:
        raise GaitwrightError(f"Give either '{kind}' or '{kinds[1] if kinds[1:] else 'gait'}', not both")
    if kinds:
        inner = table.pop(kind)
        inner = {} if inner is True else canonical_keys(inner, kind)
        table = canonical_keys(table | {f"{key} ": value for key, value in inner.items()}, kind)
    declared = (*CLIP_KINDS[kind], *CLIP, *POLISH)
    for suffix, given in _sweep(declared, table):
        given = _with_whole_paths(
            read_given((*declared, *(Setting(other, "") for other in CLIP_KINDS if other != "gait")), given), folder
        )
        polish = read_all(POLISH, {setting.name: given.pop(setting.name, None) for setting in POLISH})
        _check_clip(kind, read_all((*CLIP_KINDS[kind], *CLIP), given), animal, has_scene)
        stem = given.pop("name", None) or (
            "" if suffix and "gait" in table and isinstance(table["gait"], list) else _stem(given.get("gait", kind))
        )
        name = (stem + suffix).removeprefix("_") if not stem else stem + suffix
        if len(name.encode()) > LONGEST_NAME or not name.isprintable():
            raise GaitwrightError(f"'name' must be printable and at most {LONGEST_NAME} bytes, not {name!r:.80}")
        yield ClipTask(name, kind, given, polish)


def _check_clip(kind: str, values: Values, animal: tuple[Body, Habits] | None, has_scene: bool) -> None:
    for key in ("path", "ground", "target"):
        if values.get(key) and not has_scene:
            raise GaitwrightError(f"'{key}' names an object, so the creature needs a 'scene' that holds it")
    if kind == "jump":
        check_jump_values(values)
        if animal is not None:
            Jumper(animal[0], 9.81)
    elif kind == "gait":
        check_gait_values(values)
        if animal is not None:
            walker = Walker(*animal, values, World())
            for gait in walker.gaits:
                walker.pattern(gait)


def _built(given: Values) -> tuple[Body, Habits]:
    body = built_body(given)
    return body, body.habits


def _sweep(declared: Sequence[Setting], table: Values) -> Iterator[tuple[str, Values]]:
    """A list where one value is expected makes one task for each item. Yields a name suffix and the values."""
    single = {
        setting.name: setting
        for setting in declared
        if setting.kind not in ("numbers", "files") and setting.name != "name"
    }
    swept = {key: value for key, value in table.items() if key in single and isinstance(value, list)}
    count = prod(map(len, swept.values()))
    if not 0 < count <= MAX_CLIPS:
        raise GaitwrightError(
            f"The lists in {', '.join(map(repr, swept))} make {count} tasks; the limit is 1 to {MAX_CLIPS}"
        )
    for chosen in product(*swept.values()):
        read = [single[key].read(value) for key, value in zip(swept, chosen, strict=True)]
        words = [
            _stem(value) if isinstance(value, str) else f"{key}{value:g}"
            for key, value in zip(swept, read, strict=True)
        ]
        yield "".join(f"_{word}" for word in words), table | dict(zip(swept, chosen, strict=True))


def _with_whole_paths(given: Values, folder: Path) -> Values:
    for key, value in given.items():
        if key in _FILE_KEYS or (key in ("species", "morph_to", "gait") and is_data_file(value)):
            path = reachable(folder / value.replace("\\", "/"))
            with naming(f"'{key}'"):
                require_file(path, MAX_FILE_BYTES)
                if path.suffix.lower() not in _FILE_KEYS.get(key, (".toml",)):
                    raise GaitwrightError(f"{path.name} must be one of {', '.join(_FILE_KEYS[key])}")
            given[key] = str(path)
        elif key == "more_presets":
            given[key] = [_with_whole_paths({"gait": name}, folder)["gait"] for name in value]
    return given


def _bone_map(table: object) -> dict[str, str] | None:
    if table is None or (isinstance(table, dict) and all(isinstance(name, str) for name in table.values())):
        return table
    raise GaitwrightError("'bone_map' must be a table of bone names, such as { LeftLeg = \"shin.L\" }")


def _formats(listed: object, engine: str) -> tuple[str, ...]:
    items = [ENGINE_FORMATS[engine]] if listed is None else listed if isinstance(listed, list) else [listed]
    formats = tuple(dict.fromkeys(canonical(str(item)).lstrip(".").replace("gltf", "glb") for item in items))
    for item in formats or ("",):
        if item not in FORMATS:
            raise unknown("'export' format", item, FORMATS)
    return formats


def _default_name(source: Values, given: Values, suffix: str) -> str:
    stem = _stem(source["source"] or given["species"])
    return suffix[1:] if suffix.startswith(f"_{stem}") else stem + suffix


def _stem(path: str) -> str:
    """The same on every system and in every locale."""
    return as_text(Path(path.replace("\\", "/")).stem)


def _file_name(name: str) -> str:
    if not name.isprintable():
        raise GaitwrightError(f"'name' holds an invisible character: {name!r:.80}. Type it again")
    if not name or portable_name(name) != name or len(name.encode()) > LONGEST_NAME:
        raise GaitwrightError(f"'name' must be a plain file name of at most {LONGEST_NAME} bytes, not {name!r:.80}")
    return name


def _tables(value: object, what: str) -> list[Values]:
    return [
        canonical_keys(item, what) for item in (value if isinstance(value, list) else [] if value is None else [value])
    ]


def _place(what: str, number: int, table: Values) -> str:
    return f"{what} {table['name']!r:.70}" if isinstance(table.get("name"), str) else f"{what} {number}"


def _refuse_twins(names: list[str], what: str) -> None:
    """Windows and macOS ignore letter case in file names, and macOS also how an accent is encoded."""
    for name, count in Counter(unicodedata.normalize("NFC", name.casefold()) for name in names).items():
        if count > 1:
            raise GaitwrightError(f"More than one {what} is named {name!r}. Give each its own 'name'")
