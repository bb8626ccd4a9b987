"""Which end of an animal is its front."""

import numpy as np

from ..algebra.vectors import unit
from ..joints.names import side_and_stem
from . import axis, limbs
from .survey import Survey


def forward_vote(survey: Survey, pairs: list[tuple[list[int], list[int]]]) -> float:
    """Positive if the animal faces -Y. No one sign is trusted alone."""
    if not pairs:
        return 0.0
    chains, ahead = [pair[0] for pair in pairs], -survey.heads[:, 1]
    middle, central = np.mean([ahead[chain[0]] for chain in chains]), limbs.is_central(survey)
    toes = [survey.skin_of(survey.family(chain[-1])) for chain in chains]
    toes = [skin.mean(0) if len(skin) else survey.end_of(chain[-1]) for skin, chain in zip(toes, chains, strict=True)]
    vote = 2.0 * np.mean([-unit(toe - survey.heads[chain[-1]])[1] for toe, chain in zip(toes, chains, strict=True)])
    centres = -axis.middles(survey)[:, 1]
    for words, sign in ((("head", "neck", "jaw"), 1.0), (("tail",), -1.0)):
        named = [bone for bone in range(len(ahead)) if survey.hints(bone, *words)]
        vote += sign * 1.5 * np.sign(centres[named].mean() - middle) * (len(pairs) > 1) if named else 0.0
    sides = np.array([side_and_stem(name)[0] for name in survey.skeleton.names])
    vote += 1.2 * (sides @ np.sign(survey.heads[:, 0])) / max(np.abs(sides).sum(), 1)
    front, rear = central & (ahead > ahead[chains[0][0]]), central & (ahead < ahead[chains[-1][0]])
    if front.any() and rear.any():
        vote += 0.8 * np.tanh((survey.heads[front, 2].max() - survey.heads[rear, 2].max()) / survey.size / 0.04)
    # A head has more detail than a tail: more bones to either side, and more vertices.
    detail = survey.weights if survey.skinned else (~central).astype(float)
    detail = np.where(
        np.isin(np.arange(len(ahead)), [b for pair in pairs for c in pair for b in survey.family(c[0])]), 0.0, detail
    )
    vote += 0.9 * (detail @ np.sign(centres - middle)) / (detail.sum() + 1e-9)
    if len(pairs) == 2:
        # Knees and elbows point at each other either way, but the hock stands well behind its hip.
        vote += 0.8 * np.tanh(
            sum(
                survey.heads[chain[1:], 1].max() - 2 * survey.heads[chain[0], 1] + survey.heads[chain[1:], 1].min()
                for chain in chains
            )
            / survey.size
            / 0.05
        )
    return float(vote)
