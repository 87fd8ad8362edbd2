"""The index against comparing every test with every point."""

import numpy as np
import pytest

from fatigue_db.duplicates.matching.neighbours import Strips
from fatigue_db.duplicates.matching.pool import LIFE_TOLERANCE, STRESS_TOLERANCE, Pool


@pytest.mark.parametrize("share", [1, 0.5])
def test_it_finds_just_the_tests_within_the_tolerance(share):
    # Around 1 MPa and 1 cycle, where the logarithms change their sign.
    stress, cycles, x, y = np.random.default_rng(1993).normal(0, 0.3, (4, 500))
    pool = Pool(np.arange(500) // 10, np.arange(500), np.exp(stress), np.exp(cycles), [0] * 500)
    strips = Strips(pool, np.arange(500))
    points, found = strips.near(x, y, share)
    near = np.abs(pool.x - x[:, None]) <= share * STRESS_TOLERANCE
    near &= np.abs(pool.y - y[:, None]) <= share * LIFE_TOLERANCE
    assert near.sum() > 500
    assert sorted(zip(points, strips.rows[found], strict=True)) == [*map(tuple, np.argwhere(near))]
