"""Text is compared by spelling, which puts "10" below "9". So numbers held as text are refused.

So are bands, times of day and dates, in the forms below. Any other text is rightly in that order.
"""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from quantext._select.lanes import Lanes

Text = str | bytes

# A number as a spreadsheet or a log writes it, or a time of day. Codes such as A1 do not match.
_NUMBER = re.compile(
    r"""
    \s* (?P<sign> [-+−(]? )
    ( [A-Z]{0,2}[$¢£¥€₹₩₽₺] | USD | EUR | GBP | JPY | CHF | CNY | INR | CAD | AUD )? \s?
    (?P<late_sign> [-+−]? )
    (?P<whole>
        [1-9]\d{0,2} ( (,\d\d)* ([,'\u2019\s]\d{3})+ | (\.\d{3}){2,} | \.\d{3}(?=,) )  # in groups
        | \d++ | (?=[.,]\d)
    )
    ( (?P<clock> (:[0-5]\d){1,2} ) (\.\d+)? | [.,] (?P<fraction> \d*+ ) )?
    (?P<exponent> [eE][-+]?\d+ )?
    \s? (?P<unit> ( [^\W\d_] | [%‰°/$¢£¥€₹₩₽₺] )*+ )
    \)? \s*
    """,
    re.VERBOSE,
)
# It is a band if each group is a number: <18, [20, 30), 65+ years, or 5-9 and 5 to 9.
_BAND = re.compile(
    r"""
    \s* (?: [<>≤≥]=? (.+) | [\[(] ([^,]+) , [^,]+ [\])] \s* | (.[^-–+]*+) \+ \D*
          | (.[^-–]*+) [-–] (.[^-]*+) | (\S++) \s+ to \s (.+) )
    """,
    re.VERBOSE,
)
_MAX_BANDS = 50  # more distinct texts of those forms are phone numbers, scores or the like
_DAY = r"(0?[1-9] | [12]\d | 3[01])"  # or the number of a month
_MONTHS = "january february march april may june july august september october november december"
_MONTH = "|".join(["sept", *_MONTHS.split(), *[month[:3] for month in _MONTHS.split()]])
# With dots the year must have four digits, since 1.2.10 is a version.
_DATE = re.compile(
    rf"""
    \s* ( {_DAY} ( [-/] {_DAY} [-/] (\d\d)? | \. {_DAY} \. \d\d | / (19|20) )
        | ({_DAY} [-/. ]*)? ({_MONTH}) [-/., ]* ({_DAY} [-/, ]+)? (\d\d)? )
    \d\d ( [T,:\s]+ \d\d? [:.] \d\d .* )? \s*
    """,
    re.VERBOSE | re.IGNORECASE,
)
_UNITS = {"ns", "us", "µs", "ms", "s", "min", "h", "d", "B", "kB", "KB", "MB", "GB", "TB"}
_UNITS |= {"mm", "cm", "m", "km", "mg", "g", "kg"}

# A set is in the order of its hashes, so its first texts are a random sample. Where most texts are
# numbers, the chance is about 1e-15 that none of the first few is, or only a quarter of the sample.
_FIRST_FEW = 50
_SAMPLE_SIZE = 256

_ADVICE = {
    "numbers": "Convert them to numbers first. Only if they are codes, whose spelling is their "
    "order, pass pd.Series(a).astype('category').cat.as_ordered()",
    "bands": "Pass pd.Categorical(pd.Series(a), bands, ordered=True), with all the bands listed "
    "from least to greatest",
    "times of day": "Convert them, as with pd.to_datetime(pd.Series(a), format='%H:%M') for 9:30",
}


class _Reading(NamedTuple):
    form: str  # "dates", or a key of `_ADVICE`
    number: float = math.nan
    unit: str = ""


