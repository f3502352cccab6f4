"""Estimate smoothing parameters and initial states together, as one bounded least-squares problem.

Maximum likelihood is least squares here too. With multiplicative errors ε_t = (X_t − μ_t)/μ_t, and σ² concentrated
out, −2ℓ = T log Σε_t² + 2 Σ log μ_t + constant = T log Σ(g ε_t)² + constant, where g is the geometric mean of μ_t.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from tsedu.data.checks import Matrix, Vector
from tsedu.models.base import Convergence
from tsedu.models.ets.recursion import ALPHA, GAMMA, LEVEL, SEASON, SLOPE, Run, derivatives, forgets, smooth
from tsedu.models.ets.start import first_states

# The search is over a box: α, β, γ/(1 − α) and φ. Below 0.8 a trend is hardly there; above 0.98, hardly damped.
_LOW, _HIGH = (1e-4, 1e-4, 1e-4, 0.8), (0.9999, 0.9999, 0.9999, 0.98)
_STARTS = [
    (0.02, 0.05, 0.02, 0.97),
    (0.25, 0.05, 0.05, 0.97),
    (0.3, 0.1, 0.5, 0.95),
    (0.8, 0.05, 0.1, 0.95),
    (0.8, 0.5, 0.1, 0.9),
]
_PRECISE, _ROUGH = 1e-4, 0.03  # stop when a step promises less than this in log-likelihood
_MAX_STEPS = 300


class Point(NamedTuple):
    """A place in the search ``z``, the recursion ``x`` that it stands for, and how well that fits."""

    z: Vector
    x: Vector
    run: Run
    residuals: Vector
    loss: float


@dataclass(frozen=True)
class Problem:
    """``given`` is the vector of the recursion, with NaN for whatever is to be estimated."""

    y: Vector
    given: Vector
    multiply: bool  # the season multiplies
    relative: bool  # the loss is the likelihood of multiplicative errors
    positive: bool  # predictions must be above zero
    rough: bool = False  # near the optimum is good enough

    @cached_property
    def free(self) -> Vector:
        return np.flatnonzero(np.isnan(self.given))

    @cached_property
    def redundant(self) -> bool:
        """Whether the seasonal terms could all shift (or scale), and the level make up for it."""
        open_ = np.isnan(self.given)
        return bool(open_[SEASON] and open_[LEVEL] and (not self.multiply or open_[SLOPE] or self.given[SLOPE] == 0))

    @cached_property
    def bounds(self) -> tuple[Vector, Vector]:
        low, high = np.full(len(self.given), -np.inf), np.full(len(self.given), np.inf)
        low[:LEVEL], high[:LEVEL] = _LOW, _HIGH
        if self.given[GAMMA] > 0:
            high[ALPHA] = np.clip(1 - self.given[GAMMA], low[ALPHA], high[ALPHA])
        return low[self.free], high[self.free]

    @cached_property
    def _shares_gamma(self) -> bool:
        return bool(np.isnan(self.given[GAMMA]))

    def at(self, z: Vector) -> Point | None:
        """The fit at ``z``, or None if the model is impossible there."""
        x = self.given.copy()
        x[self.free] = z
        if self._shares_gamma:
            x[GAMMA] *= 1 - x[ALPHA]
        try:
            run = smooth(self.y, x, self.multiply)
        except ZeroDivisionError:
            return None
        if self.positive and not run.predictions.min() > 0:
            return None
        residuals = self.y - run.predictions
        if self.relative:
            residuals *= np.exp(np.log(run.predictions).sum() / len(self.y)) / run.predictions
        loss = float(residuals @ residuals)
        return Point(z, x, run, residuals, loss) if loss < np.inf else None

    def jacobian(self, point: Point) -> Matrix:
        """Minus the derivatives of the residuals with respect to ``z``."""
        slopes = derivatives(self.y, point.x, point.run, self.multiply, self.free)
        if self._shares_gamma:
            column, rest = int(np.searchsorted(self.free, GAMMA)), 1 - point.x[ALPHA]
            if self.free[0] == ALPHA:
                slopes[:, 0] -= point.z[column] * slopes[:, column]
            slopes[:, column] *= rest
        if not self.relative:
            return slopes
        n, mu = len(self.y), point.run.predictions
        g = np.exp(np.log(mu).sum() / n)
        return slopes * (g / mu * self.y / mu)[:, None] - point.residuals[:, None] * (1 / (n * mu) @ slopes)


def estimate(problem: Problem, warm: Vector | None = None) -> tuple[Vector, Convergence] | None:
    """The best recursion found, starting from ``warm`` if that is possible. None if no start is."""
    with np.errstate(all="ignore"):
        starts = _starts(problem, warm)
        if not starts:
            return None
        if not len(problem.free):
            return starts[0].x, Convergence()
        best, converged, total = _descend(problem, starts[0])
        for start in starts[1:]:
            end, settled, steps = _descend(problem, start, rival=best.loss)
            total += steps
            if end.loss < best.loss:
                best, converged = end, settled
    x = best.x.copy()
    if problem.redundant:
        average = x[SEASON:].mean()
        if problem.multiply:
            x[SEASON:], x[LEVEL:SEASON] = x[SEASON:] / average, x[LEVEL:SEASON] * average
        else:
            x[SEASON:], x[LEVEL] = x[SEASON:] - average, x[LEVEL] + average
    message = "no step improves the fit" if converged else f"still improving after {_MAX_STEPS} steps"
    return x, Convergence(converged, total, message)


def _starts(problem: Problem, warm: Vector | None) -> list[Point]:
    def possible(guesses: list[Vector]) -> list[Point]:
        distinct = {guess[problem.free].tobytes(): guess[problem.free] for guess in guesses}
        points = [point for z in distinct.values() if (point := problem.at(np.clip(z, *problem.bounds)))]
        return [point for point in points if forgets(point.x)] or points

    if warm is not None:
        guess = warm.copy()
        guess[GAMMA] /= max(1 - guess[ALPHA], 1e-4)
        if found := possible([guess]):
            return found
    period, trend = len(problem.given) - SEASON, bool(problem.given[SLOPE] != 0)
    states = first_states(problem.y, period, trend, problem.multiply, span=max(10, 2 * period))
    guesses = [np.concatenate([rates, states]) for rates in _STARTS]
    # States that never move are best placed from the whole series, and not from its beginning.
    whole = first_states(problem.y, period, trend, problem.multiply, span=len(problem.y))
    found = possible([*guesses, np.concatenate([(0, 0, 0, 0.98), whole])])
    # Simple smoothing from the first value predicts positive data by positive numbers, whatever they do.
    cautious = np.concatenate([(0.5, 0, 0, 0.9, problem.y[0], 0), np.full(period, float(problem.multiply))])
    found.sort(key=lambda point: point.loss)
    # Short series have more peaks. So has a season that moves quickly, which fits poorly until its first terms are set.
    tried = len(found) if len(problem.y) <= 30 else 3
    return found[:tried] + [point for point in found[tried:] if point.x[GAMMA] > 0.3][:1] or possible([cautious])


def _descend(problem: Problem, point: Point, rival: float = np.inf) -> tuple[Point, bool, int]:
    """Levenberg–Marquardt within the bounds. Returns the end point, whether it is a minimum, and the steps tried.

    Gives up once its progress is too slow to have a fair chance of beating the loss ``rival``.
    """
    low, high = problem.bounds
    rates = problem.free < LEVEL
    damping, brake, moved = 1e-2, 0.0, True
    enough = 2 * (_ROUGH if problem.rough else _PRECISE) / len(problem.y)
    for steps in range(_MAX_STEPS):
        if moved:
            slopes = problem.jacobian(point)
            curvature, downhill = slopes.T @ slopes, point.residuals @ slopes
            scale = curvature.diagonal() + point.loss * rates + 1e-300
        step = _bounded_step(curvature, scale * (damping + brake * rates), downhill, low - point.z, high - point.z)
        promised = step @ (2 * downhill - curvature @ step)
        if 0 <= promised <= enough * point.loss or damping > 1e8:
            return point, True, steps
        if moved and point.loss - rival > 3 * promised > 0:
            return point, False, steps
        trial = problem.at(point.z + step) if promised > 0 else None
        if trial is None or trial.loss >= point.loss:
            damping, moved = max(5 * damping, 1e-2), False
        elif not forgets(trial.x) and forgets(point.x):  # slow the smoothing parameters only: the states may go on
            brake, moved = max(10 * brake, 0.1), False
        else:
            kept = (point.loss - trial.loss) / promised
            damping = max(damping * max(0.1, 1 - (2 * kept - 1) ** 3), 1e-8)
            point, brake, moved = trial, brake / 2, True
    return point, False, _MAX_STEPS


def _bounded_step(curvature: Matrix, damping: Vector, downhill: Vector, low: Vector, high: Vector) -> Vector:
    """The damped Gauss–Newton step. A parameter that would cross a bound is pinned to it, and the rest solved again."""
    pinned = np.zeros(len(downhill), dtype=bool)
    target = np.zeros(len(downhill))
    crossing = np.where(downhill > 0, high, -low) <= 1e-12
    while True:
        pinned |= crossing
        stiffness = np.where(pinned, 1e12 * (curvature.diagonal() + damping), damping)
        step = dposv(curvature + np.diag(stiffness), downhill + stiffness * target)[1]
        inside = np.minimum(np.maximum(step, low), high)
        crossing = (inside != step) & ~pinned
        if not crossing.any():
            return inside
        target[crossing] = inside[crossing]
