"""Inputs that hold no electrode."""

import numpy as np
import pytest

import seizurewaves as sw
from tests import writers
from tests.planted import grid, plane_wave
from tests.writers import GRID

WAVE = plane_wave(fs=200, seconds=2, positions=grid(6, 0.4))


@pytest.mark.parametrize("suffix", ["vhdr", "edf"])
@pytest.mark.parametrize(("label", "spare"), [(".....", 3), ("-", 40), ("X", 2)])
def test_unused_inputs_may_share_a_label(suffix, label, spare, tmp_path):
    noise = np.random.default_rng(0).normal(0, 50, (400, spare))
    both = sw.Recording(np.hstack([noise, WAVE.lfp]), 200, np.zeros((spare + 36, 2)))
    labels, path = [label] * spare + writers.names(36), tmp_path / f"a.{suffix}"
    if suffix == "edf":
        writers.edf(path, both, labels)
    else:
        header = writers.brainvision(path, both).read_text("utf-8")
        for k, name in enumerate(labels, 1):
            header = header.replace(f"Ch{k}=G{k},", f"Ch{k}={name},")
        path.write_text(header, "utf-8")
    recording = sw.read(path, **GRID)
    assert recording.channel_names == tuple(writers.names(36))
    np.testing.assert_allclose(recording.lfp, WAVE.lfp, atol=0.1)


@pytest.mark.parametrize("options", [{}, GRID])
def test_a_file_of_analog_inputs_says_what_it_holds(options, tmp_path):
    path = writers.nsx(tmp_path / "a.ns2", [(0, WAVE.lfp[:, :2])], 200, [129, 130])
    with pytest.raises(ValueError, match=r"only analog inputs.*: ainp1, ainp2\. Give the file"):
        sw.read(path, **options)
