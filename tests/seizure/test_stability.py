import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seizurewaves as sw
from seizurewaves.seizure.stability import summarize_intervals
from tests.planted import off_by

TIMES = np.arange(0, 60, 0.25)


def table(directions, method="max_descent"):
    return pd.DataFrame(
        {"method": method, "time_s": TIMES, "direction_deg": (directions + 180) % 360 - 180}
    )


@given(st.floats(-180, 180))
def test_three_planted_epochs_come_back_at_any_angle(angle):
    planted = angle + np.array([0, 180, 70])
    found = sw.stable_intervals(
        table(np.repeat(planted, 80) + np.random.default_rng(0).normal(0, 8, 240))
    )
    assert len(found) == 3 and off_by(found.direction_deg, planted).max() < 5
    np.testing.assert_allclose(found.start_s, [0, 20, 40], atol=2)


def test_a_slow_drift_is_one_interval_and_a_pause_makes_two():
    assert len(sw.stable_intervals(table(8 * TIMES))) == 1
    assert len(sw.stable_intervals(table(np.where(abs(TIMES - 30) < 2, np.nan, 0)))) == 2


def test_group_delay_has_a_higher_bar():
    scattered = np.random.default_rng(0).normal(0, 35, 240)
    found = sw.stable_intervals(pd.concat([table(scattered), table(scattered, "group_delay")]))
    assert set(found.method) == {"max_descent"}


def test_no_waves_give_no_intervals():
    for waves in (table(TIMES * np.nan), table(TIMES)[:0]):
        assert list(sw.stable_intervals(waves)) == ["start_s", "end_s", "direction_deg"]
        assert summarize_intervals(waves)["found"] == 0


def test_the_summary_measures_what_was_planted():
    summary = summarize_intervals(table(np.select([TIMES < 10, TIMES > 30], [0, 90], np.nan)), 20)
    assert (summary["intervals"], summary["longest_is_last"]) == (2, True)
    expected = {"stable_share": 67, "stable_before": 50, "stable_after": 75, "longest_share": 75}
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=2)


def test_rows_that_are_not_waves_do_not_count_and_sparse_windows_get_a_warning():
    assert sw.stable_intervals(table(0 * TIMES).assign(is_wave=False)).empty
    with pytest.warns(UserWarning, match="step"):
        sw.stable_intervals(table(0 * TIMES, "group_delay")[::4])
