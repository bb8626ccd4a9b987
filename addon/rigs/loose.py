"""Which of a rig's loose chains are free to swing now. Constraints and drivers may have come since they were found."""

import bpy

from ...core.body.roles import Chain, Roles
from ..scene import animation, poses


def free_chains(armature: bpy.types.Object, roles: Roles) -> tuple[Chain, ...]:
    """A chain that the animator moves by other means, or that moves something else, is theirs."""
    if not roles.loose:
        return ()
    bones = armature.pose.bones
    taken = {*roles.followers}
    for bone in bones:
        for constraint in (each for each in bone.constraints if each.type != "LIMIT_ROTATION" and not each.mute):
            links = getattr(constraint, "chain_count", 1)
            taken.update(link.name for link in [bone, *bone.parent_recursive][: links or None])
            if getattr(constraint, "target", None) == armature:
                taken.add(getattr(constraint, "subtarget", ""))
    if drivers := animation.drivers_of(armature):
        channels = poses.channels_by_path(armature)
        taken.update(channels[curve.data_path].bone for curve in drivers if curve.data_path in channels)
    return tuple(chain for chain in roles.loose if taken.isdisjoint(chain) and all(name in bones for name in chain))
