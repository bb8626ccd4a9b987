"""The layer itself, which a plan lays over all of its passages at once."""

from .breathing import breathe
from .chains import chains_of
from .clearance import keep_off_ground, set_chain
from .settings import Secondary
from .swinging import swing
from .take import Take

_FEWEST_SAMPLES = 3  # to tell an acceleration by


def add_secondary(take: Take, settings: Secondary) -> None:
    """Chains are kept off the ground whatever the settings."""
    body = take.body
    pose = take.motion.pose
    if len(pose) < _FEWEST_SAMPLES:
        return
    if settings.breathing:
        breathe(take, settings.breathing)
    chains = chains_of(body)
    free = [chain for chain in chains if settings.secondary and take.driven.isdisjoint(chain.bones)]
    turns = dict(zip(free, swing(take, free, settings.secondary), strict=True)) if free else {}
    for chain in chains:
        below = body.skeleton.descendants(chain.bones)
        before = pose.copy() if below else pose
        if chain in turns:
            set_chain(pose, chain, turns[chain] @ pose.rotations[:, chain.bones])
        keep_off_ground(take, chain)
        for bone in below:
            pose.follow_parent(before, bone)
