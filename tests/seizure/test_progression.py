import numpy as np
import pandas as pd

import seizurewaves as sw
from seizurewaves.seizure.progression import progression


def word(directions, **references):
    waves = pd.DataFrame(
        {"time_s": np.arange(len(directions)), "direction_deg": np.array(directions, float)}
    )
    return "".join(progression(waves, references).label)


def test_planted_phases_are_spelled_out():
    directions = np.repeat([0, 100, -175, np.nan, 50], 8) + np.random.default_rng(0).normal(
        0, 5, 40
    )
    assert word(directions, A=0, R=180, F=45) == "ARF"
    assert word(directions[::-1], A=0, R=180, F=45) == "FRA"
    assert word(directions, A=0, R=180, F=25).startswith("AR") and word([], A=0) == ""


def test_the_unified_model_goes_aligned_reversed_source():
    recording = sw.simulate(sw.scenarios.wavefront_and_source(padding=(10, 0))).recording()
    waves = sw.max_descent(recording.between(0, 60), min_gap=0.2)
    assert word(waves.direction_deg, A=1, R=181, F=45) == "ARF"
