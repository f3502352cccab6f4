"""The smoothing recursion, and its derivatives.

With u_t = l_{t−1} + φ b_{t−1} and s = s_{t−m}, each observation moves the states by a share of the surprise:

    l_t = u_t + α p_t,    b_t = φ b_{t−1} + αβ p_t,    s_t = s + γ q_t.

If the season is added, p_t = q_t = X_t − u_t − s. If it multiplies, p_t = X_t/s − u_t and q_t = X_t/u_t − s.
The kind of error does not enter: it changes the likelihood and the intervals, but not the recursion.

Everything that sets the recursion is one vector: α, β, γ, φ, l_0, b_0, then the first m seasonal terms in time order.
No trend is β = b_0 = 0, and no season is m = 1 with γ = s = 0.
"""

from math import pi, sin
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtbtrs

from tsedu.data.checks import Matrix, Vector
from tsedu.processes import polynomials

ALPHA, BETA, GAMMA, PHI, LEVEL, SLOPE, SEASON = range(7)
_STRETCH = 1000  # a long series is worked through this many values at a time, so that they stay in the cache


class Run(NamedTuple):
    """What was known before each observation: u_t, φ b_{t−1} and s_{t−m}. The last entries are for the future."""

    base: Vector  # T + 1 values
    growth: Vector  # T + 1 values
    season: Vector  # T + m values
    predictions: Vector  # T values


def smooth(y: Vector, x: Vector, multiply: bool) -> Run:
    """Run the recursion ``x`` over the data, in plain floats, which are several times quicker than numpy's.

    Examples
    --------
    >>> smooth(np.array([12.0, 11.0, 15.0]), np.array([0.5, 0, 0, 1, 10, 0, 0]), multiply=False).base.tolist()
    [10.0, 11.0, 11.0, 13.0]
    """
    alpha, beta, gamma, phi, level, slope, *season = x.tolist()
    n, m, bend, step = len(y), len(season), alpha * beta, phi * slope
    u = level + step
    bases, growths, seasons = np.empty(n + 1), np.empty(n + 1), np.empty(n + m)
    for start in range(0, n, _STRETCH):
        values, base, growth, season = y[start : start + _STRETCH].tolist(), [u], [step], season[-m:]
        for value, s in zip(values, season, strict=False):  # the seasons grow as they are read, always m ahead
            if multiply:
                p = value / s - u
                season.append(s + gamma * (value / u - s))
            else:
                p = value - u - s
                season.append(s + gamma * p)
            step = phi * (step + bend * p)
            u += alpha * p + step
            base.append(u)
            growth.append(step)
        for store, part in ((bases, base), (growths, growth), (seasons, season)):
            store[start : start + len(part)] = np.fromiter(part, float, len(part))
    return Run(bases, growths, seasons, bases[:n] * seasons[:n] if multiply else bases[:n] + seasons[:n])


def derivatives(y: Vector, x: Vector, run: Run, multiply: bool, wanted: Vector) -> Matrix:
    """How each prediction (row) responds to the entries ``wanted`` of ``x`` (columns).

    Eliminating the slope leaves u_{t+1} = (1 + φ) u_t − φ u_{t−1} + (α + φαβ) p_t − φα p_{t−1}, so small changes in
    (u_t, s_{t−m}) obey a linear recursion. Stacked in time order they form one banded triangular system, with a
    right-hand side for each parameter. LAPACK solves it a stretch at a time.
    """
    alpha, beta, gamma, phi = x[:LEVEL].tolist()
    n, m = len(y), len(x) - SEASON
    reach, slopes = max(m, 2), np.empty((len(wanted), n))
    rates = wanted[wanted < LEVEL].tolist()  # they come first
    first, second = alpha + phi * alpha * beta, -phi * alpha  # the effect of p_t on u, one and two steps later
    carried = np.zeros((len(x), reach, 2))  # parameter, time, state: effects that reach into the next stretch
    carried[LEVEL, :2, 0], carried[SLOPE, 0, 0], carried[SEASON:, :m, 1] = (1, -phi), phi, np.eye(m)
    carried = carried[wanted]
    for start in range(0, n, _STRETCH):
        now = slice(start, min(start + _STRETCH, n))
        u, s, size = run.base[now], run.season[now], now.stop - start
        if multiply:
            p, q = y[now] / s - u, y[now] / u - s
            p_s, q_u = y[now] / s**2, y[now] / u**2  # −∂p/∂s and −∂q/∂u
        else:
            p = q = y[now] - run.predictions[now]
            p_s = q_u = 1.0

        change = np.zeros((len(wanted), size + reach, 2))  # the direct effects, to begin with
        for rate, effect in zip(rates, change, strict=False):
            if rate == ALPHA:
                effect[1 : size + 1, 0] = (1 + phi * beta) * p
                effect[2 : size + 2, 0] -= phi * p
            elif rate == BETA:
                effect[1 : size + 1, 0] = phi * alpha * p
            elif rate == GAMMA:
                effect[m : size + m, 1] = q
            else:
                effect[:size, 0] = run.growth[now] / phi
        change[:, :reach] += carried

        band = np.zeros((size + reach, 2, 2 * reach + 2))  # time, state, and distance below the diagonal
        from_u, from_s = band[:size, 0].T, band[:size, 1].T  # the last rows only collect effects, to be carried
        from_u[2], from_u[4], from_u[2 * m + 1] = first - 1 - phi, second + phi, gamma * q_u
        from_s[1], from_s[3], from_s[2 * m] = first * p_s, second * p_s, gamma - 1
        right = change.reshape(len(wanted), -1).T
        solved = dtbtrs(band.reshape(len(right), -1).T, right, uplo="L", diag="U", overwrite_b=True)[0]
        change = solved.T.reshape(change.shape)
        of_u, of_s, carried = change[:, :size, 0], change[:, :size, 1], change[:, size:]
        slopes[:, now] = of_u * s + of_s * u if multiply else of_u + of_s
    return slopes.T


def psi(x: Vector, terms: int) -> Vector:
    """The effect of an error j steps later if the season is added: ψ_j = α + αβ(φ + ... + φ^j) + γ[m divides j]."""
    j = np.arange(terms)
    weights = x[ALPHA] * (1 + x[BETA] * (np.cumsum(x[PHI] ** j) - 1)) + x[GAMMA] * (j % (len(x) - SEASON) == 0)
    weights[0] = 1
    return weights


def forgets(x: Vector) -> bool:
    """Whether the weight on old data dies out: whether the equivalent ARIMA model is invertible.

    Within the usual bounds only a quickly changing slope beside a season can fail, so roots are seldom needed.
    """
    alpha, beta, gamma, phi = x[:LEVEL].tolist()
    m = len(x) - SEASON
    if m == 1 or alpha * beta <= 2 * sin(pi / (2 * m)) ** 2 * (2 - alpha - gamma):
        return True
    differences = np.convolve([1, -phi], polynomials.differencing(0, 1, m))
    theta = np.convolve(differences, psi(x, m + 2))[: m + 2]
    return bool(np.abs(np.roots(theta)).max() <= 1 + 1e-9)
