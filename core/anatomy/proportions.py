"""The numbers that set a body's form: the animator's sliders, and the [build] table of each body plan."""

from dataclasses import dataclass, replace
from typing import Self

from ..settings import Settings, setting


def _scale(what: str) -> float:
    return setting(f"Scale of {what}", 1.0, low=0.4, high=2.5, group="Proportions")


def _length(text: str, default: float, low: float = 0.02) -> float:
    return setting(text, default, unit="h", low=low, high=40)


@dataclass(frozen=True)
class Proportions(Settings):
    trunk_length: float = _scale("the trunk's length")
    width: float = _scale("the body's width")
    girth: float = _scale("the flesh on trunk and limbs")
    neck_length: float = _scale("the neck's length")
    head_size: float = _scale("the head")
    tail_length: float = _scale("the tail's length")
    hind_legs: float = _scale("the hind legs' length")
    forelegs: float = _scale("the forelegs' length")
    upper_leg: float = _scale("the thigh and upper arm")
    lower_leg: float = _scale("the shank and forearm")
    cannon: float = _scale("the metatarsus and metacarpus, or a frog's tarsus")
    foot_length: float = _scale("the feet")
    sprawl: float = _scale("how far out the feet of a segmented body stand")
    leg_pairs: int | None = setting(
        "Pairs of legs on a segmented body", None, "whole", low=1, high=200, group="Proportions", initial=3
    )
    sacral_bend: float = setting("Extra hump at a frog's sacrum", 0.0, unit="°", low=-30, high=40, group="Proportions")

    @property
    def moved_sliders(self) -> list[str]:
        return [each.name for each in Proportions.declared() if getattr(self, each.name) != each.default]

    def leg_segments(self, whole_leg: float) -> list[float]:
        """The scale of each segment of a leg, from the top."""
        return [segment * whole_leg for segment in (self.upper_leg, self.lower_leg, self.cannon, self.foot_length)]


@dataclass(frozen=True)
class QuadrupedBuild(Settings):
    plantigrade: bool = setting("It walks on its soles", False, "switch")
    hoofed: bool = setting("Its toes end in hooves", False, "switch")
    neck_bow: float = setting("How far the neck arches, as a share of its length", 0.0, low=-0.5, high=0.5)
    tail_bow: float = setting("How far the tail sags, as a share of its length", 0.0, low=-0.5, high=0.5)
    tail_fullness: float = setting(
        "Thickness of the middle of the tail, over the mean of its ends", 1.0, low=0.1, high=6
    )
    muzzle: float = setting("Radius of the muzzle's tip, over the head's size", 0.45, low=0.1, high=1.2)
    chest_width: float = setting("Width of the chest over its depth", 0.7, low=0.2, high=2)
    waist: float = setting("Depth of the waist over that of the chest", 0.7, low=0.2, high=1.5)
    neck_depth: float = setting("Depth of the neck over its width", 1.25, low=0.5, high=3)
    ribs: int = setting("Pairs of ribs", 13, "whole", low=4, high=24)


@dataclass(frozen=True)
class FrogBuild(Settings):
    body_width: float = setting("Width of the body over its depth", 1.3, low=0.5, high=3)
    toe_pads: float = setting("Radius of the toes' tips over that of the toes", 1.2, low=0.5, high=3)


@dataclass(frozen=True)
class SegmentedBuild(Settings):
    leg_pairs: int = setting("Pairs of legs", 3, "whole", low=1, high=200)
    segments: int = setting("Body segments to each pair of legs", 1, "whole", low=1, high=8)
    segment_length: float = _length("Length of one segment", 0.6)
    radius: float = _length("Half the body's depth", 0.4)
    body_width: float = setting("Width of the body over its depth", 1.0, low=0.3, high=4)
    ringed: bool = setting("Each segment is a shell of its own", True, "switch")
    sprawl: float = _length("How far out from its hip a foot stands; 0 puts the legs upright", 2.0, low=0)
    knee_height: float = _length("Height of a sprawled leg's knee", 1.4)
    ankle_height: float = _length("Height of a sprawled leg's ankle", 0.35)
    fan: float = setting("How far the first and last legs point forward and back", 45.0, unit="°", low=0, high=70)
    leg_radius: float = _length("Thickness of the legs at the hip", 0.1, low=0.005)
    neck_length: float = _length("Length of the neck", 0.0, low=0)
    neck_rise: float = setting("How steeply the neck rises", 0.0, unit="°", low=-30, high=85)
    head_length: float = _length("Length of the head", 0.9)
    head_radius: float = _length("Half the head's depth", 0.4, low=0.01)
    tail_length: float = _length("Length of the tail or abdomen", 1.0)
    tail_bones: int = setting("Bones in the tail or abdomen", 1, "whole", low=1, high=16)
    tail_radius: float = _length("Half its depth at its thickest", 0.4, low=0.01)
    tail_swell: float = setting("Where along it that is", 0.5, low=0, high=0.9)

    def in_metres(self, hip_height: float) -> Self:
        lengths = {each.name: getattr(self, each.name) * hip_height for each in self.declared() if each.unit == "h"}
        return replace(self, **lengths)
