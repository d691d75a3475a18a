"""Times of Python and pandas, as data, as labels and as the times of windows."""

import datetime
from zoneinfo import ZoneInfo

import cftime
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import quantext
from quantext import grouped_quantile, rolling_quantile
from tests.behaviour.test_rolling import SECONDS, sizes
from tests.helpers import assert_same

BERLIN = ZoneInfo("Europe/Berlin")
# In this order, half an hour apart: the clock was put back between the second and the third.
REPEATED_HOUR = [
    datetime.datetime(2024, 10, 27, 2, minute, tzinfo=BERLIN, fold=fold)
    for fold, minute in [(0, 0), (0, 30), (1, 0)]
]
FORMS = {
    "list": list,
    "objects": lambda times: np.array(times, object),
    "object column": lambda times: pd.Series(times, dtype=object),
}


def instants(times):
    return [(time.timestamp(), time.tzinfo) for time in np.ravel(times)]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_times_with_a_zone_are_instants(form):
    times = form(REPEATED_HOUR)
    groups, values, _ = grouped_quantile([1, 5, 100], 0.5, times)
    assert (values.tolist(), instants(groups)) == ([1, 5, 100], instants(REPEATED_HOUR))
    assert instants(quantext.quantile(times, [0, 0.5, 1])) == instants(REPEATED_HOUR)
    assert instants(quantext.median(form(REPEATED_HOUR[::2]))) == instants(REPEATED_HOUR[1:2])
    assert instants(rolling_quantile(times, 1, 3, min_count=1)) == instants(REPEATED_HOUR)
    assert quantext.rank_range(times, times).high.tolist() == [1, 2, 3]
    assert quantext.iqr(times) == datetime.timedelta(hours=1)
    window = datetime.timedelta(minutes=45)
    assert rolling_quantile([1, 5, 100], 0, window, times=times).tolist() == [1, 1, 5]


def test_instants_in_several_zones_and_in_dask_chunks():
    mixed = [REPEATED_HOUR[0].astimezone(ZoneInfo("Asia/Tokyo")), *REPEATED_HOUR[1:]]
    assert instants(quantext.quantile(mixed, [0, 0.5, 1], method="lower")) == instants(mixed)
    lazy = quantext.quantile(da.from_array(np.array(REPEATED_HOUR), 2), [1], method="lower")
    assert lazy.compute()[0].timestamp() == REPEATED_HOUR[2].timestamp()


@pytest.mark.parametrize(
    "time",
    [pd.Timestamp("2020"), pd.Timestamp("2020", tz="UTC"), pd.Timedelta(1), datetime.date.min],
    ids=str,
)
def test_a_missing_result_among_times_is_nat(time):
    a = [time, pd.NaT]
    assert quantext.percentile(a, 50) is quantext.median(a) is pd.NaT
    assert quantext.nanpercentile(a, 50) == time
    assert quantext.quantile([a, a], [0.5], 0).tolist() == [[time, pd.NaT]]
    assert grouped_quantile(a, 0.5, [0, 1]).values.tolist() == a
    assert rolling_quantile(a, 0.5, 1).tolist() == a
    assert quantext.quantile_interval(a, 0.5).low is pd.NaT
    out = np.empty(1, object)
    assert quantext.quantile(a, [0.5], out=out)[0] is pd.NaT


DAYS = pd.period_range("2020-01-01", periods=3, freq="D")


@pytest.mark.parametrize("times", [DAYS, pd.Series(DAYS), list(DAYS), DAYS.to_timestamp()])
@pytest.mark.parametrize(
    "window",
    [
        *[pd.Timedelta("2D"), pd.offsets.Hour(48), pd.offsets.Day(2)],
        *[pa.scalar(datetime.timedelta(2)), np.array(2, "m8[D]")],
    ],
    ids=str,
)
def test_periods_as_times_and_offsets_as_windows(times, window):
    assert rolling_quantile([1, 5, 20], 0.5, window, times=times).tolist() == [1, 3, 12.5]


def test_offsets_that_cannot_be_windows():
    with pytest.raises(ValueError, match="no fixed length"):
        rolling_quantile([1, 5, 20], 0.5, pd.offsets.MonthEnd(), times=DAYS)
    with pytest.raises(TypeError, match="needs times="):
        rolling_quantile([1, 5, 20], 0.5, pd.offsets.Hour(48))


