"""NumPy's quirks: its result dtypes, what it takes for `out`, its warnings and its dispatch.

`np.median` differs from `np.quantile` in each of these, and only this module knows how.
"""

from functools import partial

import numpy as np

from quantext._base.arrays import Array, DType, Result, Shape, native
from quantext._base.messages import ADVICE_TO_PICK, refuse_records, warn
from quantext._containers.meanings import Container, Subclass
from quantext._containers.nulls import all_fit_float64
from quantext._containers.wraparound import wraps_around
from quantext._core.arguments import CheckedQ, Request
from quantext._core.interpolate import ScalarType
from quantext._core.methods import METHODS, Blend, Method, check_method
from quantext._select.lanes import Counts

_NUMBERS = (int, float, np.number)
_NAMES = ("quantile", "percentile", "median", "nanquantile", "nanpercentile", "nanmedian")
# Taken at import, since a program may then assign our functions over NumPy's.
_ORIGINALS = {name: getattr(np, name) for name in _NAMES}


def blend_and_dtype(method: Method, checked: CheckedQ, data: DType) -> tuple[Blend, DType]:
    """How to combine, and into which dtype."""
    if method.blend in ("pick", "both"):
        return method.blend, data
    # An integer q is 0 or 1. There a formula without floats lands on a value, which NumPy takes
    # as it is for `linear`, and for the other methods unless q is Python's own int.
    q = checked.as_given.dtype
    if q.kind in "biu" and method.rational:
        if method is METHODS["linear"] or (data.kind == "O" and not checked.weak):
            return "pick", data
        if data.kind in "iufc" and not checked.weak:
            return "pick", np.result_type(data, np.result_type(q, 1))
    return method.blend, _dtype_between(method, checked, data)


def _dtype_between(method: Method, checked: CheckedQ, data: DType) -> DType:
    """The dtype of a value between two: NumPy's promotion of the data with q."""
    if data.kind in "mMO":
        return native(data)
    if data.kind == "b":
        return np.dtype(np.float64)
    if data.kind not in "iufc":
        refuse_records(data)
        raise TypeError(f"a has dtype {data}, with no values between its values. {ADVICE_TO_PICK}")
    q = checked.as_given.dtype
    is_weak = checked.weak
    if q.hasobject:  # Fractions or Decimals
        # In NumPy's methods integers then give objects too, unless a float in the formula has
        # turned a single q into a float. Our exact methods treat a single q as a Python float.
        if data.kind in "iu" and method.in_numpy and (method.rational or checked.shape):
            return q
        is_weak = method.exact and not checked.shape
    if is_weak:
        return np.dtype(data.char if data.kind in "fc" else np.float64)
    return np.result_type(data, q if q.kind == "f" else np.float64)


def scalar_type_of_q(checked: CheckedQ, q: Array) -> ScalarType:
    """What turns a number into the type that q has in NumPy's arithmetic on scalars."""
    if checked.weak:
        return float
    return partial(np.asarray, dtype=None if q.dtype.hasobject else q.dtype)


def refuse_complex(dtype: DType, request: Request) -> None:
    if dtype.kind == "c" and not request.median:
        raise TypeError("a must be an array of real numbers, not complex ones")


def refuse_blending_categories(container: Container, request: Request) -> None:
    need = repr(request.method)
    advice = "use a method that picks one, such as 'empirical_min'"
    if request.median:
        need = "the median"
        advice = "call quantile(a, 0.5, method='empirical_min')"
    container.refuse_values_between(need, advice)


def wrap_result(result: Result, container: Container, request: Request) -> Result:
    of_subclass = request.median and isinstance(container, Subclass)
    if of_subclass and np.asarray(result).dtype.kind in "fcm":
        # np.median ends with the subclass's own mean, which makes even a scalar one of its kind.
        stacked = container.wrap(np.asarray(result)[np.newaxis])
        is_plain = type(stacked) is np.ndarray  # as a memmap's is, and then it needs no copy
        return stacked[0] if is_plain else np.mean(stacked, axis=0)
    return container.wrap(result)


def is_in_numpy(request: Request) -> bool:
    """Whether one of NumPy's functions computes this."""
    known = check_method(request.method, request.weights is not None).in_numpy or request.median
    return known and request.nan_policy != "raise" and request.fweights is None


def as_if_from_scalars(result: Array, counts: Counts, data: Array, one_lane: bool) -> Array:
    """`result` in the dtype that it has if NumPy computes each of its values as a scalar."""
    dtype = result.dtype
    if data.dtype.kind == "f" and one_lane and counts.any_nan():
        dtype = data.dtype
    elif dtype.hasobject and result.ndim and all(isinstance(x, _NUMBERS) for x in result.flat):
        dtype = np.array(result.tolist()).dtype
        # That may round an integer, which only a plain array of objects has to share with NumPy.
        is_plain = type(data) is np.ndarray
        if not is_plain and dtype == np.float64 and not all_fit_float64(np.asarray(result)):
            return result
    return result.astype(native(dtype), copy=False)


