"""The decimal that a float32 or a float16 prints as, which is usually the one that was typed."""

from typing import Any

import numpy as np

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])  # float64 holds no more
_MAX_DIGITS = 9  # so many tell any two float32 apart
_LEAST_ROUNDED = 1e-13  # its last digit is still within those powers


def as_printed(narrow: Any) -> tuple[Any, Any]:
    """That decimal as a float64, and how many digits it has, for a NumPy scalar or an array."""
    if type(narrow) is np.ndarray:
        decimals, n_digits = _by_rounding(narrow.reshape(-1))
        return decimals.reshape(narrow.shape), n_digits.reshape(narrow.shape)
    text = np.format_float_scientific(narrow)
    return float(text), len(text.lstrip("-").partition("e")[0]) - 1


@np.errstate(all="ignore")
def _by_rounding(narrow: Any) -> tuple[Any, Any]:
    """Printing each is slow. So round all to 1 to 9 digits, and take the fewest that read back."""
    wide = narrow.astype(np.float64)
    size = np.abs(wide)
    is_ordinary = (size >= _LEAST_ROUNDED) & (size < 2 ** np.finfo(narrow.dtype).nmant)
    # Below a power of two the floats lie closer, so its nearest decimal may not read back.
    is_ordinary &= np.frexp(size)[0] != 0.5
    leading_place = np.floor(np.log10(np.where(is_ordinary, size, 1))).astype(np.intp)
    places = np.arange(_MAX_DIGITS)[:, np.newaxis] - leading_place
    scales = _POWERS_OF_TEN.take(places, mode="clip")
    rounded = np.rint(wide * scales) / scales
    fewest = (rounded.astype(narrow.dtype) == narrow).argmax(axis=0)
    decimals = rounded[fewest, np.arange(narrow.size)]
    n_digits = fewest + 1
    for index in np.flatnonzero(~is_ordinary & (size > 0)):
        decimals[index], n_digits[index] = as_printed(narrow[index])
    return decimals, n_digits
