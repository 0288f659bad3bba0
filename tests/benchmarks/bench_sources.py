"""Every sample of a 60 s, 1 kHz, 64-channel seizure, against the seizure's own length."""

import numpy as np

import seizurewaves as sw
from seizurewaves.companions.source_space import source_space
from seizurewaves.datasets import ecog
from tests.benchmarks.meters import seconds


def measure():
    grid, cortex = ecog.clinical_grid(), ecog.template_cortex()
    under = ecog.drape_grid(cortex)
    cases = {
        "flat": (grid, np.linalg.norm(grid - [33, 42], axis=1), None),
        "folded": (cortex.vertices[under], cortex.distances_from(under[28])[under], cortex),
    }
    for name, (positions, distances, surface) in cases.items():
        recording, space = ecog.grid_seizure(positions, distances), source_space(positions, surface)
        took = seconds(lambda r=recording, s=space: sw.locate_source(r, surface=s), 2)
        yield f"{name}: time over the seizure's length", took / 60, None, 1