def check_out(request: Request, shape: Shape, method: Method, blend: Blend, dtype: DType) -> None:
    """Refuse an `out` that NumPy would refuse."""
    out = request.out
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    assigns = _assigns_to_out(request, method)
    broadcasts = assigns or blend == "interpolate"
    sizes = zip(reversed(shape), reversed(out.shape), strict=False)
    fits = len(shape) <= out.ndim and all(size in (1, room) for size, room in sizes)
    if out.shape != shape and not (broadcasts and fits):
        raise ValueError(f"out has shape {out.shape}, but the result has shape {shape}")
    # NumPy's median also casts freely, and so does its `take` into a dtype that is narrower.
    takes = blend == "pick" and (request.weights is not None or np.can_cast(out.dtype, dtype))
    casts_freely = assigns or request.median or (method.in_numpy and takes)
    into_numbers = out.dtype.kind in "biuf" and not (request.median and dtype.kind in "mM")
    holds = np.can_cast(dtype, out.dtype, "same_kind") or dtype.kind == "O"
    if not (holds or (casts_freely and into_numbers)):
        raise TypeError(f"out has dtype {out.dtype}, which cannot hold a result of {dtype}")


def dtype_for_out(request: Request, method: Method, blend: Blend, dtype: DType) -> DType:
    """NumPy interpolates floats in the precision of `out`, and takes a mean in a wider one."""
    assert request.out is not None
    of_out = np.dtype(request.out.dtype.type)
    if dtype.kind not in "fc" or _assigns_to_out(request, method):
        return dtype
    if blend == "mean" and of_out.kind in "fc" and of_out != dtype and np.can_cast(dtype, of_out):
        is_summed_as_float32 = request.median and dtype == np.float16
        return np.dtype(np.float32) if is_summed_as_float32 else of_out
    return of_out if blend == "interpolate" and of_out.kind == "f" else dtype


def _assigns_to_out(request: Request, method: Method) -> bool:
    """NumPy's nan functions assign their result to `out`, which broadcasts and casts freely."""
    return (method.in_numpy or request.median) and request.nan_policy == "omit"


def write_out(result: Array, out: Array, container: Container) -> Result:
    if out.dtype.kind in "biu":
        if np.ma.is_masked(result) and not np.ma.isMaskedArray(out):
            raise ValueError("out must be a masked or float array: a slice of a is wholly masked")
        if result.dtype.kind == "f" and not np.isfinite(np.ma.filled(result, 0)).all():
            raise TypeError(f"out has dtype {out.dtype}, but the result has NaN or infinity")
    both_times = result.dtype.kind in "mM" and out.dtype.kind in "mM"
    if both_times and np.can_cast(result.dtype, out.dtype) and wraps_around(result, out.dtype):
        raise TypeError(f"out has dtype {out.dtype}, but the result is beyond its range")
    if np.ma.is_masked(result) and result.dtype.kind in "biu" and out.dtype.kind == "f":
        floats = np.ma.filled(result.astype(out.dtype), np.nan)
        result = np.ma.MaskedArray(floats, np.ma.getmask(result))
    return container.write(result, out)


def warn_of_empty_slices(request: Request, one_lane: bool) -> None:
    """The medians use NumPy's texts, by which other libraries filter them."""
    warn("Mean of empty slice" if request.median else "Empty slice encountered")
    if request.median and request.nan_policy != "omit" and np.geterr()["invalid"] != "ignore":
        warn(f"invalid value encountered in {'scalar ' * one_lane}divide")


def hand_to_numpy(a: object, request: Request) -> Result:
    """Let the library of a foreign array compute NumPy's function."""
    options: dict[str, object] = {"axis": request.axis}
    # Other libraries accept only some of NumPy's options, so leave out those at their default.
    for key in ("out", "overwrite_input", "keepdims", "weights"):
        value = getattr(request, key)
        if value is not None and value is not False:
            options[key] = value
    if not request.median and request.method != "linear":
        options["method"] = request.method
    name = "median" if request.median else "percentile" if request.percent else "quantile"
    name = f"nan{name}" if request.nan_policy == "omit" else name
    arguments = (a,) if request.median else (a, request.q)
    try:
        return _ORIGINALS[name](*arguments, **options)
    except TypeError:
        # A library that was imported after such an assignment knows our function, not NumPy's.
        patched = getattr(np, name)
        dispatch = getattr(a, "__array_function__")  # noqa: B009
        if patched is not _ORIGINALS[name] and not isinstance(a, np.ndarray):
            result = dispatch(patched, (type(a),), arguments, options)
            if result is not NotImplemented:
                return result
        raise
