"""The measures that are taken on a creature's deformed skin."""

import numpy as np

from ..algebra.rotations import attitude
from ..algebra.signals import envelope
from ..algebra.vectors import Array, norm
from ..motion.contacts import SAME_MOMENT
from ..world.surfaces import HEADROOM, Level
from .landmarks import MANY_LEGS, Landmarks
from .measure import Finding, Measure
from .reading import Reading
from .skin import MOST_SINK
from .skin_track import SkinTrack

FEWEST_FRAMES = 3.0  # in a stride, that show it as one
MOST_UPRIGHT_LEGS = 4
_OF_BACK = "% of the back's height"
_WHOLLY = 100.0  # % of the back's height: the least that a mesh counts as left behind, if nothing moves it

# These define the measures, so they are not for tuning.
_LEAST_TRAVEL = 0.3  # back heights: a body that covers less has no speed to compare its feet with
_EDGE_PERCENTILE = 99.5  # every skin has a few edges, in a crease, that stretch unseen

# Set by trial.
_STRIDES_AT_ONCE = 6  # in which a foot's usual slide is taken
_GROUND_MARKS = np.linspace(-0.5, 1.5, 9)  # along the back, from one end at 0 to the other at 1
_LEAST_MOTION = 0.005  # back heights: bones that move less show nothing of their skin
_LONGEST_STANCE = 2.0  # leg lengths that the body can cover while some skin rightly stays where it is


def _whole(clip: Reading) -> SkinTrack | None:
    return clip.skin if clip.skin and clip.skin.is_whole else None


def _standing(clip: Reading) -> tuple[SkinTrack, Landmarks] | None:
    skin = _whole(clip)
    return (skin, skin.rest.landmarks) if skin and skin.rest.landmarks else None


def _below_ground(clip: Reading) -> Finding:
    if clip.skin is None:
        return Finding(np.zeros(len(clip.frames)))
    depths, vertices = np.array(clip.skin.sinks).T
    vertex = min(int(vertices[depths.argmax()]), len(clip.skin.rest.points) - 1)
    return Finding(depths, clip.skin.rest.place_of(vertex))


def _feet_moving(clip: Reading) -> Finding | None:
    """The median of each foot's grounded moments, which leaves out its landing and its lifting."""
    standing = _standing(clip)
    if standing is None or clip.pace.distance <= _LEAST_TRAVEL * standing[1].back_height:
        return None
    skin, landmarks = standing
    speeds = np.array(skin.foot_steps) / np.diff(clip.frames, prepend=clip.frames[0] - 1)[:, None]
    length = np.ptp(clip.frames)
    values = np.zeros(speeds.shape)
    for part in np.array_split(np.arange(len(speeds)), max(int(length / clip.cycle / _STRIDES_AT_ONCE), 1)):
        pace = max(clip.pace.speeds[part].mean(), clip.pace.distance / length)
        for foot in range(speeds.shape[1]):
            grounded = part[np.isfinite(speeds[part, foot])]
            if len(grounded):
                values[grounded, foot] = np.median(speeds[grounded, foot]) / pace * 100
    return Finding(values, skin.rest.place_of(landmarks.feet[int(values.max(0).argmax())][0]))


def _foot_lift(clip: Reading) -> Finding | None:
    standing = _standing(clip)
    if standing is None or not clip.takes_steps:
        return None
    skin, landmarks = standing
    heights = np.array(skin.foot_heights)
    is_shown = np.isclose(clip.frames, np.round(clip.frames), rtol=0.0, atol=SAME_MOMENT)
    # A lift between two frames is never seen, unless the steps are so quick that they are a blur.
    if clip.is_exact and clip.cycle >= FEWEST_FRAMES and len(clip.body.legs) <= MOST_UPRIGHT_LEGS and is_shown.any():
        heights = heights[is_shown]
    lifts = heights.max(0) / landmarks.back_height * 100
    culprit = skin.rest.place_of(landmarks.feet[int(lifts.argmin())][0])
    return Finding(np.full(len(clip.frames), lifts.min()), culprit)


