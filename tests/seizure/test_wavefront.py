import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seizurewaves as sw
from seizurewaves.compendium import truth
from seizurewaves.datasets import plans, synthetic
from seizurewaves.seizure.wavefront import AUTHORS_CODE
from tests.planted import off_by, turn

PLAN = plans.plan_patient("S", 1, "fixed", "front", seed=0)[0]


def test_planted_firing_is_recovered_and_its_interval_is_honest():
    sizes = {"front": 80, "simultaneous": 20, "none": 5}
    scores = truth.wavefront_scores(
        [truth.firing_trial(k, seed) for k, n in sizes.items() for seed in range(n)]
    )
    assert scores["found (%)"] >= 90 and scores["others marked propagating (%)"] < 10
    assert scores["median direction error (°)"] < 10 and scores["median speed error (%)"] < 20
    assert scores["median time error (s)"] < 0.5
    assert 88 <= scores["interval covers the truth (%)"] <= 99


@settings(max_examples=5)
@given(st.floats(-180, 180))
def test_turning_the_array_turns_the_wavefront(angle):
    recording = synthetic.firing_only(PLAN)
    before = sw.detect_wavefront(recording, resamples=100)
    after = sw.detect_wavefront(
        recording.replace(positions=turn(recording.positions, angle)), resamples=100
    )
    assert off_by(after.direction_deg, before.direction_deg + angle) < 1e-3
    assert after.time_s == before.time_s


def test_the_authors_criteria_find_it_too():
    front = sw.detect_wavefront(synthetic.firing_only(PLAN), criteria=AUTHORS_CODE)
    assert off_by(front.direction_deg, PLAN.front_direction_deg) < 10
    assert 1 < front.duration_s < 2.6 and 60 < front.peak_rate_hz < 280


def test_without_events_there_is_none():
    recording = synthetic.firing_only(PLAN)
    for spikes in (None, [[]] * 96, [1000 * times for times in recording.spikes]):
        with pytest.warns(UserWarning, match="multiunit"):
            assert sw.detect_wavefront(recording.replace(spikes=spikes)) is None
