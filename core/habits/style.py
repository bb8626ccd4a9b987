"""The controls that shape a gait's look. Lengths are in hip heights, so they scale with the animal."""

from ..settings import Setting


def _control(group: str, name: str, initial: float, low: float, high: float, unit: str, text: str) -> Setting:
    return Setting(name, text, unit=unit, low=low, high=high, group=group, initial=initial)


def _leg_controls(end: str, centre: float, height: float, toe_angle: float, roll_off: float) -> list[Setting]:
    group = "Hind Legs" if end == "hind" else "Forelegs"
    rows = [
        ("step_width", 0.85, 0, 3, "", "Distance between left and right footprints, over that at rest"),
        ("step_centre", centre, -0.4, 0.4, "h", "How far forward the middle of the step lies"),
        ("step_height", height, 0, 0.8, "h", "How high the foot lifts"),
        ("walk_duty", 1.0, 0.5, 1.5, "", "In a walk, the duty factor over that of the law"),
        ("toe_angle", toe_angle, 0, 150, "°", "How far the lifted toe tips forward"),
        ("roll_off", roll_off, 0, 1, "", "R1: the share of the toe angle that is reached before lift-off"),
        ("ankle_push", 0.3, 0, 1, "", "R2: how far the ankle or wrist follows the toe's roll-off"),
    ]
    return [_control(group, f"{end}_{name}", *row) for name, *row in rows]  # type: ignore[arg-type]


# `initial` is the value for a species that does not give its own.
STYLE = (
    _control(
        "Timing", "usual_speed", 1.0, 0.01, 3, "", "With no speed given, the share of the gait's usual one to take"
    ),
    _control("Timing", "stride_scale", 1.0, 0.2, 3, "", "Stride over that of Alexander and Jayes' law"),
    _control("Timing", "stride_exponent", 0.3, 0.05, 0.5, "", "Stride grows as the Froude number to this power"),
    _control("Timing", "least_duty", 0.1, 0.1, 0.9, "", "The duty factor's law never goes below this"),
    _control("Timing", "most_duty", 0.9, 0.1, 0.9, "", "The duty factor's law never goes above this"),
    _control("Timing", "foreleg_lag", 0.25, 0.05, 0.5, "", "In a walk, how long a forefoot lands after its hind foot"),
    _control(
        "Timing", "fidelity", 1.0, 0, 1, "", "How closely the legs follow a learnt gait's curves rather than their own"
    ),
    _control("Timing", "waves", 0.9, 0.1, 30, "", "In a wave gait, how many waves lie along the body"),
    _control("Timing", "wave_direction", 1.0, -1, 1, "", "1: waves run toward the head. -1: toward the tail"),
    _control("Timing", "side_lag", 0.5, 0, 1, "", "In a wave gait, 0 puts the two sides in step and 0.5 out of step"),
    *_leg_controls("hind", -0.035, 0.075, 85.0, 0.6),
    _control("Hind Legs", "hock_fold", 2.0, -30, 90, "°", "Extra fold of the hock in swing"),
    *_leg_controls("fore", 0.045, 0.09, 120.0, 0.45),
    _control("Forelegs", "carpus_fold", 60.0, 0, 140, "°", "Fold of the wrist in swing"),
    _control("Forelegs", "carpus_yield", 18.0, 0, 45, "°", "How far the wrist gives under load"),
    _control("Forelegs", "scapula_swing", 0.4, 0, 1, "", "How far the shoulder blade turns with the leg"),
    _control("Forelegs", "scapula_travel", 0.03, 0, 0.15, "h", "How far the shoulder blade rises under load"),
    _control("Forelegs", "contact_slope", 0.0, 0, 20, "°", "C: toe-up tilt before touch-down per leg length of stride"),
    _control("Trunk", "pelvis_offset", 0.0, -0.5, 0.5, "h", "Height of the pelvis over its rest height"),
    _control("Trunk", "pelvis_bounce", 0.03, 0, 0.15, "h", "Rise and fall of the pelvis in a walk, each way"),
    _control("Trunk", "neck_offset", 0.0, -0.5, 0.5, "h", "Height of the neck's base over its rest height"),
    _control("Trunk", "neck_bounce", 0.012, 0, 0.15, "h", "Rise and fall of the neck's base in a walk, each way"),
    _control("Trunk", "pelvis_roll", 3.0, 0, 20, "°", "Roll of the pelvis toward the swinging leg"),
    _control("Trunk", "pelvis_yaw", 4.0, 0, 20, "°", "Turn of the girdles with their legs"),
    _control("Trunk", "sway", 0.01, 0, 0.2, "h", "Shift toward the supporting side"),
    _control("Trunk", "spine_flex", 6.0, 0, 30, "°", "Arching of the back as the legs gather"),
    _control("Trunk", "rock", 0.5, 0, 2, "", "Pitch of the trunk as fore and hind legs push in turn"),
    _control("Trunk", "undulation", 0.0, 0, 45, "°", "Further turn of the girdles at full speed: a sideways wave"),
    _control("Trunk", "hump", 0.0, 0, 1.5, "h", "Rise of each segment while its feet are lifted"),
    _control("Head and Tail", "head_offset", -0.06, -0.6, 0.6, "h", "Height of the head over its rest height"),
    _control("Head and Tail", "head_bounce", 0.012, 0, 0.15, "h", "Nod of the head as each forefoot takes weight"),
    _control("Head and Tail", "head_pitch", 0.0, -45, 45, "°", "Tilt of the head, nose up"),
    _control("Head and Tail", "head_steadiness", 0.7, 0, 1, "", "How much of the trunk's motion the neck takes out"),
    _control("Head and Tail", "tail_lift", 5.0, -60, 120, "°", "How far the tail is raised"),
    _control("Head and Tail", "tail_stream", 0.0, 0, 1, "", "How far the tail streams out level"),
    _control("Head and Tail", "tail_swing", 9.0, 0, 45, "°", "Sideways swing of the tail"),
)
