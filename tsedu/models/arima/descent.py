"""Levenberg–Marquardt for a Gaussian likelihood ℓ = −(n/2) log Σ e_t² + constant.

It is written out because importing scipy.optimize takes as long as fifty ARMA fits.
"""

from collections.abc import Callable
from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from tsedu.data.checks import Matrix, Vector

MAX_STEPS = 50
_NUDGE = 1e-7
_SLOWEST = 0.1  # the share of the gap to a rival that a step must close


class Peak(NamedTuple):
    """Where a search ended. ``curvature`` is J′J/σ², roughly the information about u there."""

    u: Vector
    squares: float
    curvature: Matrix
    evaluations: int
    settled: bool

    @property
    def width(self) -> float:
        """The root of the summed variances of u."""
        _, covariance, failed = dposv(self.curvature, np.eye(len(self.u)))
        return inf if failed else sqrt(covariance.trace())


def descend(errors: Callable[[Matrix], Matrix], u: Vector, gain: float, patience: int = 1, rival: float = inf) -> Peak:
    """Climb from ``u`` until a step adds less than ``gain`` to ℓ, or for ``patience`` times the usual steps.

    Each step solves (J′J + λI) step = −J′e. A good step lowers λ, towards Gauss–Newton; a bad one raises it, towards a
    short step uphill. No step is longer than ``reach``. ``errors`` takes a point in each row, so that one call gives
    both e and, by finite differences, J.

    A search that is of no use unless its squares fall below ``rival`` gives up once it is too slow to catch up.
    """
    identity, nudges, evaluations = np.eye(len(u)), _NUDGE * np.eye(len(u) + 1, len(u), -1), 0

    def look(points: Matrix) -> tuple[Matrix, float]:
        nonlocal evaluations
        evaluations += len(points)
        try:
            e = errors(points)
        except np.linalg.LinAlgError:  # so near to a multiple unit root that rounding error wins
            return np.zeros((0, 0)), inf
        return e, float(e[0] @ e[0])

    (e, squares), curvature = look(u + nudges), 0 * identity
    n, damping, reach = e.shape[1], 1e-5, 0.5 * sqrt(len(u))
    for _ in range(patience * MAX_STEPS):
        if len(e) == 1:
            e = look(u + nudges)[0]
        if len(e) == 0:
            return Peak(u, squares, curvature, evaluations, squares < inf)
        e[1:] -= e[0]  # now J times the nudge
        products = e[1:] @ e.T * (n / squares / _NUDGE)
        curvature, uphill = products[:, 1:] / _NUDGE, -products[:, 0]
        enough = max(gain, _SLOWEST * n / 2 * log(squares / rival)) if squares > rival else gain
        while True:
            _, step, failed = dposv(curvature + damping * identity, uphill)
            if failed or (length := sqrt(step @ step)) > reach:
                if damping > 1e12:
                    return Peak(u, squares, curvature, evaluations, True)
                damping = max(4 * damping, 1e-3)
                continue
            hoped = float(step @ uphill - step @ curvature @ step / 2)
            last = not hoped > enough / 3
            if last and squares > rival:
                return Peak(u, squares, curvature, evaluations, True)
            trial, after = look(u + step + (nudges if hoped > enough else nudges[:1]))  # J too, if we expect to go on
            won = n / 2 * log(squares / after) if 0 < after < inf else -inf
            if not won > hoped / 4:
                reach = length / 2
            elif won > 3 * hoped / 4:
                damping, reach = damping / 16, max(reach, 2 * length)
            if won > 0 or last:
                break
        if won > 0:
            u, e, squares = u + step, trial, after
        if last or max(won, hoped) < enough:
            return Peak(u, squares, curvature, evaluations, True)
    return Peak(u, squares, curvature, evaluations, False)