def refuse_numbers_as_text(lanes: Lanes, limits: Collection[Text] = ()) -> None:
    """If most distinct texts of a lane are numbers, spelling must order them and the `limits`."""
    data = lanes.data if lanes.mask is None else np.where(lanes.mask, np.array(None), lanes.data)
    if lanes.n_kept:  # postcodes and words that repeat need not be asked lane by lane
        every = [*_texts_among(data.flat), *limits]
        are_words = 2 * len(every) <= data.size and not any(_readings(every, with_bands=True))
        if are_words or _are_digits_of_one_width(every):
            return
    for index in np.ndindex(lanes.kept_shape):
        texts = _texts_among(data[(*index, ...)].flat)
        with_bands = len(texts) <= _MAX_BANDS
        is_suspect = _may_mostly_have_a_form(texts, with_bands)
        if not is_suspect or _are_digits_of_one_width([*texts, *limits]):
            continue
        readings = dict(_readings(texts, with_bands))
        n_dates = sum(reading.form == "dates" for reading in readings.values())
        if 2 * n_dates > len(texts) and len(texts) + len(limits) > 1:
            raise TypeError(
                "a holds dates as text, whose spelling is not their order. Convert them with "
                "pd.to_datetime(pd.Series(a), format=...), such as '%d/%m/%Y' or '%m/%d/%Y'. "
                "Without the format, the day and the month can be confused"
            )
        if 2 * (len(readings) - n_dates) > len(texts):
            readings.update(_readings(limits, with_bands))
            _refuse_misordered({text: x for text, x in readings.items() if x.form != "dates"})


def _texts_among(objects: Iterable[object]) -> set[Text]:
    return {value for value in objects if isinstance(value, (str, bytes))}


def _may_mostly_have_a_form(texts: set[Text], with_bands: bool) -> bool:
    sample = list(islice(texts, _SAMPLE_SIZE))
    if not any(_readings(sample[: min(_FIRST_FEW, len(texts) // 2 + 1)], with_bands)):
        return False
    return len(texts) <= _SAMPLE_SIZE or 4 * len([*_readings(sample, with_bands)]) > _SAMPLE_SIZE


def _are_digits_of_one_width(texts: list[Text]) -> bool:
    """As postcodes are. Spelling orders those rightly, so they need not be read."""
    return len(set(map(len, texts))) == 1 and all(text.isdigit() for text in texts)


def _readings(texts: Iterable[Text], with_bands: bool) -> Iterator[tuple[str, _Reading]]:
    """Those of the `texts` that have one of the forms, each with its reading."""
    for text in texts:
        if isinstance(text, bytes):
            text = text.decode(errors="replace")
        if reading := _as_number(text):
            yield text, reading
        elif _DATE.fullmatch(text):
            yield text, _Reading("dates")
        elif with_bands and (band := _BAND.fullmatch(text)):
            ends = [_as_number(end) for end in band.groups() if end]
            # A band rises, unlike 2020-01. But its end may have a larger unit, as in 500-1k.
            if ends[0] and ends[-1] and (ends[0].number <= ends[-1].number or ends[-1].unit):
                start = ends[0].number
                if text.lstrip().startswith(("<", "≤")):  # <18 comes before 18-29
                    start = math.nextafter(start, -math.inf)
                yield text, _Reading("bands", start)


def _as_number(text: str) -> _Reading | None:
    if text.isdecimal():
        return _Reading("numbers", float(text))
    if not (match := _NUMBER.fullmatch(text)):
        return None
    whole = re.sub(r"\D", "", match["whole"])
    size = float(f"{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    signs = match["sign"] + match["late_sign"]
    is_negative = signs.strip("+") != ""  # accountants write a bracket for a minus
    form = "times of day" if match["clock"] else "numbers"
    return _Reading(form, -size if is_negative else size, match["unit"])


def _refuse_misordered(readings: dict[str, _Reading]) -> None:
    units = {reading.unit for reading in readings.values()} - {""}
    # Among other letters, as in the postcodes 1012 KB and 1012 AC, these are no units.
    are_codes = not units <= _UNITS and len(set(map(len, readings))) == 1
    if len(units & _UNITS) > 1 and not are_codes:
        raise TypeError(
            f"a holds numbers as text, in the units {', '.join(sorted(units & _UNITS))}. Convert "
            "them to numbers in one unit first"
        )
    for low, high in pairwise(sorted(readings)):
        if readings[low].number > readings[high].number:
            # One band or time of day among plain numbers, as in 1, 2 and 10+, decides the advice.
            form = min({one.form for one in readings.values()} - {"numbers"}, default="numbers")
            problem = f"a holds {form} as text, whose spelling puts {low!r} below {high!r}"
            raise TypeError(f"{problem}. {_ADVICE[form]}")
