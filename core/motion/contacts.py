"""When feet are down. For each leg, its contacts are rows of touch-down and lift-off."""

import numpy as np

from ..algebra.vectors import Array, norm

SAME_MOMENT = 1e-4  # frames
_TOUCHING = 1e-6  # frames: contacts that are nearer than this are one


def planted(contacts: list[Array], frames: Array, slack: float = SAME_MOMENT) -> Array:
    """(frames, legs) flags: which feet are down. A negative `slack` leaves out the ends of each contact."""
    flags = np.zeros((len(frames), len(contacts)), dtype=bool)
    for leg, spans in enumerate(contacts):
        if len(spans):
            latest = np.searchsorted(spans[:, 0] - slack, frames, side="right") - 1
            flags[:, leg] = (latest >= 0) & (frames <= spans[latest, 1] + slack)
    return flags


def slip(tips: Array, contacts: list[Array], frames: Array) -> Array:
    """(frames, legs): how far each planted foot is from where it was first seen in this stance."""
    distances = np.zeros(tips.shape[:2])
    for leg, spans in enumerate(contacts):
        for first, last in zip(*np.searchsorted(frames, spans + [-SAME_MOMENT, SAME_MOMENT]).T, strict=True):
            distances[first:last, leg] = norm(tips[first:last, leg] - tips[first : first + 1, leg])
    return distances


def merged(spans: Array) -> Array:
    """One leg's contacts in rising order, with those that touch or overlap made one."""
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] > _TOUCHING
    return np.stack([spans[np.append(True, apart), 0], spans[np.append(apart, True), 1]], axis=1)


def airborne(contacts: list[Array]) -> Array:
    """Rows of the first and last moment of each spell with no foot down. One of no length may run backward."""
    spans = np.concatenate(contacts)
    spans = spans[np.argsort(spans[:, 0])]
    return np.stack([np.maximum.accumulate(spans[:-1, 1]), spans[1:, 0]], axis=1)
