"""Each clip of a game set starts and ends in the poses of its neighbours, as Blender evaluates them."""

import numpy as np
import pytest
from support import creature

import gaitwright
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import sampling

RELEASED = ["", "idle", "start", "stop", "left", "right"]


def chains_of(names):
    """Clips that a game would play one after another."""
    chains = [["idle", "idle", "start", "", "", "stop", "idle"], ["", "leap", ""]]
    for name in set(names) - {*RELEASED, "leap"}:
        kind = name.removesuffix("_in").removesuffix("_loop").removesuffix("_out")
        parts = [part for part in (kind, f"{kind}_in", f"{kind}_loop", f"{kind}_loop", f"{kind}_out") if part in names]
        chains.append(["idle", *parts, *["idle"] * (parts[-1] != f"{kind}_in")])
    return [chain for chain in chains if set(chain) <= set(names)]


def worst_join(armature, clips):
    """In hip heights, of any bone's head or tail as the root sees it."""
    rig = rig_of(armature)
    ends = {}
    for clip in clips:
        pose = rig.pose_from(*sampling.evaluated(armature, clip.action, np.array(clip.action.frame_range)))
        points = np.concatenate([pose.heads, pose.tails()], axis=1) - pose.heads[:, [rig.body.root]]
        ends[clip.action.name[len("set_") :]] = points @ pose.rotations[:, rig.body.root] / rig.body.size
    pairs = {pair for chain in chains_of(ends) for pair in zip(chain, chain[1:], strict=False)}
    return max(
        (np.linalg.norm(ends[before][1] - ends[after][0], axis=1).max(), before, after) for before, after in pairs
    )


def test_the_plain_set_keeps_its_six_clips_and_they_join():
    horse = creature("horse")
    clips = gaitwright.bake_game_set(horse, "trot", name="set", secondary=2, breathing=3)
    assert [clip.action.name[len("set_") :] for clip in clips] == RELEASED
    assert worst_join(horse, clips)[0] < 1e-3


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("species", "settings"), [("dog", {"gait": "trot"}), ("cat", {"gait": "walk", "mood": "sneak", "in_place": True})]
)
def test_the_clips_of_a_full_set_join(species, settings):
    armature = creature(species)
    clips = gaitwright.bake_game_set(armature, name="set", full_set=True, **settings)
    named = {clip.action.name[len("set_") :]: clip for clip in clips}
    assert list(named)[:6] == RELEASED
    assert {"jump", "sit_in", "sit_loop", "sit_out", "shake", "fall_dead_in"} <= set(named)
    assert ("leap" in named) == (settings["gait"] == "trot")
    worst = worst_join(armature, clips)
    assert worst[0] < 1e-3, worst
    for name in {"start", "stop", "leap", "sit_in", "sit_out", "side_step"} & set(named):
        assert gaitwright.check_clip(armature, named[name].action)["passed"], name
    if settings.get("in_place"):
        root = rig_of(armature).roles.root
        for clip in clips:
            poses, _ = sampling.evaluated(armature, clip.action, np.array(clip.action.frame_range))
            assert np.ptp(poses[:, armature.pose.bones.find(root), :2, 3], axis=0).max() < 1e-5, clip.action.name