def _ground_under(backs: Array, clip: Reading) -> tuple[Array, Array]:
    """The heights (frames, 2) under the back's ends of the line that best fits the ground; and how far that strays.

    On stairs an animal stands somewhere between the tread above and the tread below.
    """
    ground = clip.under_skin
    if isinstance(ground, Level):
        return np.full(backs.shape[:2], ground.height), np.zeros(len(backs))
    marks = backs[:, :1] + _GROUND_MARKS[:, None] * (backs[:, 1:] - backs[:, :1])
    feet = clip.tips[..., 2].min(1, keepdims=True)
    marks[..., 2] = np.maximum(marks[..., 2] - clip.body.size, feet)
    heights = ground.below(marks.reshape(-1, 3), HEADROOM * clip.body.size)[0].reshape(marks.shape[:2])
    heights = np.where(np.isnan(heights), feet, heights)
    rise, start = np.polyfit(_GROUND_MARKS, heights.T, 1)
    roughness = np.abs(heights - start[:, None] - np.outer(rise, _GROUND_MARKS)).max(1)
    # Legs make ready for a step before the body is over it.
    return np.column_stack([start, start + rise]), envelope(roughness, clip.frames, 2 * clip.cycle)


def _rest_backs(skin: SkinTrack, landmarks: Landmarks) -> Array:
    return np.array([skin.rest.points[back].mean(0) for back in landmarks.backs])


def _back_drop(clip: Reading) -> Finding | None:
    standing = _standing(clip)
    if standing is None or len(clip.body.legs) > MANY_LEGS:
        return None
    skin, landmarks = standing
    backs = np.array(skin.backs)
    levels, roughness = _ground_under(backs, clip)
    upright = _rest_backs(skin, landmarks)[:, 2] * np.cos(clip.pace.leans(clip.world))[:, None]
    # Down a slope, its legs reach as much further as the ground falls away under a stride.
    reach = np.abs(np.sin(_slope(backs, levels))) * clip.body.size / 2
    drops = (upright - (backs[..., 2] - levels) - (roughness + reach)[:, None]) / landmarks.back_height * 100
    drops = (drops - clip.meant_drop * 100) * ~clip.is_leaping[:, None]
    return Finding(drops, skin.rest.place_of(landmarks.backs[int(drops.max(0).argmax())][0]))


def _slope(backs: Array, heights: Array) -> Array:
    """Radians, from one end of the back to the other."""
    run = norm(backs[..., 1, :2] - backs[..., 0, :2])
    return np.asarray(np.arctan2(heights[..., 1] - heights[..., 0], run))


def _back_tilt(clip: Reading) -> Finding | None:
    """On a slope the back may be level, or follow the ground, or anything between. A biped's has only one end."""
    standing = _standing(clip)
    if standing is None or len(standing[1].feet) <= 2 or len(clip.body.legs) > MANY_LEGS:
        return None
    skin, landmarks = standing
    backs = np.array(skin.backs)
    rest = _rest_backs(skin, landmarks)
    levels, roughness = _ground_under(backs, clip)
    tilts = _slope(backs, backs[..., 2]) - _slope(rest, rest[:, 2])
    slopes = _slope(backs, levels)
    beyond = np.abs(tilts - slopes / 2) - np.abs(slopes / 2) - _slope(backs, np.outer(roughness, [-1, 1]))
    tilts = (np.degrees(beyond) - clip.meant_tilt) * ~clip.is_leaping
    return Finding(tilts, skin.rest.place_of(landmarks.backs[0][0]))


def _edge_stretch(clip: Reading) -> Finding | None:
    skin = _whole(clip)
    if skin is None or not skin.edges.size:
        return None
    stretches = skin.edge_stretches
    values = np.minimum(skin.stretches, np.percentile(stretches, _EDGE_PERCENTILE))
    return Finding(values, skin.rest.place_of(skin.edges[0, stretches.argmax()]))


