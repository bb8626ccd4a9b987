"""The settings of each kind of clip."""

from ..acts.gait.settings import GAIT
from ..acts.jump.settings import JUMP
from ..settings import Setting

CLIP = (
    Setting("name", "Name of the action", kind="text", group="Output"),
    Setting("start_frame", "Frame of the first key", 1, "whole", low=-100_000, high=900_000, group="Output"),
    Setting("fit_timeline", "Set the scene's frame range to the clip", False, "switch", group="Output"),
    Setting("replace_edited", "Replace the earlier bake even if its keys have been edited", False, "switch"),
)
POLISH = (
    Setting(
        "reduce_keys",
        "Remove keys while no foot moves by more than this",
        unit="% of h",
        low=0.001,
        high=10,
        initial=0.04,
    ),
    Setting("nla", "Push the clip to an NLA track of its own", False, "switch"),
    Setting("game_set", "Also bake idle, start, stop and turning clips that match a gait's loop", False, "switch"),
)
_SOURCE_ACTION = Setting("action", "The action to start from; the current one unless given", kind="object")
_TARGET = Setting("target", "The object to follow", kind="object")
REACH = (
    _TARGET,
    Setting("bone", "The last bone of the chain; its tail follows the target", kind="text"),
    Setting("chain", "How many bones move", 3, "whole", low=1, high=64),
    Setting("orient", "Match the target's orientation too", False, "switch"),
    _SOURCE_ACTION,
)
LOOK_AT = (
    _TARGET,
    Setting("weight", "How fully the head turns to the target", 1.0, low=0, high=1),
    _SOURCE_ACTION,
)
PLANT_FEET = (_SOURCE_ACTION,)
CLIP_KINDS = {"gait": GAIT, "jump": JUMP, "reach": REACH, "look_at": LOOK_AT, "plant_feet": PLANT_FEET}
