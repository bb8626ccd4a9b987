"""What an animator can say about a gait clip."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...habits.catalogue import gait_names
from ...habits.mood import NO_MOOD, mood_names
from ...habits.style import STYLE
from ...settings import Reference, Settings, setting, setting_table

MOOD = "Mood"
TIMING = "Timing"
SHOT = "Shot"
GALLOP = "gallop"  # whichever the animal uses


@dataclass(frozen=True)
class GaitSettings(Settings):
    RIVALS = (("speed", "froude", "speed_keys"), ("stride_length", "cycle_frames"), ("duty_factor", "duty_factors"))

    gait: str = setting(
        "The footfall pattern; gallop and run are whichever the animal uses",
        "auto",
        "choice",
        choices=lambda: ("auto", *gait_names(), GALLOP),
        accepts_file=True,
    )
    speed: float | None = setting(
        "Forward speed; negative backs up, and 0 stands idle", unit="m/s", low=-1000, high=1000, initial=1.2
    )
    froude: float | None = setting("Speed as v²/(g h), which means the same at any size", low=0, high=60, initial=0.25)
    cycles: int = setting("How many strides to key", 1, "whole", low=1, high=10_000)
    in_place: bool = setting("Leave out the travel, as on a treadmill", False, "switch")

    mood: str = setting(
        "How it carries itself, in any gait",
        NO_MOOD,
        "choice",
        choices=lambda: (NO_MOOD, *mood_names()),
        accepts_file=True,
        group=MOOD,
    )
    mood_amount: float = setting(
        "How much of the mood and the limp; 0 is the plain gait", 1.0, low=0, high=1, group=MOOD
    )
    limp_leg: str | None = setting(
        "The sore leg, such as LF, RH or L2; it adds a limp to any mood", kind="text", group=MOOD
    )
    variation: float = setting(
        "How much strides differ; 0.5 is like a horse on a treadmill. A loop needs several cycles",
        0.0,
        low=0,
        high=1,
        group=MOOD,
    )
    seed: int = setting("Each gives another variation", 0, "whole", low=0, high=2**31 - 1, group=MOOD)

    turn: float = setting(
        "Steady turn to the left; with speed 0, on the spot", 0.0, unit="°/s", low=-720, high=720, group=TIMING
    )
    direction: float | None = setting(
        "Of travel, to the left of the way that it faces; 90° for a crab and otherwise 0° unless given",
        unit="°",
        low=-180,
        high=180,
        group=TIMING,
        initial=0.0,
    )
    lead: str = setting(
        "The forefoot that leads a canter or gallop; auto takes the inside of a turn",
        "auto",
        "choice",
        choices=lambda: ("auto", "left", "right"),
        group=TIMING,
    )
    stride_length: float | None = setting(
        "Travel in one stride", unit="m", low=1e-5, high=1000, group=TIMING, initial=1.0
    )
    cycle_frames: int | None = setting(
        "Frames in one stride", kind="whole", low=2, high=100_000, group=TIMING, initial=24
    )
    duty_factor: float | None = setting(
        "The share of a stride that each foot is down", low=0.1, high=0.9, group=TIMING, initial=0.6
    )
    duty_factors: list[float] | None = setting(
        "A duty factor for each leg, from the rear, left first: LH, RH, LF, RF",
        kind="numbers",
        low=0.1,
        high=0.9,
        group=TIMING,
    )
    triggers: list[float] | None = setting(
        "A custom gait: the phase at which each leg lifts off, in that order",
        kind="numbers",
        low=0,
        high=1,
        group=TIMING,
    )

    path: Reference | None = setting("A curve or an animated object to follow", kind="object", group=SHOT)
    ground: Reference | None = setting("A mesh or a collection to walk on", kind="object", group=SHOT)
    frames: int | None = setting(
        "Length of the shot; on a curve, the speed is fitted to it",
        kind="whole",
        low=2,
        high=100_000,
        group=SHOT,
        initial=100,
    )
    speed_keys: list[float] | None = setting(
        "Pairs of frame and speed in m/s", kind="numbers", low=-1e6, high=1e6, group=SHOT
    )
    from_standing: bool = setting("Start from a stand", False, "switch", group=SHOT)
    to_standing: bool = setting("End in a stand", False, "switch", group=SHOT)
    leap_at: list[float] | None = setting(
        "Distances along the way to leap at, in metres; gaps in the ground are leapt anyway",
        kind="numbers",
        low=0,
        high=1e6,
        group=SHOT,
    )
    leap_over: Reference | None = setting("An object to leap over, or a collection of them", kind="object", group=SHOT)
    leap_distance: float | None = setting(
        "How far each of those leaps flies", unit="m", low=1e-4, high=1e4, group=SHOT, initial=1.5
    )
    leap_height: float | None = setting(
        "How far the centre of mass rises in each", unit="m", low=1e-4, high=1e4, group=SHOT, initial=0.3
    )

    more_presets: list[str] | None = setting(
        "Further learnt files of the same gait, to blend with it by Froude number", kind="files", group=TIMING
    )
    style: Mapping[str, float] = setting_table(STYLE)

    @property
    def reshapes_the_stride(self) -> bool:
        timing = (self.stride_length, self.cycle_frames, self.duty_factor, self.duty_factors)
        return bool(self.style) or any(timing)

    @property
    def is_directed(self) -> bool:
        """Whether it asks for a shot, even with no path or ground."""
        leaps = self.leap_at or self.leap_over
        return bool(self.frames or self.speed_keys or self.from_standing or self.to_standing or leaps)
