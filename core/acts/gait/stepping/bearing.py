"""What a mood, a limp and variation add to the style, whether the animal moves or stands."""

from dataclasses import dataclass, replace

from ....habits.style import Amount
from ....solve.axis import Girdles


@dataclass(frozen=True, eq=False)
class Bearing:
    """Lengths are in hip heights, and angles in radians."""

    # (samples, girdles)
    heights: Amount = 0.0
    roll: Amount = 0.0  # left side up
    # (samples,)
    arch: Amount = 0.0
    lean: Amount = 0.0  # forward, of a biped
    head_offset: Amount = 0.0
    head_pitch: Amount = 0.0
    tail_lift: Amount = 0.0
    # (samples, legs)
    ahead: Amount = 0.0  # of the usual foothold
    across: Amount = 0.0
    vigour: Amount = 1.0  # times the usual step's
    load: Amount = 1.0  # times the leg's usual share of the weight

    def borne(self, girdles: Girdles, hip_height: float) -> Girdles:
        centres = girdles.centres.copy()
        centres[..., 2] += self.heights * hip_height
        return replace(
            girdles,
            centres=centres,
            roll=girdles.roll + self.roll,
            arch=girdles.arch + self.arch,
            lean=girdles.lean + self.lean,
        )
