import pytest
from support import creature, empty, keys_of, snapshot

import gaitwright


@pytest.mark.parametrize(
    ("clip", "function", "settings"),
    [
        ({}, "bake_gait", {}),
        ({"gait": "walk", "Speed": None, "cycles": 2}, "bake_gait", {"gait": "walk", "cycles": 2}),
        ({"jump": True}, "bake_jump", {}),
        ({"jump": {"distance": 0.15}, "start_frame": 9}, "bake_jump", {"distance": 0.15, "start_frame": 9}),
        ({"look_at": {"target": "Fly"}}, "bake_look_at", {"target": "Fly"}),
    ],
)
def test_it_bakes_what_each_kind_of_function_does(clip, function, settings):
    empty("Fly", (0.1, -0.1, 0.1))
    expected = getattr(gaitwright, function)(creature("frog"), **settings)
    baked = gaitwright.bake_clip(creature("frog"), **clip)
    assert (keys_of(baked.action), baked.summary) == (keys_of(expected.action), expected.summary)


def test_it_takes_a_jobs_keys_for_polish():
    wolf = creature()
    plain = sum(map(len, keys_of(gaitwright.bake_clip(wolf, gait="walk").action).values()))
    loop = gaitwright.bake_clip(wolf, gait="walk", name="stroll", game_set=True, reduce_keys=0.5, nla=True)
    assert loop.action.name == "stroll" and sum(map(len, keys_of(loop.action).values())) < plain
    playing = {track.strips[0].action.name: not track.mute for track in wolf.animation_data.nla_tracks}
    assert len(playing) == 6 and [name for name in playing if playing[name]] == ["stroll"]


@pytest.mark.parametrize(
    ("clip", "message"),
    [
        ({"gait": "walk", "jump": {}}, "either 'jump' or 'gait'"),
        ({"jmup": {}}, "Did you mean 'jump'"),
        ({"jump": {"hops": 2}, "hops": 3}, "'hops' is given twice"),
        ({"jump": 3}, "must be a table"),
        ({"speed": [1, 2]}, "'speed' must be a number"),
        ({"jump": True, "game_set": True}, "around a gait"),
    ],
)
def test_a_bad_table_is_refused_and_changes_nothing(clip, message):
    frog = creature("frog")
    before = snapshot()
    with pytest.raises(gaitwright.GaitwrightError, match=message):
        gaitwright.bake_clip(frog, **clip)
    assert snapshot() == before