def _left_behind(clip: Reading) -> Finding | None:
    if (skin := _whole(clip)) is None:
        return None
    return _unmoved_mesh(clip, skin) or (_loop_lag if clip.loops else _shot_lag)(clip, skin)


def _unmoved_mesh(clip: Reading, skin: SkinTrack) -> Finding | None:
    """A hoof of its own rightly keeps still in an idle, and a prop may hang from a root that is in place."""
    rest = skin.rest
    bones_move = np.ptp(clip.pose.tails(), axis=0).max() > _LEAST_MOTION * rest.back_height
    steps = clip.takes_steps or (bones_move and not skin.stirred.any())
    still = [piece.name for piece in rest.pieces if steps and not (piece.is_prop or skin.stirred[piece.vertices].any())]
    names = still + (skin.loose if bones_move else [])
    if not names:
        return None
    lags = norm(clip.pace.centres - clip.pace.centres[0]) / rest.back_height * 100
    return Finding(np.maximum(lags, _WHOLLY), f"mesh {names[0]!r}")


def _loop_lag(clip: Reading, skin: SkinTrack) -> Finding:
    """A loop ends as it began, so each vertex must have gone as the trunk has."""
    first, last = (
        shown @ move[:3, :3].T + move[:3, 3] - clip.pace.centres[end]
        for end, shown, move in ((0, skin.first, clip.travel[0]), (-1, skin.last, clip.travel[-1]))
    )
    lags = norm(last - first @ attitude(clip.pace.headings[-1] - clip.pace.headings[0]).T)
    values = np.zeros(len(clip.frames))
    values[-1] = lags.max() / skin.rest.back_height * 100
    return Finding(values, skin.rest.place_of(int(lags.argmax())))


def _shot_lag(clip: Reading, skin: SkinTrack) -> Finding:
    """With no pose to compare with: skin that never stirs, or that is further off than any limb could take it."""
    body = clip.body
    rest = skin.rest
    stance = _LONGEST_STANCE * max((body.leg_length(leg) for leg in body.legs), default=body.length)
    is_in_place = not np.allclose(clip.travel, np.eye(4))
    travel = norm(clip.pace.centres - clip.pace.centres[0])
    if not (is_in_place or skin.stirred.all()) and travel.max() > stance:
        return Finding(travel / rest.back_height * 100, rest.place_of(int(skin.stirred.argmin())))
    beyond = np.array(skin.extents) - norm(np.ptp(rest.points, axis=0)) - stance
    return Finding(beyond / rest.back_height * 100, rest.place_of(skin.outlier))


_MAPPING = "Check the body mapping"
_WEIGHTS = "Use Repair Skin, or mend its weights"

SKIN_MEASURES = (
    Measure("skin_below_ground", MOST_SINK, _OF_BACK, _below_ground, f"{_MAPPING}, the weights there and the ground"),
    Measure("edge_stretch", 4.5, "times", _edge_stretch, f"{_WEIGHTS}, or take shorter steps"),
    Measure("skin_left_behind", 5.0, _OF_BACK, _left_behind, _WEIGHTS),
)
# Of an animal that stands or steps. One that jumps is meant to crouch and to rear.
STANDING_MEASURES = (
    Measure("feet_moving", 5.0, "% of the body's speed", _feet_moving, f"{_MAPPING} and that foot's weights"),
    Measure("foot_lift", 2.0, _OF_BACK, _foot_lift, f"{_MAPPING}, or raise the step height", is_least=True),
    Measure("back_drop", 20.0, _OF_BACK, _back_drop, "Shorten the stride, or slow down", walk_limit=10.0),
    Measure("back_tilt", 21.0, "°", _back_tilt, "Shorten the stride, or slow down", walk_limit=5.0),
)
