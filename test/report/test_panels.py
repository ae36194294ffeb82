import io

import numpy as np
import pytest
from matplotlib.image import imread

from carfollow_ros.report.panels import panels

from helpers import run

WINDOW = [{'start': 0.5, 'end': 1.5}]


def tinted_share(**radar):
    result = run(duration=2, initial={'gap': 30, 'speed': 20}, lead={'speed': 20}, radar=radar)
    return np.mean(imread(io.BytesIO(panels([result]))).min(axis=2) < 0.99)


@pytest.mark.slow
@pytest.mark.parametrize('radar', [
    *({key: WINDOW} for key in ('frozen', 'frozen_range', 'frozen_range_rate', 'frozen_speed',
                                'zero_speed')),
    {'range_error': [[0.5, 0], [1, 1], [1.5, 0]]}, {'range_rate_error': 0.1}], ids=min)
def test_fault_is_shaded(radar):
    assert tinted_share(**radar) > 0.25
