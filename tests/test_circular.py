import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from seizurewaves import circular
from tests.planted import off_by

ANGLES = st.floats(-1e4, 1e4)


@given(ANGLES)
def test_wrapping_keeps_the_direction_within_the_range(angle):
    assert -180 < circular.wrap(angle) <= 180
    assert off_by(circular.wrap(angle), angle) < 1e-9


def test_wrapping_never_rounds_to_minus_180():
    assert circular.wrap(np.nextafter(180, 181)) > -180


@given(ANGLES)
def test_summaries_match_scipy_and_ignore_nan(centre):
    angles = centre + np.random.default_rng(0).normal(0, 50, 40)
    with_gap = np.append(angles, np.nan)
    assert off_by(circular.mean(with_gap), stats.circmean(angles, 180, -180)) < 1e-6
    assert circular.directionality_index(with_gap) == pytest.approx(1 - stats.circvar(angles, 360))


@pytest.mark.parametrize("angles", [[], [np.nan], [0, 180]])
def test_no_mean_is_made_up(angles):
    assert np.isnan(circular.mean(angles))
