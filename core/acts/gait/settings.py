"""What an animator can say about a gait clip."""

from ...habits.catalogue import gait_names
from ...habits.style import STYLE
from ...settings import Setting

GAIT = (
    Setting(
        "gait", "The footfall pattern", "auto", "choice", choices=lambda: ("auto", *gait_names()), accepts_file=True
    ),
    Setting(
        "speed", "Forward speed; negative backs up, and 0 stands idle", unit="m/s", low=-1000, high=1000, initial=1.2
    ),
    Setting("froude", "Speed as v²/(g h), which means the same at any size", low=0, high=60, initial=0.25),
    Setting("cycles", "How many strides to key", 1, "whole", low=1, high=10_000),
    Setting("in_place", "Leave out the travel, as on a treadmill", False, "switch"),
    Setting(
        "turn",
        "Steady turn to the left; with speed 0, on the spot",
        0.0,
        unit="°/s",
        low=-720,
        high=720,
        group="Timing",
    ),
    Setting(
        "lead",
        "The forefoot that leads a canter or gallop; auto takes the inside of a turn",
        "auto",
        "choice",
        choices=lambda: ("auto", "left", "right"),
        group="Timing",
    ),
    Setting("stride_length", "Travel in one stride", unit="m", low=1e-5, high=1000, group="Timing", initial=1.0),
    Setting("cycle_frames", "Frames in one stride", None, "whole", low=2, high=100_000, group="Timing", initial=24),
    Setting(
        "duty_factor", "The share of a stride that each foot is down", low=0.1, high=0.9, group="Timing", initial=0.6
    ),
    Setting(
        "duty_factors",
        "A duty factor for each leg, from the rear, left first: LH, RH, LF, RF",
        kind="numbers",
        low=0.1,
        high=0.9,
        group="Timing",
    ),
    Setting(
        "triggers",
        "A custom gait: the phase at which each leg lifts off, in that order",
        kind="numbers",
        low=0,
        high=1,
        group="Timing",
    ),
    Setting("path", "A curve or an animated object to follow", kind="object", group="Shot"),
    Setting("ground", "A mesh or a collection to walk on", kind="object", group="Shot"),
    Setting(
        "frames",
        "Length of the shot; on a curve, the speed is fitted to it",
        None,
        "whole",
        low=2,
        high=100_000,
        group="Shot",
        initial=100,
    ),
    Setting("speed_keys", "Pairs of frame and speed in m/s", kind="numbers", low=-1e6, high=1e6, group="Shot"),
    Setting("from_standing", "Start from a stand", False, "switch", group="Shot"),
    Setting("to_standing", "End in a stand", False, "switch", group="Shot"),
    Setting(
        "more_presets",
        "Further learnt files of the same gait, to blend with it by Froude number",
        kind="files",
        group="Timing",
    ),
    *STYLE,
)
