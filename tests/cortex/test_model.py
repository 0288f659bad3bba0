from dataclasses import dataclass, replace

import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves.cortex import _tuned, equations
from seizurewaves.cortex.parameters import MARTINET_2017
from seizurewaves.cortex.potassium import Ramp, Ramps
from seizurewaves.cortex.scenarios import Array, Parameters, Patch, Scenario, Wavefront
from tests.planted import off_by


@dataclass(frozen=True)
class SteadyFront(Wavefront):
    def recruitment_times(self, p, rng):
        return np.hypot(p.axis_mm[:, None] - self.origin_mm[0], p.axis_mm - self.origin_mm[1])


AUTHORS_RUN = Scenario(
    3.001,
    (0, 0),
    Patch((25, 25), 42, 1.2),
    (Patch((15, 15), 6, 0.5),),
    SteadyFront((31, 21)),
    {"array": Array((25.5, 25.5))},
    Parameters(noise=0),
)


@pytest.fixture(scope="module")
def authors(real_file):
    return np.load(real_file("cortex_noise_free.npz"))


def test_the_plain_step_matches_the_authors_integrator(authors):
    p, drive = AUTHORS_RUN.parameters, AUTHORS_RUN.drive(0)
    recruited = AUTHORS_RUN.wavefront.recruitment_times(p, None)
    state, trace = equations.initial_state(p), []
    for k in range(15_000):
        state = equations.step(state, p, drive, k * p.dt_s - recruited, np.zeros(2))
        trace.append(state.Qe[23:27, 23:27].copy())
    np.testing.assert_allclose(trace[4::5], authors["Qe_array"], atol=1e-5, rtol=0)
    for name in ("Ve", "Vi", "Qe", "Qi", "K"):
        np.testing.assert_allclose(getattr(state, name), authors[name], atol=1e-9, rtol=0)


def test_the_tuned_path_stays_with_the_authors_trace(authors):
    rates = sw.simulate(AUTHORS_RUN).rates_hz["array"]
    assert np.abs(rates[1:].reshape(-1, 4, 4) - authors["Qe_array"]).max() < 1


def test_with_noise_both_paths_have_the_same_resting_variance():
    resting = Scenario(2, (1, 0), parameters=Parameters(nodes=28))
    variances = [
        sw.simulate(resting, frame_times=np.arange(0, 2, 0.02), plain=plain).frames_hz.var(axis=0)
        for plain in (True, False)
    ]
    assert variances[1].mean() == pytest.approx(variances[0].mean(), rel=0.1)


def test_with_noise_both_paths_make_the_same_waves():
    # A smaller sheet, to spare the plain step, and long enough to average the intervals' jitter.
    zone, source = Patch((14.5, 14.5), 26, 1.2), Patch((7.5, 14.5), 5.2, 0.5, start_s=0)
    arrays = {"array": Array((19.5, 14.5))}
    seizure = Scenario(14, (1, 0), zone, (source,), None, arrays, Parameters(nodes=28))
    plain, tuned = (
        sw.max_descent(sw.simulate(seizure, plain=plain).recording().between(0, 14), min_gap=0.2)
        for plain in (True, False)
    )
    assert len(plain) >= 10
    assert tuned.time_s.diff().mean() == pytest.approx(plain.time_s.diff().mean(), rel=0.1)
    assert tuned.speed_mm_s.median() == pytest.approx(plain.speed_mm_s.median(), rel=0.1)


def test_the_tuned_noise_is_white_with_unit_variance():
    keys = np.random.default_rng(0).integers(2**32, size=300, dtype=np.uint32)
    xi = np.array([[_tuned._noise(node, key) for node in range(200)] for key in keys])
    assert abs(xi.mean()) < 0.01 and xi.var() == pytest.approx(1, abs=0.01)
    for a, b in [(xi[1:], xi[:-1]), (xi[:, 1:], xi[:, :-1]), (xi[..., 0], xi[..., 1])]:
        assert abs((a * b).mean()) < 0.015


