"""The spike-centred average as the supplement's steps 3 to 8 state it: one spike at a time."""

import numpy as np


def literal_average(recording, half_window, pitch):
    reach, good = round(half_window * recording.fs), recording.good
    cells = np.rint((recording.positions - recording.positions.min(axis=0)) / pitch).astype(int)
    nx, ny = cells.max(axis=0) + 1
    frames, present = np.zeros((nx, ny, len(recording.lfp))), np.zeros((nx, ny, 1), np.int32)
    frames[tuple(cells[good].T)], present[tuple(cells[good].T)] = recording.lfp[:, good].T, 1
    total = np.zeros((2 * nx - 1, 2 * ny - 1, 2 * reach + 1))
    count = np.zeros(total.shape, np.int32)
    for channel in good:
        x, y = np.array([nx, ny]) - 1 - cells[channel]
        for time in recording.spikes[channel]:
            sample = round((time - recording.start) * recording.fs)
            if 0 <= sample < len(recording.lfp):
                first, last = max(sample - reach, 0), min(sample + reach + 1, len(recording.lfp))
                place = np.s_[
                    x : x + nx, y : y + ny, first - sample + reach : last - sample + reach
                ]
                total[place] += frames[..., first:last]
                count[place] += present
    with np.errstate(invalid="ignore"):
        return total / count, count
