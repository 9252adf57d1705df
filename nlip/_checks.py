"""Argument checks. Every error names the argument, and no argument is ever written to."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]


class NotFinite(ValueError):
    """A NaN or inf. A solver may catch it at a trial point, and try a shorter step."""


def real_array(name: str, value: Any) -> Vector:
    """`value` as a float64 array, without a copy if it already is one."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or remove them first")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array of numbers") from None
    if array.dtype.kind == "O" and all(isinstance(v, numbers.Real | np.bool_) for v in array.flat):
        return array.astype(float)
    require_real_dtype(name, array.dtype, value)
    return array.astype(float, copy=False)


def require_real_dtype(name: str, dtype: np.dtype, value: Any) -> None:
    if dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    if dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {type(value).__name__} (dtype {dtype})")


def require_finite(name: str, array: Vector) -> None:
    if not np.isfinite(array).all():
        raise NotFinite(f"{name} contains NaN or inf")


def scalar(name: str, value: Any) -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {type(value).__name__}")
    if not np.isfinite(float(value)):
        raise ValueError(f"{name} must be finite, got {value}")
    return float(value)


def above(name: str, value: Any, limit: float = 0.0) -> float:
    """A finite number greater than `limit`."""
    number = scalar(name, value)
    if number <= limit:
        raise ValueError(f"{name} must be greater than {limit:g}, got {number:g}")
    return number


def non_negative(name: str, value: Any) -> float:
    number = scalar(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative, got {number:g}")
    return number


def unit_interval(name: str, value: Any) -> float:
    """A number in (0, 1]."""
    number = scalar(name, value)
    if not 0 < number <= 1:
        raise ValueError(f"{name} must lie in (0, 1], got {number:g}")
    return number


def count(name: str, value: Any, least: int = 0) -> int:
    """A whole number; 1e6 is taken as one."""
    number = scalar(name, value)
    if number != int(number) or number < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, got {value}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def vector(name: str, value: Any, size: int, *, broadcast: bool = False, finite: bool = True) -> Vector:
    """A private copy of a vector of length `size`. A column is one, and so is a scalar if `broadcast`."""
    array = real_array(name, value)
    if array.ndim == 0 and (broadcast or size == 1):
        array = np.full(size, array)
    elif array.shape in ((size,), (size, 1)):
        array = array.flatten()
    else:
        wanted = f"a scalar or a vector of length {size}" if broadcast else f"a vector of length {size}"
        raise ValueError(f"{name} must be {wanted}, got shape {array.shape}")
    if finite:
        require_finite(name, array)
    elif np.isnan(array).any():
        raise ValueError(f"{name} contains NaN")
    return array
