import numpy as np
import pytest

from gaitwright import GaitwrightError
from gaitwright.core.body.roles import LegRoles
from gaitwright.core.body.skeleton import Skeleton
from gaitwright.core.detect.legs import contact_point
from gaitwright.core.detect.survey import Survey


def test_a_leg_that_points_up_has_no_sole():
    joints = np.array([[0.2, 0.0, 0.0], [0.2, 0.0, 0.5], [0.2, 0.0, 1.0]])
    skeleton = Skeleton(("thigh", "shin"), (-1, 0), joints[:-1], joints[1:])
    survey = Survey(skeleton, vertices=joints[-1:], owners=np.array([1]), weights=np.array([0.0, 1.0]))
    leg = LegRoles(side=1, pair=0, bones=skeleton.names, foot_bones=0, fore=False, sprawled=False)
    with pytest.raises(GaitwrightError, match="'thigh' is above its hip"):
        contact_point(survey, leg)
