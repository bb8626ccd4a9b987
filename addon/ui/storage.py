"""The property groups in which the sidebar's settings are saved, on each armature and on the scene."""

from collections.abc import Sequence
from functools import partial

import bpy

from ...core.acts.registry import DEFAULT_ACT, SEQUENCE
from ...core.settings import Setting
from . import props
from .character import CHARACTER_PROPERTIES
from .properties import enum_items, sidebar_properties, stored
from .props import Property
from .sidebar import NEW_CREATURE, SECTIONS, updater
from .step_list import STEP_SETTINGS

# An override may add rows of its own, which are told apart by their place, since names repeat.
_ROWS = {"LIBRARY_OVERRIDABLE", "USE_INSERTION", "NO_PROPERTY_NAME"}


def _group(section: str, settings: Sequence[Setting], **more: Property) -> type:
    annotations = sidebar_properties(settings, partial(updater, section, settings)) | more
    if "ground" in annotations:
        annotations["ground_collection"] = props.PointerProperty(
            name="Or Collection",
            description="A collection of meshes as the ground",
            type=bpy.types.Collection,
            **stored(),
        )
    return type(
        f"Gaitwright{section.title().replace('_', '')}", (bpy.types.PropertyGroup,), {"__annotations__": annotations}
    )


def _switch(name: str, text: str) -> Property:
    return props.BoolProperty(name=name, description=text, **stored())


STEP_ACTS = enum_items({name: act.label for name, act in SEQUENCE.acts.items()})
_STEP_GROUPS = {name: _group(f"{name}_step", settings) for name, settings in STEP_SETTINGS.items()}


class GaitwrightStep(bpy.types.PropertyGroup):
    __annotations__ = {
        "act": props.EnumProperty(
            name="Act", items=STEP_ACTS, default=DEFAULT_ACT, update=updater(SEQUENCE.name, (), "act"), **stored()
        ),
        **{f"as_{name}": props.PointerProperty(type=group, **stored()) for name, group in _STEP_GROUPS.items()},
    }


_EXTRAS = {
    "steps": {
        "steps": props.CollectionProperty(type=GaitwrightStep, override=_ROWS),
        "step_index": props.IntProperty(name="Step", min=0, **stored()),
        "show_all": _switch("All Settings", "Show every setting of this step"),
    },
    "gait": {"use_keyed_speed": _switch("Keyed Speed", "Take the speed from the keys on the field beside this")},
    "analysis": {"scene_range": _switch("Scene Range", "Use only the strides in the scene's frame range")},
    "joints": {
        "all_actions": _switch("All Actions", "Pool every action that moves this armature"),
        "selected_only": _switch("Selected Bones", "Estimate the selected bones only"),
        "scene_range": _switch("Scene Range", "Use only the scene's frame range"),
    },
}
_GROUPS = {section: _group(section, settings, **_EXTRAS.get(section, {})) for section, settings in SECTIONS.items()}
_NewCreature = _group("new", NEW_CREATURE)


class GaitwrightBonePair(bpy.types.PropertyGroup):
    __annotations__ = {
        "target": props.StringProperty(
            name="Target Bone", description="The bone that takes this one's limits", **stored()
        )
    }


class GaitwrightBodyBone(bpy.types.PropertyGroup):
    __annotations__ = {
        "bone": props.StringProperty(name="Bone", description="Clear it to take the bone out of this part", **stored())
    }


class GaitwrightArmature(bpy.types.PropertyGroup):
    __annotations__ = {
        **{section: props.PointerProperty(type=group, **stored()) for section, group in _GROUPS.items()},
        **CHARACTER_PROPERTIES,
        "live_update": _switch("Live Update", "Bake again whenever a setting changes"),
        "message": props.StringProperty(**stored()),
        "joint_index": props.IntProperty(name="Joint", **stored()),
        "show_limits": _switch("Show Limits", "Draw each joint's range in the viewport"),
        "show_footprints": _switch("Show Footprints", "Draw where each foot lands"),
        "transfer_to": props.PointerProperty(
            name="To",
            description="The armature that takes these limits",
            type=bpy.types.Object,
            poll=lambda _, thing: thing.type == "ARMATURE",
            **stored(),
        ),
        "bone_map": props.CollectionProperty(type=GaitwrightBonePair, override=_ROWS),
        "body": props.CollectionProperty(type=GaitwrightBodyBone, override=_ROWS),  # each is named after its part
        "body_index": props.IntProperty(name="Bone", **stored()),
        "facing": props.EnumProperty(
            name="Facing",
            description="The world axis that it faces",
            items=[(key, key.upper() if key != "auto" else "Auto", "") for key in ("auto", "-y", "+y", "-x", "+x")],
            **stored(),
        ),
        "bone_map_index": props.IntProperty(name="Bone", **stored()),
    }


class GaitwrightScene(bpy.types.PropertyGroup):
    __annotations__ = {
        "new": props.PointerProperty(type=_NewCreature),
        # On the scene, because keys on the armature would go with the action that a bake replaces.
        "speed": props.FloatProperty(name="Keyed Speed", description="Speed over time, in m/s", default=1.0),
    }


CLASSES = [
    *_STEP_GROUPS.values(),
    GaitwrightStep,
    *_GROUPS.values(),
    _NewCreature,
    GaitwrightBonePair,
    GaitwrightBodyBone,
    GaitwrightArmature,
    GaitwrightScene,
]