def test_the_times_of_other_calendars_are_to_be_passed_as_floats():
    times = [cftime.DatetimeNoLeap(2000, 1, day) for day in (1, 2)]
    with pytest.raises(TypeError, match=r"cftime.*DatetimeNoLeap.*as floats"):
        quantext.rolling_quantile([1, 2], 0.5, times[1] - times[0], times=times)


def test_windows_over_the_zoned_times_of_polars():
    times = pl.Series(pd.DatetimeIndex(SECONDS, tz="UTC").tz_convert("Asia/Tokyo").as_unit("us"))
    assert sizes(np.timedelta64(1, "s"), times) == [1, 1, 1]
    assert sizes(pd.Timedelta(10**9 + 1), times) == [1, 2, 2]
    assert sizes(pd.Timedelta.max.to_pytimedelta(), times, center=True) == [3, 3, 3]


@pytest.mark.parametrize("ending", [":00.1e1", ":00.1e999999999", ":00.1_0", ".5"])
def test_only_the_digits_of_a_second_may_follow_a_point(ending):
    text, times = f"2020-01-01T00:00{ending}", np.array(["2020-01-01"], "M8[s]")
    with pytest.raises(TypeError, match=r"y must .* no ISO date"):
        quantext.cdf(times, text)


def test_nat_among_zoned_y():
    times = pd.Series(pd.date_range("2020-01-01", periods=4, tz="Asia/Tokyo"))
    np.testing.assert_array_equal(quantext.cdf(times, [times[0], pd.NaT]), [0.25, np.nan])


def test_a_zone_on_only_some_times():
    times = [datetime.datetime(2020, 1, 1), datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC)]
    with pytest.raises(TypeError, match="only some of its values"):
        rolling_quantile([1, 2], 0.5, datetime.timedelta(1), times=times)


@pytest.mark.parametrize(
    "text",
    [
        *["10.01.2020", "2020.01.10", "2020.5", "tomorrow"],
        *["20200131", "202001", "1580428800", "10.00", "7", " 31", "-5", "31-01-20", b"20200131"],
        *["20200131-10", "20200131-10-30"],
    ],
)
def test_text_that_is_no_iso_date(text):
    dates = np.array(["2020-01-01"], "M8[s]")
    for function in (quantext.cdf, quantext.rank_range):
        for y in (text, [text], np.array([text], object), [[dates[0], text]]):
            with pytest.raises(TypeError, match=f"y must .* has {text!r}, which is no ISO date"):
                function(dates, y)


def test_years_as_iso_and_numpy_write_them():
    dates = np.array(["-001-06-01", "0800-01-01", "2020-01-01", "12020-01-01"], "M8[D]")
    limits = [*dates.astype(str), "0800", "2020", "+2020", "2020-02", "800-01-01"]
    assert quantext.rank_range(dates, limits).high.tolist() == [1, 2, 3, 4, 2, 3, 3, 3, 2]


@pytest.mark.parametrize("nat", ["NaT", "nat", "", b"NaT"])
def test_a_missing_time_spelt_as_text(nat):
    dates = np.array(["2020-01-01", "2020-01-03"], "M8[s]")
    for a in (dates, dates - dates[0], pd.Series(dates).dt.tz_localize("Asia/Tokyo")):
        assert np.isnan(quantext.cdf(a, nat))
        assert np.isnan(quantext.rank_range(a, [nat])).all()
    for y in (["2020-01-02", nat], np.array(["2020-01-02", nat]), [dates[0], nat]):
        np.testing.assert_array_equal(quantext.cdf(dates, y), [0.5, np.nan])
    masked = np.ma.MaskedArray(["2020-01-02", nat, "2020-01-02"], [0, 0, 1])
    np.testing.assert_array_equal(quantext.cdf(dates, masked), [0.5, np.nan, np.nan])


