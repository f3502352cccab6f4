"""The null distributions of the KPSS and Dickey–Fuller statistics, neither of which is normal or χ²."""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from tsedu.data.checks import Matrix

LEVELS = (0.01, 0.05, 0.1)


@cache
def _smirnov_rule(trend: str) -> tuple[Matrix, Matrix]:
    """The points u and weights of the integrals in ``kpss_tail``."""
    k = np.arange(1.0, 41)[:, None]
    if trend == "constant":
        left, right = (2 * k - 1) * np.pi, 2 * k * np.pi
    else:
        left, right = 2 * k * np.pi, (2 * k + 1) * np.pi
        for _ in range(20):  # solves tan(u/2) = u/2
            right = left + 2 * np.arctan(right / 2)
    # The integrand is infinite at both ends of each interval; in terms of this angle it is smooth.
    angle, half = (np.arange(128) + 0.5) * np.pi / 128, (right - left) / 2
    u = left + half * (1 - np.cos(angle))
    determinant = np.sin(u) / u if trend == "constant" else 12 * (2 - u * np.sin(u) - 2 * np.cos(u)) / u**4
    return u, (-1) ** (k + 1) * 2 * half * np.sin(angle) / (len(angle) * u * np.sqrt(-determinant))


def kpss_tail(statistic: float, trend: str) -> float:
    """P(∫ V(r)² dr > statistic), where V is the Brownian bridge, or its counterpart for a fitted line.

    The integral is distributed as Σ Z_j² / u_j² for independent standard normal Z_j, where the u_j are the zeros of
    D(u) = sin(u)/u for the bridge and of D(u) = 12 (2 − u sin u − 2 cos u)/u⁴ for the line. Smirnov's formula gives
    the tail at x as (2/π) Σ_k (−1)^{k+1} ∫ exp(−x u²/2) / (u √−D(u)) du, with integral k from u_{2k−1} to u_{2k}.
    """
    if statistic < 0.002:  # the series converges slowly here, and the answer is 1 to the last digit
        return 1.0
    u, weights = _smirnov_rule(trend)
    matter = statistic * (u[:, 0] ** 2 - u[0, 0] ** 2) < 100  # later integrals are below 1e-21 of the first
    return min(1.0, float(np.sum(weights[matter] * np.exp(-statistic * u[matter] ** 2 / 2))))


@cache
def kpss_critical(level: float, trend: str) -> float:
    """The statistic whose ``kpss_tail`` is ``level``, by bisection."""
    low, high = 0.0, 2.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if kpss_tail(middle, trend) > level else (low, middle)
    return high


# MacKinnon (1994), "Approximate asymptotic distribution functions for unit-root and cointegration tests", Journal of
# Business & Economic Statistics 12: where the two pieces join, the left polynomial and the right one.
_SCORE = {
    "none": (-1.04, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    "constant": (-1.61, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    "linear": (-2.89, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
DICKEY_FULLER_RANGE = {"none": (-19.04, np.inf), "constant": (-18.83, 2.74), "linear": (-16.18, 0.7)}

# MacKinnon (2010), "Critical values for cointegration tests", Queen's University working paper 1227: for each of
# LEVELS, a polynomial in 1/T.
_CRITICAL = {
    "none": ((-2.56574, -2.2358, -3.627), (-1.941, -0.2686, -3.365, 31.223), (-1.61682, 0.2656, -2.714, 25.364)),
    "constant": (
        (-3.43035, -6.5393, -16.786, -79.433),
        (-2.86154, -2.8903, -4.234, -40.04),
        (-2.56677, -1.5384, -2.809),
    ),
    "linear": (
        (-3.95877, -9.0531, -28.428, -134.155),
        (-3.41049, -4.3904, -9.036, -45.374),
        (-3.12705, -2.5856, -3.925, -22.38),
    ),
}


def dickey_fuller_score(statistic: float, trend: str) -> float:
    """The normal quantile with the same left tail as this statistic. It rises only within DICKEY_FULLER_RANGE."""
    join, left, right = _SCORE[trend]
    return float(polyval(statistic, left if statistic <= join else right))


def dickey_fuller_critical(trend: str, n: int) -> dict[float, float]:
    """The critical value at each of LEVELS, for a regression on ``n`` observations."""
    return {level: float(polyval(1 / n, row)) for level, row in zip(LEVELS, _CRITICAL[trend], strict=True)}
