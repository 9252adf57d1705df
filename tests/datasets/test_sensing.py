import numpy as np

from nlip import datasets


def test_sensing_follows_the_papers_recipe():
    data = datasets.sensing(64, 5, seed=3)
    np.testing.assert_allclose(data.A @ data.A.T, np.eye(16), atol=1e-14)
    assert np.count_nonzero(data.signal) == np.sum(data.signal > 0) == 5
    assert np.array_equal(data.q, datasets.sensing(64, 5, seed=3).q)