@pytest.mark.parametrize("direction", [-120, 45, 180])
def test_both_methods_find_the_source(direction):
    recording = sw.simulate(sw.scenarios.fixed_source(direction, 14, (3, 0))).recording()
    assert (recording.start, recording.stop, recording.synthetic) == (-3, 14, True)
    for method in (sw.max_descent, sw.group_delay):
        assert (
            off_by(sw.circular.mean(method(recording.between(0, 14)).direction_deg), direction) < 4
        )


def test_the_seed_alone_decides_and_frames_show_what_arrays_record():
    scenario = sw.scenarios.wavefront_and_source(1.5, (0, 0))
    bare, framed = sw.simulate(scenario, 3), sw.simulate(scenario, 3, frame_times=[0.777, 0.1])
    np.testing.assert_array_equal(bare.rates_hz["m1"], framed.rates_hz["m1"])
    assert not np.array_equal(bare.rates_hz["m1"], sw.simulate(scenario, 4).rates_hz["m1"])
    recording = framed.recording("m2")
    x, y = (recording.positions - 1).astype(int).T
    np.testing.assert_array_equal(framed.frames_hz[:, x, y], -recording.lfp[[777, 100]])


def test_the_wavefront_spreads_at_about_a_millimetre_a_second():
    p = Parameters()
    times = Wavefront((25, 20)).recruitment_times(p, np.random.default_rng(0))
    distance = np.hypot(p.axis_mm[:, None] - 25, p.axis_mm - 20)
    assert times[24, 19] == 0 and 0.7 < 1 / np.polyfit(distance.ravel(), times.ravel(), 1)[0] < 1.3


def test_a_lingering_wavefront_keeps_its_disc_firing_on_both_paths():
    p = Parameters(nodes=28, noise=0, collapse_delay_s=0.2, collapse_sd_s=0.05)

    def frames(plain=False, **lingering):
        front = Wavefront((14, 14), rate_hz=1e4, **lingering)  # reaches every node at once
        scenario = Scenario(1, (0.5, 0), wavefront=front, parameters=p)
        return sw.simulate(scenario, frame_times=[0.19, 1], plain=plain).frames_hz

    even, uneven = frames(), frames(linger_mm=(8, 20), linger_diameter_mm=9)
    np.testing.assert_array_equal(uneven[0], even[0])  # only the return is changed
    assert uneven[1, 7, 19] > 2 * even[1, 7, 19]
    assert uneven[1, 19, 7] == pytest.approx(even[1, 19, 7], rel=0.02)
    np.testing.assert_array_equal(frames(linger_mm=(8, 20), linger_factor=1), even)
    plain = frames(plain=True, linger_mm=(8, 20), linger_diameter_mm=9)
    np.testing.assert_allclose(plain[1], uneven[1], rtol=0.02)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Parameters(dt_s=5e-4), "unstable.*long-range field"),
        (lambda: Parameters(tau_s=0.01), "unstable.*voltage"),
        (lambda: Parameters(dt_s=1.5e-4), "divide"),
        (lambda: sw.scenarios.fixed_source(0, distance_mm=24), "source.*off the sheet"),
        (lambda: sw.scenarios.wavefront_and_source(origin_mm=(60, 5)), "origin.*off the sheet"),
        (lambda: Wavefront((5, 5), linger_factor=0), "linger_factor must be positive"),
        (
            lambda: sw.simulate(Scenario(1, wavefront=Wavefront((5, 5), linger_mm=(70, 5)))),
            "lingering disc.*no node",
        ),
        (lambda: Scenario(1, arrays={"edge": Array((49.5, 20))}), "'edge'.*off the sheet"),
        (lambda: sw.scenarios.fixed_source(duration=-1), "duration"),
        (lambda: sw.simulate(Scenario(1, (0, 0)), frame_times=[2]), "frame_times"),
        (lambda: sw.simulate(Scenario(1, parameters=Parameters(gain_i_mv_s=-50))), "diverged"),
    ],
)
def test_impossible_set_ups_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_the_2017_tuned_path_follows_the_plain_step():
    # Fast potassium and ramps, so that every cap is reached within the half second.
    ramps = Ramps(Ramp(80, -900, 0.9), Ramp(1, 4, 1.5), Ramp(0.1, 4, 0.8))
    p = replace(MARTINET_2017, nodes=28, noise=0, potassium_tau_s=0.5, response=ramps)
    scenario = Scenario(
        0.5, (0, 0), None, (Patch((30, 30), 9, 3.0, 0, 0.4),), None, {"a": Array((36, 30))}, p
    )
    plain, tuned = (sw.simulate(scenario, plain=plain).rates_hz["a"] for plain in (True, False))
    assert plain.max() > 15 and np.abs(plain - tuned).max() < 1


