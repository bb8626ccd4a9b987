"""A job once it has been read: tasks that are known to be sound."""

from dataclasses import dataclass
from pathlib import Path

from ..anatomy.character import Character
from ..anatomy.creature import CREATURE
from ..joints.estimate import EstimateSettings
from ..platforms import reachable, without_forbidden_characters
from ..settings import Settings, Values, is_data_file, setting
from .clip import KINDS, AnyRequest

ONE_CLIP_FORMATS = ("bvh", "csv")
FORMATS = ("blend", "glb", "fbx", *ONE_CLIP_FORMATS)
READABLE = (".blend", ".glb", ".gltf", ".fbx", ".bvh")
ENGINE_FORMATS = {"none": "blend", "godot": "glb", "unity": "fbx", "unreal": "fbx"}
FILE_KEYS = {"source": READABLE, "limits_from": READABLE, "scene": (".blend",), "limits_file": (".json",)}
_DECLARED = [*CREATURE, *(each for kind in KINDS.values() for each in kind.declared())]
_FILE_CHOICES = {each.name for each in _DECLARED if each.accepts_file}


@dataclass(frozen=True)
class JobSettings(Settings):
    fps: float | None = setting("Frames a second; that of the scene file if there is one, or else 24", low=1, high=1000)
    gravity: float | None = setting(
        "That of the scene file if there is one, or else 9.81", unit="m/s²", low=0.01, high=1000
    )


@dataclass(frozen=True)
class SourceSettings(Settings):
    name: str | None = setting("Names the armature object and the output files", kind="text")
    source: str | None = setting(
        "A .blend, .glb, .gltf, .fbx or .bvh file with a rig, instead of a species", kind="text"
    )
    armature: str | None = setting("Which armature in the source, if it has several", kind="text")
    scene: str | None = setting("A .blend that holds the curves and meshes that clips name", kind="text")
    engine: str = setting("Export for this game engine", "none", "choice", choices=lambda: tuple(ENGINE_FORMATS))
    limits_file: str | None = setting("Joint limits to apply before baking, as `limits` writes them", kind="text")
    limits_from: str | None = setting(
        "A clip of another skeleton, whose limits are estimated and transferred", kind="text"
    )
    repair_skin: bool = setting("Weight a source's unweighted vertices, and attach its loose parts", True, "switch")
    align_hinges: bool = setting("Roll bones so that oblique hinges lie along X", False, "switch")
    controls: bool = setting("Add IK controls to a built creature, and key those", False, "switch")


@dataclass(frozen=True)
class ClipTask:
    name: str
    request: AnyRequest


@dataclass(frozen=True)
class CreatureTask:
    name: str
    scene: JobSettings
    source: SourceSettings  # with whole paths
    character: Character
    creature: Values  # the creature's settings that were given
    body: Values | None  # corrections to the detected body
    estimate: EstimateSettings | None  # if joints are to be estimated
    bone_map: dict[str, str] | None  # from the bones of `limits_from`
    formats: tuple[str, ...]
    clips: tuple[ClipTask, ...]

    @property
    def inputs(self) -> list[Path]:
        tables = [self.creature, *(each.as_table() for clip in self.clips for each in clip.request.all_settings)]
        names = [getattr(self.source, key) for key in FILE_KEYS]
        names += [value for table in tables for key, value in table.items() if names_data_file(key, value)]
        names += [name for table in tables for name in table.get("more_presets") or ()]
        return [Path(name) for name in dict.fromkeys(names) if name]

    @property
    def outputs(self) -> list[str]:
        return [name for suffix in self.formats for name in self.files_of(suffix)]

    def paths_in(self, folder: Path) -> list[Path]:
        return [reachable(folder / name) for name in self.outputs]

    def files_of(self, suffix: str) -> list[str]:
        """Where a format holds one clip, each after the first gets a file of its own."""
        later = [f"{self.name}.{clip.name}" for clip in self.clips[1:]] if suffix in ONE_CLIP_FORMATS else []
        return [without_forbidden_characters(f"{stem}.{suffix}") for stem in (self.name, *later)]


def names_data_file(key: str, value: object) -> bool:
    """Whether a choice was given as the path of a .toml file."""
    return key in _FILE_CHOICES and isinstance(value, str) and is_data_file(value)
