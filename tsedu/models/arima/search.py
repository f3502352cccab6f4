"""The walk through ARMA orders behind ``AutoARIMA``, on a series that is already differenced.

Every model is scored by its exact likelihood. The walk is quick because each search starts from the models already
fitted, and because only a model that takes the lead is fitted precisely.
"""

from collections.abc import Iterator
from itertools import product
from math import exp, inf, isfinite, log, nan, pi, sqrt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from tsedu.data.checks import Vector
from tsedu.data.errors import InputError
from tsedu.models.arima.descent import Peak
from tsedu.models.arima.estimation import WARM, Problem
from tsedu.models.arima.model import ARIMA
from tsedu.models.arima.orders import Orders
from tsedu.models.criteria import criteria
from tsedu.models.numerics import require_noise
from tsedu.processes import polynomials
from tsedu.processes.levinson import pacf_from_ar

if TYPE_CHECKING:
    from tsedu.models.arima.auto import AutoARIMA

_MOVES = [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)]  # in an AR order and an MA order
_MOST_MODELS = 94
_NEAREST_ROOT = 1.01


class _Candidate(NamedTuple):
    p: int
    q: int
    P: int
    Q: int
    constant: bool

    @property
    def is_mixed(self) -> bool:
        return self.p > 0 and self.q > 0

    def holds(self, other: "_Candidate") -> bool:
        """Whether the other's ARMA terms are all among these."""
        return self.p >= other.p and self.q >= other.q and self.P >= other.P and self.Q >= other.Q


class _Trial(NamedTuple):
    """``loglik`` and ``score`` are NaN if a root is too near the unit circle."""

    u: Vector
    coefficients: Vector
    loglik: float
    score: float

    @property
    def admissible(self) -> bool:
        return isfinite(self.score)


