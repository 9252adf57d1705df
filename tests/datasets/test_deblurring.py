"""The image and the blur of the notebook on boxes."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from nlip.datasets import deblurring


@pytest.mark.parametrize("side, blur", [(8, 3.0), (32, 1.0), (33, 0.01)])
def test_the_blur_is_scipys_and_has_the_right_adjoint(side, blur):
    data = deblurring(side, blur=blur, noise=0)
    u, v = np.random.default_rng(0).standard_normal((2, side * side))
    assert data.q == pytest.approx(gaussian_filter(data.image, blur, mode="constant").ravel(), abs=1e-14)
    assert v @ data.A.matvec(u) == pytest.approx(u @ data.A.rmatvec(v))


def test_the_image_is_sparse_and_touches_both_bounds():
    image = deblurring().image
    assert (image.min(), image.max()) == (0, 1) and np.mean(image > 0) < 0.1


@pytest.mark.parametrize(
    "name, value", [("side", 3), ("blur", 0), ("blur", 1e9), ("noise", -1), ("seed", -1)]
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        deblurring(**{name: value})