DISTANT = {
    "late": (np.datetime64("9999-12-31", "ms"), np.datetime64("2020-01-01", "ns")),
    "early": (np.datetime64("1600-01-01", "us"), np.datetime64("2020-01-01", "ns")),
    "long": (np.timedelta64(10**14, "ms"), np.timedelta64(1, "ns")),
}
HOLDERS = {
    "list": lambda x, y: [x, y],
    "rows": lambda x, y: [[x, y], [x, y]],
    "uneven kinds of row": lambda x, y: [[x], (y,)],
    "list with None": lambda x, y: [None, x, y],
    "objects": lambda x, y: np.array([y, x], object),
    "arrays": lambda x, y: [np.array([x]), np.array([y])],
    "a scalar and an array": lambda x, y: [y, np.array(x)],
    "masked arrays": lambda x, y: [np.ma.array([x]), np.ma.array([y])],
    "Series": lambda x, y: [pd.Series(np.array([x])), pd.Series(np.array([y]))],
    "pandas": lambda x, y: pd.DataFrame({"x": np.array([x]), "y": np.array([y])}),
    "polars": lambda x, y: pl.DataFrame({"x": np.array([x]), "y": np.array([y])}),
    "Arrow": lambda x, y: pa.table({"x": np.array([x]), "y": np.array([y])}),
}


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
@pytest.mark.parametrize("times", DISTANT.values(), ids=DISTANT)
def test_a_time_beyond_the_unit_of_another_never_wraps_around(times, hold):
    distant, fine = times
    units = rf"a has .*cannot be compared.*\[{np.datetime_data(distant.dtype)[0]}\].*\[ns\]"
    for call in (quantext.nanmedian, quantext.iqr, lambda a: quantext.cdf(a, fine)):
        with pytest.raises(TypeError, match=units):
            call(hold(distant, fine))
    assert quantext.nanquantile(hold(fine.astype(distant.dtype), fine), 1) == fine


@pytest.mark.parametrize("times", DISTANT.values(), ids=DISTANT)
def test_distant_times_after_one_of_pandas(times):
    distant, fine = times
    of_pandas = pd.Series([fine])[0]
    with pytest.raises(TypeError, match="a has times that cannot be compared"):
        quantext.quantile([of_pandas, distant, fine], 1, method="empirical_min")


@pytest.mark.parametrize("times", DISTANT.values(), ids=DISTANT)
def test_a_distant_y_among_objects(times):
    distant, fine = times
    near = fine.astype(distant.dtype)
    for function in (quantext.cdf, quantext.rank_range):
        for a, y in [(distant, [fine]), (fine, [distant]), (near, [distant, fine])]:
            with pytest.raises(TypeError, match=r"a or y has times .* do not fit .*\[ns\]"):
                function(np.array([a], object), y)
    shares = quantext.cdf(np.array([[distant, fine]], object), [near], axis=0)
    assert shares.tolist() == [[distant <= near, fine <= near]]


def test_times_that_fit_the_finest_unit_keep_it():
    day, fine = np.datetime64("2262-01-01"), DISTANT["late"][1]
    for name, hold in HOLDERS.items():
        latest = quantext.nanquantile(hold(day.astype("M8[ms]"), fine), 1, method="lower")
        assert (latest, latest.dtype) == (day, "M8[ms]" if name == "objects" else "M8[ns]")


def test_distant_times_in_the_other_arguments():
    distant, fine = DISTANT["late"]
    days = np.array(["2020-01-01", "2020-01-02"], "M8[D]")
    for y in ([distant, fine], [[distant, fine]], [distant, fine, None]):
        assert quantext.cdf(days, y).ravel()[:2].tolist() == [1, 0.5]
    with pytest.raises(TypeError, match="by has times that cannot be compared"):
        grouped_quantile([1, 2], 0.5, [distant, fine])
    with pytest.raises(TypeError, match="times has times that cannot be compared"):
        rolling_quantile([1, 2], 0.5, np.timedelta64(1, "D"), times=[fine, distant])
    with pytest.raises(TypeError, match=r"out has dtype datetime64\[ns\].*beyond its range"):
        quantext.quantile([distant], [1], out=np.empty(1, fine.dtype))
    assert quantext.quantile([fine], [1], out=np.empty(1, days.dtype)) == days[0]


def test_distant_times_in_slices_of_their_own():
    row = DISTANT["late"]
    for a in ([row, row], np.array([row, row], object)):
        assert list(map(str, quantext.median(a, axis=0))) == list(map(str, row))


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
@pytest.mark.parametrize("unit", ["D", "ms", "us"])
@pytest.mark.parametrize("kind", ["M", "m"])
@pytest.mark.parametrize("sign", [-1, 1])
def test_the_last_time_that_fits_a_finer_unit(sign, kind, unit, hold):
    if (kind, unit) == ("m", "D"):
        unit = "ms"  # polars and Arrow have no durations in days
    last = (2**63 - 1) // int(np.timedelta64(1, unit) / np.timedelta64(1, "ns"))
    fits, beyond = (sign * np.array([last, last + 1])).astype(f"{kind}8[{unit}]")
    fine = np.zeros(1, f"{kind}8[ns]")[0]
    assert quantext.nanquantile(hold(fits, fine), int(sign > 0), method="lower") == fits
    with pytest.raises(TypeError, match="cannot be compared"):
        quantext.nanmedian(hold(beyond, fine))


