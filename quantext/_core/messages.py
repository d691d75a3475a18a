"""Errors and warnings that several modules give."""

import re
import sys
import warnings
from collections.abc import Collection, Mapping
from decimal import Decimal
from types import FrameType

_MAX_EXPONENT = 100_000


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


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn at the line that called into the package, however deep we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "quantext":
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)