class OrderSearch:
    """The models tried so far on one differenced series, and the best of them."""

    def __init__(self, options: "AutoARIMA", y: Vector, d: int, seasonal_d: int) -> None:
        self.options, self.d, self.seasonal_d, self.length = options, d, seasonal_d, len(y)
        delta = polynomials.differencing(d, seasonal_d, options.period)
        changes = polynomials.apply(delta, y)[len(delta) - 1 :]
        require_noise(changes - changes.mean(), y, options.name)
        self.changes = changes
        seasonal = min(2, len(y) // (3 * options.period)) if options.period > 1 else 0
        ordinary = min(len(y) // 3, options.period - 1) if seasonal else len(y) // 3
        self.limits = (min(options.max_p, ordinary), min(options.max_q, ordinary), seasonal, seasonal)
        self.constant = d + seasonal_d < 2  # with two differences, a constant would be a quadratic trend
        self.trials: dict[_Candidate, _Trial] = {}
        self.leaders: list[_Candidate] = []  # each was the best when it was tried

    def stepwise(self) -> _Candidate:
        largest = (2, 2, 1, 1) if self.length >= 10 else (1, 1, 0, 0)
        simple = [(0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1)]
        first = [_Candidate._make([*map(min, orders, self.limits), self.constant]) for orders in [*simple, largest]]
        first.insert(1, _Candidate(0, 0, 0, 0, False))
        for candidate in first:
            self._improves(candidate)
        while len(self.trials) < _MOST_MODELS and any(map(self._improves, self._nearby(first))):
            pass
        return self._winner()

    def exhaustive(self) -> _Candidate:
        for p, q, big_p, big_q in product(*(range(limit + 1) for limit in self.limits)):
            if p + q + big_p + big_q <= 5:
                for constant in sorted({False, self.constant}):
                    self._improves(_Candidate(p, q, big_p, big_q, constant))
        return self._winner()

    def _winner(self) -> _Candidate:
        if not self.leaders:
            raise InputError(f"After differencing, {len(self.changes)} values are too few for any ARIMA model.")
        return self.leaders[-1]

    def _nearby(self, first: list[_Candidate]) -> Iterator[_Candidate]:
        """The neighbours of the best model; then those of the one before, in case the last step was a wrong turn.

        While one of the ``first`` models leads, the neighbours of the largest of them are tried as well.
        """
        centres, largest = self.leaders[:-3:-1], self.trials.get(first[-1])
        if largest and largest.admissible and centres[0] in first:
            centres.append(first[-1])
        for at in centres:
            yield from (at._replace(P=at.P + ar, Q=at.Q + ma) for ar, ma in _MOVES)
            yield from (at._replace(p=at.p + ar, q=at.q + ma) for ar, ma in _MOVES)
            yield at._replace(constant=self.constant and not at.constant)

    def _improves(self, candidate: _Candidate) -> bool:
        """Fit a candidate if it is new and within the limits, and say whether it is the best so far."""
        n, size = len(self.changes), sum(candidate)
        inside = all(0 <= order <= limit for order, limit in zip(candidate, self.limits, strict=False))
        enough = n >= size + 3 and n > candidate.p + candidate.P * self.options.period
        if candidate in self.trials or not inside or not enough:
            return False
        trial = self._fit(candidate)
        if trial.score < self._lead:
            self.leaders.append(candidate)
        self.trials[candidate] = trial
        return candidate in self.leaders

    @property
    def _lead(self) -> float:
        return self.trials[self.leaders[-1]].score if self.leaders else inf

    def _fit(self, candidate: _Candidate) -> _Trial:
        """A rough fit, made precise if it leads. A mean, or a drift once differenced, is a constant column."""
        n, x = len(self.changes), self.changes - self.changes.mean() if candidate.constant else self.changes
        orders, variance = Orders(*candidate[:4], self.options.period), x @ x / n
        problem = Problem(orders, np.array([x / sqrt(variance), np.full(n, n**-0.5)][: 1 + candidate.constant]).T)
        plain = -n / 2 * (log(2 * pi * variance) + 1)  # ℓ with no ARMA terms, when the squares add up to n
        penalty = criteria(0, sum(candidate) + 1, n)[self.options.criterion]

        def scored(u: Vector, squares: float) -> _Trial:
            coefficients = orders.constrain(u)
            loglik = plain - n / 2 * log(squares / n) if _roots_are_clear(orders, coefficients) else nan
            return _Trial(u, coefficients, loglik, penalty - 2 * loglik)

        if not orders.blocks:
            return scored(np.zeros(0), n)
        peak = self._screen(candidate, problem, rival=n * exp((self._lead - penalty + 2 * plain) / n))
        trial = scored(peak.u, peak.squares)
        if trial.score < self._lead:  # a rough search may have stopped on its way to a unit root
            peak = problem.polish(peak.u, WARM)
            trial = scored(peak.u, peak.squares)
        return trial

    def _screen(self, candidate: _Candidate, problem: Problem, rival: float) -> Peak:
        """Start from the leader, or from the best model that this one holds.

        The first mixture of AR and MA terms also tries roots that nearly cancel. Seasonal roots like that are not
        tried, because they mostly lead to a fit too near the unit circle to be accepted.
        """
        held = [other for other, trial in self.trials.items() if trial.admissible and candidate.holds(other)]
        base = max(held, key=lambda other: self.trials[other].loglik, default=None)
        sources = [other for other in dict.fromkeys([base, *self.leaders[-1:]]) if other]
        guesses = [_resized(self.trials[other].u, other, candidate) for other in sources]
        return problem.screen(guesses, rival, cancel=candidate.is_mixed and not (base and base.is_mixed))

    def model(self, candidate: _Candidate) -> ARIMA:
        differenced = self.d + self.seasonal_d > 0
        return ARIMA(
            (candidate.p, self.d, candidate.q),
            (candidate.P, self.seasonal_d, candidate.Q, self.options.period),
            mean=None if differenced or candidate.constant else False,
            drift=differenced and candidate.constant,
        )

    def table(self) -> pd.DataFrame:
        names, rows = [], []
        for candidate, trial in self.trials.items():
            model = self.model(candidate)
            names.append(model.name + " with mean zero" * (model.mean is False))
            verdict = "best so far" * (candidate in self.leaders) if trial.admissible else "root near the unit circle"
            rows.append((*candidate, trial.loglik, trial.score, "chosen" if candidate == self._winner() else verdict))
        columns = [*_Candidate._fields, "loglik", self.options.criterion, "verdict"]
        table = pd.DataFrame(rows, pd.Index(names, name="model"), columns)
        return table if self.options.period > 1 else table.drop(columns=["P", "Q"])


def _resized(u: Vector, old: _Candidate, new: _Candidate) -> Vector:
    """Each block of partial autocorrelations cut short, or filled up with zeros, which add nothing to the model."""
    values, resized = u.tolist(), []
    for had, wanted in zip(old[:4], new[:4], strict=True):
        resized += (values[:had] + [0.0] * wanted)[:wanted]
        values = values[had:]
    return np.array(resized)


def _roots_are_clear(orders: Orders, coefficients: Vector) -> bool:
    """The roots of a(z) all exceed r in modulus exactly when a(rz) is a causal polynomial."""
    for _, place, sign, step in orders.blocks:
        block = -sign * coefficients[place]
        if pacf_from_ar(block * _NEAREST_ROOT ** (step * np.arange(1, len(block) + 1))) is None:
            return False
    return True
