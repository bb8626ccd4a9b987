"""What an animator can say about a jump."""

from dataclasses import dataclass

from ...errors import GaitwrightError
from ...settings import Reference, Settings, at_most_one, setting

SHOT = "Shot"
METHOD = "Method"


@dataclass(frozen=True)
class JumpSettings(Settings):
    RIVALS = (("speed", "distance", "target", "to_cursor"), ("speed", "height"), ("take_off_pose", "pitch"))

    pitch: float | None = setting(
        "Take-off angle above level; 33° for a frog, unless a target calls for another",
        unit="°",
        low=5,
        high=80,
        initial=33.0,
    )
    yaw: float = setting("Turn to the left; past 18° it turns on the spot first", 0.0, unit="°", low=-180, high=180)
    distance: float | None = setting(
        "How far away to land; after a run-up, how far to fly", unit="m", low=1e-4, high=1e4, initial=0.2
    )
    height: float | None = setting("How far the centre of mass rises", unit="m", low=1e-4, high=1e4, initial=0.08)
    run_up: float | None = setting(
        "Leap out of a run at this speed, and run on; not for frogs", unit="m/s", low=1e-3, high=1000, initial=3.7
    )
    target: Reference | None = setting("An object to land on", kind="object")
    to_cursor: bool = setting("Land on the 3D cursor", False, "switch")
    slow_motion: float = setting("How many times slower than life", 1.0, low=1, high=100)
    hops: int = setting("How many hops to chain", 1, "whole", low=1, high=1000)

    path: Reference | None = setting("A curve to hop along", kind="object", group=SHOT)
    ground: Reference | None = setting("A mesh or a collection to land on", kind="object", group=SHOT)

    in_place: bool = setting("Leave out the travel over the ground", False, "switch", group=METHOD)
    speed: float | None = setting("Speed at take-off", unit="m/s", low=1e-3, high=1000, group=METHOD, initial=1.2)
    start_pitch: float | None = setting(
        "The trunk's pitch as the push begins", unit="°", low=0, high=70, group=METHOD, initial=20.0
    )
    method: str = setting(
        "Take-off angles fitted to recorded frogs, or limbSLERP as published",
        "fitted",
        "choice",
        choices=lambda: ("fitted", "published"),
        group=METHOD,
    )
    from_pose: bool = setting(
        "Start from the rig's current pose instead of its rest pose", False, "switch", group=METHOD
    )
    take_off_pose: Reference | None = setting(
        "An action whose first frame is the pose to push off into", kind="action", group=METHOD
    )

    @property
    def has_target(self) -> bool:
        return bool(self.target or self.to_cursor)

    @property
    def for_frogs(self) -> list[str]:
        """Those that are given and suit no other animal."""
        given = [name for name in ("speed", "from_pose", "take_off_pose", "path") if getattr(self, name)]
        return given + ["start_pitch"] * (self.start_pitch is not None) + ["method"] * (self.method != "fitted")

    def refuse_for_frog(self) -> None:
        if self.run_up:
            raise GaitwrightError("A frog jumps from its crouch and takes no 'run_up'. Leave it out")
        unusable = [name for name in ("take_off_pose", "from_pose", "speed", "height") if getattr(self, name)]
        if self.method != "fitted":
            unusable.append("method")
        if unusable and (self.path or self.ground):
            raise GaitwrightError(f"Hops along a path or over ground cannot use '{unusable[0]}'. Leave it out")

    def refuse_for_others(self) -> None:
        if self.path:
            raise GaitwrightError("Only a frog hops along a 'path'. Bake a gait on it, with 'leap_at' or 'leap_over'")
        if self.for_frogs:
            raise GaitwrightError(
                f"'{self.for_frogs[0]}' is for frogs, whose hind legs rest folded. "
                "Leave it out, and aim by 'distance', 'height' or 'target'"
            )
        if self.has_target and self.hops > 1:
            raise GaitwrightError("Only a frog takes several 'hops' with a target. Leave one out")

    def refuse_clashes(self) -> None:
        at_most_one(path=self.path, target=self.target, to_cursor=self.to_cursor)
        if self.height and self.pitch and (self.distance or self.has_target):
            raise GaitwrightError("A pitch, a height and a distance cannot all be met. Leave one out")
        if self.for_frogs and not self.run_up:
            self.refuse_for_frog()
