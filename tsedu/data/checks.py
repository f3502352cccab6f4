"""Turn what a user passes into what the mathematics needs, or explain why that cannot be done."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsedu.data.errors import InputError

Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]
Data: TypeAlias = Sequence[float] | NDArray[Any] | pd.Series | pd.DataFrame
Seed: TypeAlias = int | np.random.Generator | None

MAX_VALUES = 50_000_000  # in one simulation: 400 MB
MAX_LAGS = 10_000  # also the longest forecast horizon


def as_series(data: Data, *, gaps: bool = False, name: str = "The series") -> pd.Series:
    """A fresh Series of finite floats that keeps any dates. NaN passes only if ``gaps`` is set.

    A skipped month, quarter or year is a gap like any other, and comes back as NaN.

    Examples
    --------
    >>> as_series([[1], [2], [3]]).tolist()
    [1.0, 2.0, 3.0]
    """
    if isinstance(data, pd.DataFrame):
        if data.shape[1] != 1:
            columns = ", ".join(map(repr, data.columns))
            raise InputError(f"{name} is a table with the columns {columns}. Pick one, as in table[column].")
        data = data.iloc[:, 0]
    values = _finite_floats(data, gaps, name)
    index = data.index if isinstance(data, pd.Series) else pd.RangeIndex(len(values))
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and not (index.is_monotonic_increasing and index.is_unique):
        raise InputError(f"{name} must run from oldest to newest, with no date missing or twice. Try .sort_index().")
    series = pd.Series(values, index=index, name=data.name if isinstance(data, pd.Series) else None, copy=False)
    if isinstance(index, pd.PeriodIndex) and (skips := np.diff(index.asi8) > index.freq.n).any():
        if not gaps or index.asi8[-1] - index.asi8[0] > MAX_VALUES:
            raise InputError(
                f"{name} skips some dates, first after {first_labels(index[:-1], skips)}, so values that look like "
                "neighbours are not. Put the dates back, with y.reindex(pd.period_range(y.index[0], y.index[-1])), "
                "and fill them in."
            )
        return series.reindex(pd.period_range(index[0], index[-1], name=index.name))
    return series


def as_vector(data: Data, *, gaps: bool = False, name: str = "The series") -> Vector:
    """The values of ``as_series``, without dates."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return as_series(data, gaps=gaps, name=name).to_numpy()
    return _finite_floats(data, gaps, name)


def _finite_floats(data: Any, gaps: bool, name: str) -> Vector:
    values = _as_floats(data, name)
    bad = np.isinf(values) if gaps else ~np.isfinite(values)
    if bad.any():
        index = data.index if isinstance(data, pd.Series) else pd.RangeIndex(len(values))
        raise InputError(
            f"{name} has {bad.sum()} missing or infinite value(s), first at {first_labels(index, bad)}. "
            "Find out why. At either end, .dropna() removes missing values; "
            "in the middle, dropping them would shift time, so fill them in: "
            "with .interpolate(), or by a model, as in ts.ARIMA((1, 0, 0)).fit(y).impute()."
        )
    size = np.fmax.reduce(np.abs(values), initial=-1.0)  # fmax passes over NaN
    if size < 0:
        raise InputError(f"{name} has no values." if len(values) else f"{name} is empty.")
    if size > 1e60 or 0 < size < 1e-60:
        raise InputError(f"{name} has values of size {size:.0e}, too extreme to square safely. Change its units.")
    return values


def _as_floats(data: Any, name: str) -> Vector:
    if isinstance(data, str):
        raise InputError(f"{name} is the text {data[:40]!r}. Load it first, with ts.datasets.load or ts.read_series.")
    try:
        kind = np.asarray(data).dtype.kind
        if kind in "cMm":
            raise TypeError("it holds dates or complex numbers")
        if isinstance(data, pd.Series):
            values = data.to_numpy(dtype=float, na_value=np.nan, copy=True)
        else:
            values = np.array(data, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a sequence of real numbers: {error}.") from None
    if values.ndim == 2 and values.shape[1] == 1:
        return values[:, 0]
    if values.ndim != 1:
        found = "a single value" if values.ndim == 0 else f"an array of shape {values.shape}"
        raise InputError(f"{name} must be one sequence of numbers, but it is {found}.")
    return values


def first_labels(index: pd.Index, where: NDArray[np.bool_]) -> str:
    """The first three labels at which ``where`` holds, for a message."""
    labels = index[where]
    return ", ".join(labels[:3].astype(str)) + (", ..." if len(labels) > 3 else "")


def coefficients(values: Data | float, name: str) -> Vector:
    """A read-only vector of coefficients, possibly empty; a lone number counts as one coefficient."""
    vector = _as_floats([values] if isinstance(values, Real) else values, name)
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must hold finite numbers, but it is {vector.tolist()}.")
    vector.flags.writeable = False
    return vector


def require_length(given: int, needed: int, purpose: str) -> None:
    """Refuse a series that is too short for ``purpose``."""
    if given < needed:
        raise InputError(f"{purpose} needs at least {needed} observations, but {given} were given.")


def require_variation(values: Vector, purpose: str) -> None:
    """Refuse a series that is constant up to rounding error."""
    low, high = np.nanmin(values), np.nanmax(values)
    if high - low <= 1e-14 * max(abs(low), abs(high)):
        raise InputError(f"The series is constant (every value is {high:g}), so {purpose} is undefined.")


def require_positive(series: pd.Series, purpose: str) -> None:
    """Refuse zeros and negative values."""
    bad = series.to_numpy() <= 0
    if bad.any():
        raise InputError(
            f"{purpose} needs positive values, but {bad.sum()} are zero or negative, "
            f"first at {first_labels(series.index, bad)}. Are these changes or returns already?"
        )


def require_room(length: int, paths: int) -> None:
    """Refuse a simulation that would not fit in a laptop's memory."""
    if length * paths > MAX_VALUES:
        raise InputError(f"{paths:,} path(s) of {length:,} values is too many: keep the product to {MAX_VALUES:,}.")


def whole(value: Any, name: str, low: int = 0, high: int = MAX_VALUES) -> int:
    """A whole number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0 or not low <= float(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, but it is {value!r}.")
    return int(float(value))


def number(value: Any, name: str, *, above: float = -np.inf) -> float:
    """A finite real number greater than ``above``."""
    if not isinstance(value, Real) or not above < float(value) < np.inf:
        limit = "" if above == -np.inf else f" above {above:g}"
        raise InputError(f"{name} must be a finite number{limit}, but it is {value!r}.")
    return float(value)


def probability(value: Any, name: str = "level") -> float:
    """A number strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1 (write 0.95 for 95%), but it is {value!r}.")
    return float(value)


def option(value: Any, name: str, options: Collection[str]) -> str:
    """One of ``options``; otherwise an error that suggests the nearest."""
    if isinstance(value, str) and value in options:
        return value
    nearest = get_close_matches(str(value).lower(), list(options), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {name} {value!r}.{hint} The choices are: {', '.join(options)}.")


def generator(seed: Seed) -> np.random.Generator:
    """The only source of randomness: the same seed gives the same numbers."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, but it is {seed!r}.") from None
