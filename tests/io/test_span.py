from contextlib import closing

import numpy as np
import pytest

import seizurewaves as sw
from seizurewaves._notices import warnings_in
from seizurewaves.io._formats.opening import open_source
from seizurewaves.io._timing.span import marked_seizures
from tests import writers
from tests.planted import grid, plane_wave
from tests.writers import FORMATS, GRID

SEIZURE = plane_wave(-115, 150, fs=1000, positions=grid(6, 0.4))
LONG = plane_wave(fs=200, seconds=60, positions=grid(6, 0.4))
each_format = pytest.mark.parametrize("kind", FORMATS)


@each_format
def test_a_span_is_read_with_its_padding(kind, tmp_path):
    path, options = FORMATS[kind](tmp_path, LONG)
    recording = sw.read(path, **options, onset=25, end=30)
    assert (recording.start, recording.stop, recording.duration) == pytest.approx((-10, 15, 5))
    np.testing.assert_allclose(recording.lfp, LONG.lfp[3000:8000], atol=0.51)
    for span in ({"onset": 61}, {"onset": -1}, {"onset": 5, "end": 70}, {"onset": np.nan}):
        with pytest.raises(ValueError, match="outside the file, which runs from 0 to 60"):
            sw.read(path, **options, **span)
    with pytest.raises(ValueError, match="must come after"):
        sw.read(path, **options, onset=20, end=10)


@pytest.mark.parametrize(
    ("marks", "start", "duration"),
    [
        ([(20, "Seizure Onset"), (35, "sz_end")], -10, 15),
        ([(4, "EEG onset"), (9, "clinical onset")], -4, None),
        ([(20, "no seizure onset"), (30, "seizure?"), (40, "Recording start")], 0, None),
    ],
)
def test_only_a_plain_annotation_marks_onset(marks, start, duration, tmp_path):
    recording = sw.read(writers.edf(tmp_path / "a.edf", LONG, marks=marks), **GRID)
    assert (recording.start, recording.duration) == (start, duration)
    assert ("marks onset" in " ".join(recording.notes)) == (start != 0)


def test_several_onsets_need_a_choice(tmp_path):
    path = writers.edf(tmp_path / "a.edf", LONG, marks=[(12, "seizure 1"), (40, "seizure 2")])
    with pytest.raises(ValueError, match=r"12, 40 s.*--onset"):
        sw.read(path, **GRID)
    assert sw.read(path, **GRID, onset=40).stop == 20


def test_onset_chooses_a_seizure_with_its_own_end(tmp_path):
    marks = [(5, "Sz 1 onset"), (20, "Sz 2 onset"), (28, "Sz 2 end"), (45, "Sz 3"), (55, "sz end")]
    path = writers.edf(tmp_path / "a.edf", LONG, marks=marks)
    with closing(open_source(path)) as source:
        assert marked_seizures(source) == [(5, None), (20, 28), (45, 55)]
    durations = [sw.read(path, **GRID, onset=t).duration for t in (5, 19.5, 20, 22, 30, 45)]
    assert durations == [None, 8.5, 8, 6, None, 10]
    assert sw.read(path, **GRID, onset=20, end=25).duration == 5
    first = sw.read(path, **GRID, onset=5)
    assert first.stop == 15  # where the second begins
    assert "onsets, at 5, 20, 45 s" in " ".join(first.notes)


def test_an_unused_annotation_is_mentioned_and_warned_of_if_no_onset_is_known(tmp_path):
    path = writers.edf(tmp_path / "a.edf", LONG, marks=[(20, "onset?"), (30, "eyes open")])
    (warning,) = warnings_in(sw.read(path, **GRID).notes)
    assert "'onset?' at 20 s. If" in warning
    notes = sw.read(path, **GRID, onset=20).notes
    assert not warnings_in(notes)
    assert "'onset?' at 20 s, 'eyes open' at 30 s." in " ".join(notes)


def test_blackrock_joins_tiny_gaps_and_never_bridges_a_pause(tmp_path):
    lfp = np.column_stack([LONG.lfp, np.zeros(12_000)])
    blocks = [(2, lfp[:2000]), (12.001, lfp[2000:6000]), (102, lfp[6000:])]
    path = writers.nsx(tmp_path / "a.ns2", blocks, 200, [*range(1, 37), 129])
    path.with_suffix(".nev").write_bytes(b"disagrees")
    first = sw.read(path, **GRID, onset=8, end=25)
    np.testing.assert_allclose(first.lfp, LONG.lfp[:6000], atol=0.13)
    assert "not neural: ainp1" in " ".join(first.notes)
    np.testing.assert_allclose(sw.read(path, **GRID, onset=105).lfp, LONG.lfp[6000:], atol=0.13)
    for span in ({}, {"onset": 20, "end": 110}, {"onset": 50}):
        with pytest.raises(ValueError, match=r"paused: it runs 0–30 s, 99\.999–129\.999 s"):
            sw.read(path, **GRID, **span)


def test_a_span_past_the_limit_is_refused_and_a_shorter_one_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("seizurewaves.io._source.MAX_BYTES", 2e6)
    path = writers.edf(tmp_path / "a.edf", LONG)
    with pytest.raises(ValueError, match="--onset and --end"):
        sw.read(path, **GRID)
    assert sw.read(path, **GRID, onset=20, end=21).stop == 11


def test_lost_packets_become_gaps_and_later_samples_keep_their_times(tmp_path):
    kept = [(0, 4000), (4002, 5000), (5600, 12_000)]
    blocks = [(first / 200, LONG.lfp[first:last]) for first, last in kept]
    path = writers.nsx(tmp_path / "a.ns2", blocks, 200, list(range(1, 37)))
    recording, expected = sw.read(path, **GRID, onset=15, end=40), LONG.lfp.copy()
    expected[4000:4002] = expected[5000:5600] = np.nan
    np.testing.assert_allclose(recording.lfp, expected[1000:10_000], atol=0.13)
    assert "5.000 to 5.010 s, 10.000 to 13.000 s" in warnings_in(recording.notes)[0]