def test_the_2017_fixed_source_makes_a_mosaic_then_rings_and_stops():
    times = np.add.outer([15, 85, 112], np.arange(0, 1, 0.05))
    run = sw.simulate(sw.scenarios.martinet_fixed_source(padding=(2, 15)), frame_times=times)
    mosaic, rings, after = run.frames_hz.reshape(3, 20, -1)
    assert mosaic.mean(axis=0).std() > 3 * mosaic.std(axis=0).mean()  # varied in space, not in time
    assert rings.std(axis=0).mean() > 3 * rings.mean(axis=0).std()
    assert after.std(axis=0).mean() < 0.1 * rings.std(axis=0).mean()
    waves = sw.group_delay(
        run.recording("macro").between(80, 90), cluster=False, correct_speed=False
    )
    assert (
        off_by(sw.circular.mean(waves.direction_deg), 45) < 5
        and 150 < waves.speed_mm_s.median() < 260
    )


def test_only_the_rim_of_the_2017_wavefront_is_driven():
    scenario = sw.scenarios.martinet_wavefront()
    times = scenario.wavefront.recruitment_times(scenario.parameters, np.random.default_rng(0))
    assert (times == 0).sum() == 9 and 0 < (times == 3).sum() <= 8
    assert not scenario.drive(-1, times).any() and (scenario.drive(0, times) == 3).sum() == 8
    assert (
        not scenario.drive(60, times)[times < 30].any()
        and scenario.drive(60, times)[times == 60].any()
    )


def test_a_shared_lead_in_is_carried_on_from_its_own_state():
    quiet = replace(Parameters(), noise=0)
    scenario = sw.scenarios.fixed_source(90, 3, (2, 0)).replace(parameters=quiet)
    other = sw.scenarios.fixed_source(0, 1, (2, 0)).replace(parameters=quiet)
    whole = sw.simulate(scenario).recording().lfp
    shared = sw.simulate(scenario, lead_in=sw.simulate(other)).recording().lfp
    assert np.ptp(whole) > 10
    np.testing.assert_allclose(shared, whole, atol=1e-3)


def test_runs_that_share_a_lead_in_have_their_own_noise_from_time_zero():
    scenario = sw.scenarios.fixed_source(0, 1, (1, 0))
    lead_in = sw.simulate(scenario, 9)
    one, two = (sw.simulate(scenario, seed, lead_in=lead_in).rates_hz["array"] for seed in (0, 1))
    assert (one[:1001] == two[:1001]).all() and (one[1010:] != two[1010:]).mean() > 0.99


@pytest.mark.parametrize(
    "change", [{"zone": None}, {"padding": (0.2, 0)}, {"wavefront": sw.scenarios.Wavefront((9, 9))}]
)
def test_a_lead_in_from_another_set_up_is_refused(change):
    scenario = sw.scenarios.fixed_source(0, 0.1, (0.1, 0))
    with pytest.raises(ValueError, match="lead_in"):
        sw.simulate(scenario.replace(**change), lead_in=sw.simulate(scenario))
