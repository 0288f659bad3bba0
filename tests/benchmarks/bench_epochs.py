"""Error rates of `direction_epochs` on synthetic seizures of 200 discharges at DI 0.69."""

import numpy as np

import seizurewaves as sw
from tests.planted import covers, scattered_waves

SEIZURES = 1000


def three_epochs(seed):
    """Directions 70° or more apart, and lengths of 50 discharges or more."""
    rng = np.random.default_rng([seed, 1])
    turns = rng.choice([-1, 1], 3) * (70 if seed % 2 else rng.uniform(70, 180, 3))
    return rng.uniform(0, 360) + np.cumsum(turns), 50 + rng.multinomial(50, rng.dirichlet([1] * 3))


def one_source(correlation):
    seizures = (scattered_waves([0] * 200, k, correlation=correlation) for k in range(SEIZURES))
    found = list(map(sw.direction_epochs, seizures))
    return np.mean([len(e) > 1 for e in found]), np.mean([covers(e, 0).mean() for e in found])


def measure():
    split, covered = one_source(0)
    yield "one source: split (%)", 100 * split, None, 8
    yield "one source: interval covers (%, at most 98)", 100 * covered, 90, 98
    hits = []
    for seed in range(SEIZURES):
        directions, lengths = three_epochs(seed)
        epochs = sw.direction_epochs(scattered_waves(np.repeat(directions, lengths), seed))
        hits += [covers(epochs, directions).mean()] if len(epochs) == 3 else []
    yield "three epochs: exactly three found (%)", 100 * len(hits) / SEIZURES, 85, None
    yield "three epochs: interval covers (%, at most 98)", 100 * np.mean(hits), 90, 98
    split, covered = one_source(0.7)
    yield "one source, neighbours correlated by 0.7: split (%)", 100 * split, None, None
    yield "the same: interval covers (%)", 100 * covered, None, None
    yield from steps_and_modes()


def share(flagged, make):
    """The percentage of a fifth as many seizures whose epochs are `flagged`."""
    seeds = range(SEIZURES, SEIZURES + SEIZURES // 5)
    return 100 * np.mean([flagged(sw.direction_epochs(make(seed))) for seed in seeds])


def steps_and_modes():
    def either_way(apart_deg, seed):
        return apart_deg * np.random.default_rng([seed, 2]).integers(2, size=200)

    no_step = {
        "a drift of 180°": lambda k: scattered_waves(np.linspace(0, 180, 200), k),
        "neighbours correlated by 0.9": lambda k: scattered_waves([0] * 200, k, correlation=0.9),
    }
    for name, make in no_step.items():
        yield f"{name}: a step is claimed (%)", share(lambda e: e.after_step.any(), make), None, 10
    both = share(
        lambda e: e.after_step.sum() == 2, lambda k: scattered_waves(np.repeat(*three_epochs(k)), k)
    )
    yield "three epochs: both cuts are called steps (%)", both, None, None
    for apart in (0, 90, 180):
        found = share(
            lambda e: e.alternates.any(), lambda k, a=apart: scattered_waves(either_way(a, k), k)
        )
        yield f"two directions {apart}° apart, at random: said to alternate (%)", found, None, None
