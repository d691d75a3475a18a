"""Errors and warnings that several modules give."""

import re
import sys
import warnings
from collections.abc import Collection, Mapping
from decimal import Decimal
from types import FrameType
from typing import Any

import numpy as np

_MAX_EXPONENT = 100_000
ADVICE_TO_PICK = (
    "Convert a to numbers, or pick one with method='empirical_min', 'empirical_max', 'lower', "
    "'higher' or 'nearest'; for a median, in quantile(a, 0.5)"
)


class UnreadableError(Exception):
    """Its message follows the argument's name."""


class NoValuesError(TypeError):
    """For a function or an expression that stands where values should."""

    def __str__(self) -> str:
        kind = type(self.args[0])
        library = kind.__module__.partition(".")[0].replace("builtins", "Python")
        return (
            f"the {kind.__name__} of {library} holds no values. Pass the column itself, such as "
            "df['x'], or the result of calling a function"
        )


class ListsError(ValueError):
    """For a column of lists, of which NumPy makes an array of arrays."""

    def __str__(self) -> str:
        return (
            "it holds lists where single values should be. Flatten it first, as with explode() in "
            "pandas and polars, or pyarrow.compute.list_flatten"
        )


class ObjectsError(TypeError):
    """For objects that cannot be ordered or combined. In a table, its columns may be the cause."""


class TextError(ObjectsError):
    """For text, where a value between two is needed."""


def check_choice(
    name: str, value: object, choices: Collection[str], synonyms: Mapping[str, str] | None = None
) -> None:
    """Refuse a `value` that is not one of `choices`, and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return
    import difflib  # only a failing call pays for the import

    known = {choice: choice for choice in choices} | dict(synonyms or {})
    meanings = {_sorted_words(text): choice for text, choice in known.items()}
    nearest = difflib.get_close_matches(_sorted_words(str(value)), meanings, n=1)
    hint = f" Did you mean {meanings[nearest[0]]!r}?" if nearest else ""
    valid = ", ".join(map(repr, choices))
    raise ValueError(f"{value!r} is not a valid {name}.{hint} Use one of: {valid}")


def _sorted_words(text: str) -> str:
    return " ".join(sorted(re.split(r"[-_ ]", text.lower())))


def check_exponent(name: str, number: object) -> None:
    """A short Decimal can stand for a fraction whose digits would take hours to write out."""
    if isinstance(number, Decimal) and number and abs(number.adjusted()) > _MAX_EXPONENT:
        raise ValueError(f"{name} has {number}, but an exponent must be within ±{_MAX_EXPONENT:,}")


def refuse_records(dtype: np.dtype[Any]) -> None:
    """The usual advice, to pick a value, would order records by their first field."""
    if dtype.names:
        raise TypeError(
            f"a holds records with the fields {dtype.names}: pass one field, such as "
            f"a[{dtype.names[-1]!r}]"
        )


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn at the line that called into the package, however deep we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "quantext":
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)
