"""How often to difference. Information criteria cannot say, because each choice gives the likelihood other data."""

from functools import cache

import numpy as np

from tsedu.data.checks import Matrix, Vector
from tsedu.data.display import short_p
from tsedu.stats.unit_roots import kpss


def _is_flat(x: Vector) -> bool:
    return bool(np.ptp(x) <= 1e-13 * np.abs(x).max())


def choose_d(x: Vector) -> tuple[int, str]:
    """Difference, at most twice, while KPSS with ⌊3√T/13⌋ lags rejects at 5%. Returns d and the evidence."""
    pvalues: list[float] = []
    d = 0
    while d < 2 and len(x) >= 5 and not _is_flat(x):
        pvalues.append(kpss(x, lags=int(3 * np.sqrt(len(x)) / 13)).pvalue)
        if pvalues[-1] >= 0.05:
            break
        x, d = np.diff(x), d + 1
    evidence = ", then ".join(map(short_p, pvalues))
    return d, f"KPSS {evidence}" if evidence else "too little data to test"


def choose_seasonal_d(x: Vector, period: int) -> tuple[int, str]:
    """One seasonal difference if ``seasonal_strength`` is above 0.64, as in R's auto.arima."""
    if len(x) <= max(2 * period, period + 3):
        return 0, "too few cycles to judge"
    strength = seasonal_strength(x, period)
    return int(strength > 0.64), f"seasonal strength {strength:.2f} against 0.64"


def seasonal_strength(x: Vector, period: int) -> float:
    """1 − Var(remainder) / Var(season + remainder): the share of the detrended variance that is seasonal.

    The parts are those of STL, which smooths in turn each season's own values (the Januaries, the Februaries, ...)
    and the seasonally adjusted series.
    """
    n, centred = len(x), x - x.mean()
    trend = season = np.zeros(n)
    weights = cache(_loess_weights)  # they depend only on the length, so each set serves many times

    def loess(y: Vector, span: int, linear: bool = True, beyond: int = 0) -> Vector:
        neighbours, shares = weights(len(y), span, linear, beyond)
        return np.vecdot(shares, y[neighbours])

    for _ in range(2):
        cycles = np.empty(n + 2 * period)  # with one more cycle at each end, for the moving averages to use up
        detrended = centred - trend
        for start in range(period):
            cycles[start::period] = loess(detrended[start::period], 11, linear=False, beyond=1)
        level = cycles
        for length in (period, period, 3):
            level = np.convolve(level, np.full(length, 1 / length), "valid")
        season = cycles[period:-period] - loess(level, period | 1)
        trend = loess(centred - season, int(np.ceil(1.5 * period / (1 - 1.5 / 11))) | 1)
    detrended = centred - trend
    if detrended.std() <= 1e-13 * np.abs(x).max():
        return 0.0
    return float(np.clip(1 - np.var(detrended - season) / np.var(detrended), 0, 1))


def _loess_weights(n: int, span: int, linear: bool, beyond: int) -> tuple[Matrix, Matrix]:
    """At each time, and ``beyond`` each end: the ``span`` nearest times, and their weights in a line or constant."""
    size = min(span, n)
    times = np.arange(-beyond, n + beyond)[:, None]
    neighbours = np.clip(times - size // 2, 0, n - size) + np.arange(size)
    distance: Matrix = neighbours - times
    reach = np.abs(distance).max(axis=1, keepdims=True) + (span - size) // 2
    weights = (1 - np.abs(distance / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    if linear:
        centre = np.sum(weights * distance, axis=1, keepdims=True)
        spread = np.sum(weights * (distance - centre) ** 2, axis=1, keepdims=True)
        weights *= 1 - centre * (distance - centre) / np.maximum(spread, 1e-9)
    return neighbours, weights
