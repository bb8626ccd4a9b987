"""The way from one stance to the next."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...algebra.signals import ease, envelope, mix, runs
from ...algebra.vectors import Array, norm
from ...motion.pose import Pose
from ...solve.plan import Passage
from ...solve.secondary.chains import chains_of
from ...solve.solver import solve
from .figure import Figure
from .fitting import fitted
from .postures import foot_name, in_units
from .script import Key, Window
from .stance import Stance

_WHOLE = (0.0, 1.0)
_GROUPS = {
    "trunk": ("forward", "left", "yaw", "roll", "twist", "arch", "curl"),
    "head": ("neck", "head", "turn", "tilt"),
    "tail": ("tail", "wag", "room"),
}
# Set by eye.
_STEP_WINDOWS = {"lh": (0.0, 0.35), "rf": (0.2, 0.55), "rh": (0.4, 0.75), "lf": (0.6, 0.95)}
_WAKING = 0.3  # of a move from or to the rest pose
_WAVE_ONSET = 0.25
_WAVE_LAGS = {"head": 0.0, "trunk": 0.15, "tail": 0.35}  # of a wave, which so runs from nose to tail
_SMOOTHING = 0.16  # of a move
_STEP_TOE = np.radians(25.0)
_STEP_FOLD = 0.7  # the wrist's share of the folding in mid step
# In hip heights.
_SWINGING_ROOM = 0.12
_SAME_SPOT = 1e-6
_STEP_HEIGHT = (0.04, 0.1)  # of the shortest step, and of one a hip height long
# Keys.
_KEYS_IN_A_MOVE = 48
_KEYS_IN_A_WAVE = 20
_KEYS_IN_A_BEAT = 8
_CYCLE = 4.0  # beats: about one stride of a walk, by which pops are judged


@dataclass(frozen=True, eq=False)
class Move:
    start: Stance
    end: Stance
    key: Key

    def passage(self, figure: Figure, frames: int) -> Passage:
        """Its keys fall on every whole frame, and as often between them as it needs."""
        fps = figure.world.fps
        waves = self.key.aims.waves if in_units(figure, self.key.wave) else 0.0
        wanted = max(_KEYS_IN_A_MOVE, _KEYS_IN_A_WAVE * waves, _KEYS_IN_A_BEAT * self.key.aims.time)
        count = frames * int(np.ceil(wanted / frames))
        keys = np.arange(count + 1) * frames / count
        shares = keys / frames
        stance = fitted(figure, self._stances(figure, shares), partial(_spread, shares))
        contacts = [keys[runs(flags)] for flags in stance.planted.T]
        targets = figure.targets(stance, keys / fps)
        targets = replace(targets, driven=_grounded_chains(figure, solve(targets).pose))
        return Passage(targets, keys, contacts=contacts, cycle=_CYCLE * figure.beat * fps)

    def _stances(self, figure: Figure, shares: Array) -> Stance:
        start = self.start
        end = self.end
        when = self.key.when
        waves = in_units(figure, self.key.wave)
        swell = ease(shares, 0.0, _WAVE_ONSET) * ease(1 - shares, 0.0, _WAVE_ONSET)
        values = {}
        for group, names in _GROUPS.items():
            progress = _progress(shares, when.get(group, _WHOLE))
            wave = swell * np.sin(2 * np.pi * (self.key.aims.waves * shares - _WAVE_LAGS[group]))
            for name in names:
                values[name] = mix(getattr(start, name), getattr(end, name), progress) + waves.get(name, 0.0) * wave
        girdles = np.column_stack([_progress(shares, when.get(name, _WHOLE)) for name in ("hips", "shoulders")])
        waking = (0.0, _WAKING) if end.ready[0] else (1 - _WAKING, 1.0)
        stance = replace(
            start.repeated(len(shares)),
            heights=mix(start.heights, end.heights, girdles if figure.span else girdles[:, :1]),
            ready=mix(start.ready, end.ready, _progress(shares, waking)),
            bends=mix(start.bends, end.bends, _progress(shares, when.get("trunk", _WHOLE))[:, None, None]),
            **values,
        )
        for leg, girdle in enumerate(figure.ends):
            stance = self._with_foot(figure, stance, leg, shares, girdles[:, girdle])
        return stance

    def _with_foot(self, figure: Figure, stance: Stance, leg: int, shares: Array, sinking: Array) -> Stance:
        """A foot that changes its place steps there. On the ground, its leg changes shape as its girdle moves."""
        size = figure.body.size
        name = foot_name(figure, leg)
        was_carried = self.start.carried[0, leg] > 0
        is_carried = self.end.carried[0, leg] > 0
        first, last = self.key.when.get(name, _WHOLE if was_carried or is_carried else _STEP_WINDOWS[name])
        swing = np.clip((shares - first) / (last - first), 0.0, 1.0)
        progress = _progress(shares, (first, last))

        def mixed(control: str, share: Array) -> Array:
            before, after = (getattr(each, control)[:, leg] for each in (self.start, self.end))
            return mix(before, after, share.reshape(-1, *[1] * (before.ndim - 1)))

        distance = float(norm(self.end.spots[0, leg] - self.start.spots[0, leg])) / size
        steps = was_carried != is_carried or (distance > _SAME_SPOT and not is_carried)
        arch = np.sin(np.pi * swing) ** 2 * ((swing < 1) & steps)
        shaping = progress if was_carried or is_carried else sinking
        fold = mixed("fold", shaping)
        return stance.with_legs(
            leg,
            spots=mixed("spots", np.ones(len(shares)) if was_carried and not is_carried else progress),
            offsets=mixed(
                "offsets", progress if was_carried == is_carried else np.full(len(shares), float(is_carried))
            ),
            carried=mixed("carried", progress),
            limp=mixed("limp", progress),
            raised=mixed("raised", shaping) + arch * np.interp(distance, _WHOLE, _STEP_HEIGHT) * size,
            stepping=arch,
            toe=mixed("toe", shaping) + _STEP_TOE * arch**2,
            fold=mix(
                fold,
                np.maximum(fold, _STEP_FOLD),
                arch * (stance.heights[:, -1] / figure.girdles[1, 2]).clip(0, 1) ** 2,
            ),
            knee=mixed("knee", shaping),
        )


def _grounded_chains(figure: Figure, pose: Pose) -> frozenset[int]:
    """The bones of tails and ears that come down to the ground, into which they would swing."""
    body = figure.body
    tips = pose.tails()
    heights = (tips[..., 2] - figure.ground.heights(tips)).min(0) - figure.hide.radii
    is_low = heights < _SWINGING_ROOM * body.size
    return frozenset(bone for chain in chains_of(body) if is_low[chain.bones].any() for bone in chain.bones)


def _progress(shares: Array, window: Window) -> Array:
    """It starts and ends with no jerk, since a straight knee bends by the root of how far its hip has dropped."""
    share = np.clip((shares - window[0]) / (window[1] - window[0]), 0.0, 1.0)
    return np.asarray(share**3 * (10 - 15 * share + 6 * share**2))


def _spread(shares: Array, needs: Array) -> Array:
    """Smoothly, and leaving both ends as they are: other moves join them."""
    fading = ease(shares, 0.0, _SMOOTHING) * ease(1 - shares, 0.0, _SMOOTHING)
    spread = np.maximum(envelope(needs, shares, _SMOOTHING) * fading[:, None], needs)
    spread[[0, -1]] = 0.0
    return np.asarray(spread)
