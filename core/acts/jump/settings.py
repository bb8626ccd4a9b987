"""What an animator can say about a jump."""

from ...settings import Setting

JUMP = (
    Setting(
        "pitch",
        "Take-off angle above level; 33° unless a target calls for another",
        unit="°",
        low=5,
        high=80,
        initial=33.0,
    ),
    Setting("yaw", "Turn to the left; past 18° the frog turns on the spot first", 0.0, unit="°", low=-180, high=180),
    Setting("distance", "How far away to land", unit="m", low=1e-4, high=1e4, initial=0.2),
    Setting("height", "How far the centre of mass rises", unit="m", low=1e-4, high=1e4, initial=0.08),
    Setting("target", "An object to land on", kind="object"),
    Setting("to_cursor", "Land on the 3D cursor", False, "switch"),
    Setting("slow_motion", "How many times slower than life", 1.0, low=1, high=100),
    Setting("hops", "How many hops to chain", 1, "whole", low=1, high=1000),
    Setting("path", "A curve to hop along", kind="object", group="Shot"),
    Setting("ground", "A mesh or a collection to land on", kind="object", group="Shot"),
    Setting("in_place", "Leave out the travel over the ground", False, "switch", group="Method"),
    Setting("speed", "Speed at take-off", unit="m/s", low=1e-3, high=1000, group="Method", initial=1.2),
    Setting(
        "start_pitch", "The trunk's pitch as the push begins", unit="°", low=0, high=70, group="Method", initial=20.0
    ),
    Setting(
        "method",
        "Take-off angles fitted to recorded frogs, or limbSLERP as published",
        "fitted",
        "choice",
        choices=lambda: ("fitted", "published"),
        group="Method",
    ),
    Setting("from_pose", "Start from the rig's current pose instead of its rest pose", False, "switch", group="Method"),
    Setting("take_off_pose", "An action whose first frame is the pose to push off into", kind="object", group="Method"),
)