@pytest.mark.filterwarnings("ignore:.*'generic' unit:DeprecationWarning")
@pytest.mark.parametrize("position", [0, 2, 4])
def test_a_list_of_times_in_several_units_with_nat(position):
    times = [np.datetime64(n, unit) for n, unit in [(3, "D"), (1, "M"), (7, "s"), (5, "D")]]
    for nat in (np.datetime64("NaT"), np.datetime64("NaT", "ms")):
        a = [*times[:position], nat, *times[position:]]
        expected = np.nanquantile(np.array(a), [0, 0.5, 1], method="lower")
        assert_same(quantext.nanquantile(a, [0, 0.5, 1], method="lower"), expected)
    with pytest.raises(TypeError, match=r"datetime64\[M\] do not fit the datetime64\[W\]"):
        quantext.median([np.datetime64(1, "M"), np.datetime64(1, "W")])


DAY, ONE_DAY = np.datetime64("2020-01-01", "ms"), np.timedelta64(86_400_000, "ms")


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
def test_a_duration_is_never_taken_for_a_date(hold):
    for a in (hold(DAY, ONE_DAY), hold(ONE_DAY, DAY)):
        with pytest.raises(TypeError, match=r"a has .*cannot be compared"):
            quantext.nanquantile(a, 0, method="empirical_min")


def test_dates_and_durations_that_never_meet():
    assert quantext.median([[DAY, ONE_DAY]] * 2, axis=0).tolist() == [DAY, ONE_DAY]
    assert quantext.nanmedian([ONE_DAY, np.datetime64("NaT", "ms")]) == ONE_DAY
    assert_same(quantext.nanmedian([DAY, np.timedelta64("NaT", "ms")]), DAY)
    with pytest.raises(TypeError, match="by has times that cannot be compared"):
        grouped_quantile([1, 2], 0.5, [DAY, ONE_DAY])
    with pytest.raises(TypeError, match="y must be of the same kind as a"):
        quantext.cdf([DAY], [DAY, ONE_DAY])


@pytest.mark.parametrize("y", ["2", b"2", ["2"], [2, ONE_DAY], np.array([2], object), "2s"])
@pytest.mark.parametrize("function", [quantext.cdf, quantext.rank_range])
def test_text_and_numbers_are_never_taken_for_ticks(function, y):
    with pytest.raises(TypeError, match=r"y must be of the same kind as a.*Pass a duration"):
        function(np.arange(5).astype("m8[s]"), y)


@pytest.mark.parametrize("y", [0, [0], np.array([0], object), [0, np.datetime64("1970-01-02")]])
@pytest.mark.parametrize("function", [quantext.cdf, quantext.rank_range])
def test_a_bare_zero_is_no_date(function, y):
    with pytest.raises(TypeError, match=r"y must be of the same kind as a|cannot be compared"):
        function(np.arange(5).astype("M8[D]"), y)


NEW_YORK = ZoneInfo("America/New_York")
NIGHT, NOON = (datetime.datetime(2020, 3, 8, hour, tzinfo=NEW_YORK) for hour in (0, 12))


@pytest.mark.parametrize("first", [1, None, "a", NIGHT.replace(tzinfo=None), pd.Timestamp(NIGHT)])
@pytest.mark.filterwarnings("ignore:All-NaN")
def test_any_column_of_objects_may_have_a_zone(first):
    rows = np.array([[first, NIGHT], [first, NOON]], object)
    in_groups = grouped_quantile(rows.T.ravel(), 1, [0, 0, 1, 1], method="lower").values
    assert in_groups[1].tzinfo is NEW_YORK
    if first != "a":
        for a in (rows, rows.tolist(), np.ma.array(rows)):
            assert str(quantext.nanmedian(a, axis=0)[1]) == "2020-03-08 06:30:00-04:00"
        assert quantext.iqr(rows, axis=0)[1] == datetime.timedelta(hours=11)


@pytest.mark.parametrize("times", DISTANT.values(), ids=DISTANT)
def test_any_column_of_objects_may_have_distant_times(times):
    rows = np.array([[1, times[0]], [2, times[1]]], object)
    for a in (rows, rows[:, ::-1], rows.tolist()):
        with pytest.raises(TypeError, match="a has times that cannot be compared"):
            quantext.quantile(a, 1, axis=0, method="empirical_min")
