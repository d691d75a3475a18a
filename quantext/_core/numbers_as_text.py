"""Text is compared by spelling, which puts "10" below "9". So numbers held as text are refused."""

import re
from collections.abc import Collection, Iterable
from itertools import islice, pairwise

import numpy as np

from quantext._select.lanes import Lanes

Text = str | bytes

# A number as a spreadsheet or a log writes it. Dates, times and codes such as A1 do not match.
_WRITTEN_NUMBER = re.compile(
    r"""
    \s* (?P<sign> [-+−(]? )
    ( [A-Z]{0,2}[$¢£¥€₹₩₽₺] | USD | EUR | GBP | JPY | CHF | CNY | INR | CAD | AUD )? \s?
    (?P<late_sign> [-+−]? )
    (?P<whole>
        [1-9]\d{0,2} ( (,\d\d)* ([,'\u2019\s]\d{3})+ | (\.\d{3}){2,} | \.\d{3}(?=,) )  # in groups
        | \d+ | (?=[.,]\d)
    )
    ( [.,] (?P<fraction> \d*) )? (?P<exponent> [eE][-+]?\d+ )?
    \s? (?P<unit> ( [^\W\d_] | [%‰°/$¢£¥€₹₩₽₺] )* )
    \)? \s*
    """,
    re.VERBOSE,
)
# The units that one column often mixes, as in 900ms and 1.2s.
_SIZES_OF_UNITS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}
_SIZES_OF_UNITS |= {"B": 1, "kB": 1e3, "KB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12}
_SIZES_OF_UNITS |= {"mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "mg": 1e-3, "g": 1, "kg": 1e3}
# A set is in the order of its hashes, so its first texts are a random sample. Texts are taken for
# words unless over a quarter of the sample are numbers. For texts that are mostly numbers, the
# chance of that mistake is about 1e-15.
_SAMPLE_SIZE = 256


def refuse_numbers_as_text(lanes: Lanes, limits: Collection[Text] = ()) -> None:
    """If most distinct texts of a lane are numbers, spelling must order them and the `limits`."""
    data = lanes.data if lanes.mask is None else np.where(lanes.mask, np.array(None), lanes.data)
    if lanes.n_kept:  # words and postcodes seldom need their lanes to be asked one by one
        every = [*_texts_among(data.flat), *limits]
        if _are_digits_of_one_width(every) or len(_numbers_among(every)) < 2:
            return
    for index in np.ndindex(lanes.kept_shape):
        texts = _texts_among(data[(*index, ...)].flat)
        if not _may_be_mostly_numbers(texts) or _are_digits_of_one_width([*texts, *limits]):
            continue
        numbers = _numbers_among(texts)
        if 2 * len(numbers) <= len(texts):
            continue
        if pair := _misordered(_numbers_among([*texts, *limits]) if limits else numbers):
            raise TypeError(
                f"a holds numbers as text, whose spelling puts {pair[0]!r} below {pair[1]!r}. "
                "Convert them to numbers first. If they are codes, pass ordered categories"
            )


def _texts_among(objects: Iterable[object]) -> set[Text]:
    return {value for value in objects if isinstance(value, (str, bytes))}


def _may_be_mostly_numbers(texts: set[Text]) -> bool:
    sample = list(islice(texts, _SAMPLE_SIZE))
    return 4 * len(_numbers_among(sample)) > len(sample)


def _are_digits_of_one_width(texts: list[Text]) -> bool:
    """As postcodes are. Spelling orders those rightly, so they need not be read."""
    return len(set(map(len, texts))) == 1 and all(text.isdigit() for text in texts)


def _numbers_among(texts: Iterable[Text]) -> dict[str, float]:
    """Those that read as numbers, each with its value."""
    numbers = {}
    units = {}
    for text in texts:
        if isinstance(text, bytes):
            text = text.decode(errors="replace")
        if text.isdecimal():
            numbers[text] = float(text)
        elif match := _WRITTEN_NUMBER.fullmatch(text):
            whole = re.sub(r"\D", "", match["whole"])
            size = float(f"{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
            signs = match["sign"] + match["late_sign"]
            is_negative = signs.strip("+") != ""  # accountants write a bracket for a minus
            numbers[text] = -size if is_negative else size
            units[text] = match["unit"]
    # Among other letters, as in the postcode 1012 KB, these are no units.
    if _SIZES_OF_UNITS.keys() >= set(units.values()):
        for text, unit in units.items():
            numbers[text] *= _SIZES_OF_UNITS[unit]
    return numbers


def _misordered(numbers: dict[str, float]) -> tuple[str, str] | None:
    """Two texts of which the greater number comes first by spelling."""
    neighbours = pairwise(sorted(numbers))
    return next(((x, y) for x, y in neighbours if numbers[x] > numbers[y]), None)
