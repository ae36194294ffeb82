import numpy as np

from carfollow_ros.report.canvas import thin


def test_thinning_keeps_single_sample_peaks_and_gaps():
    y = np.zeros(200_001)
    y[[777, 200_000]], y[50_000:60_000] = (-9, 4), np.inf
    x, kept = thin(np.arange(len(y)), y)
    assert len(x) <= 3000 and np.isnan(kept).any()
    assert (x[np.nanargmin(kept)], x[np.nanargmax(kept)]) == (777, 200_000)
