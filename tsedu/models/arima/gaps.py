"""ARIMA for a series with missing values, by the Kalman filter, which skips its update wherever there is a gap.

Differencing first would widen every gap, so the differences are part of the state, and start diffuse. The likelihood
is that of the later observations given the first d + sD that fix this start.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Vector
from tsedu.data.errors import InputError
from tsedu.models.arima import likelihood
from tsedu.models.arima.estimation import Problem
from tsedu.models.arima.fit import regressors
from tsedu.models.arima.model import ARIMA, _LikelihoodFit
from tsedu.models.arima.orders import Orders
from tsedu.models.base import checked_horizon
from tsedu.models.forecast import Forecast
from tsedu.models.state_space import recursions
from tsedu.models.state_space.companion import arima_matrices
from tsedu.models.state_space.estimates import Imputation, imputation
from tsedu.models.state_space.run import FilterRun
from tsedu.models.state_space.system import StateSpace
from tsedu.processes import polynomials

_FEW_GAPS = 64


def _innovations(gains: recursions.Gains, columns: Matrix) -> tuple[Matrix, Vector]:
    """The one-step errors of each column, scaled to equal variance, and the scales."""
    y, counted = columns[:, None], gains.precision[:, 0] > 0
    white = gains.whitener @ (y - gains.A @ recursions.predictions(gains, y))
    return white[counted, 0], 1 / gains.precision[counted, 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Filtered(Problem):
    """``levels`` are the series and regressors before differencing. ``columns`` only suggest where to start."""

    levels: Matrix
    delta: Vector
    seen: Vector

    def whiten(self, coefficients: Matrix) -> tuple[Matrix, Matrix]:
        return likelihood.in_turn(self._whiten_one, *self.orders.polynomials(coefficients))

    def _whiten_one(self, phi: Vector, theta: Vector) -> tuple[Matrix, Vector]:
        system = arima_matrices(phi, theta, self.delta)
        return _innovations(recursions.gains(system, self.seen[:, None]), self.levels)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Dummied(_Filtered):
    """The same likelihood up to a constant, and far quicker to search when the gaps are few.

    Put any number in each gap, with a dummy regressor to cancel it. Integrating out the dummies' coefficients leaves
    the regression residuals and the determinant of the whitened dummies. Only the sum of squares and the product of
    the scales equal the filter's, and the search uses nothing else.
    """

    @cached_property
    def _differenced(self) -> Matrix:
        dummies = np.arange(len(self.seen))[:, None] == np.flatnonzero(~self.seen)
        return np.asfortranarray(polynomials.apply(self.delta, np.c_[dummies, self.levels])[len(self.delta) - 1 :])

    def _whiten_one(self, phi: Vector, theta: Vector) -> tuple[Matrix, Vector]:
        white, scales = likelihood.exact_innovations(phi, theta, self._differenced)
        dummies, rest = np.split(white, [-self.levels.shape[1]], axis=1)
        basis, triangle = np.linalg.qr(dummies)
        log_determinant, n = (
            np.log(scales).sum() + np.log(np.abs(triangle.diagonal())).sum(),
            len(white) - len(triangle),
        )
        return rest - basis @ (basis.T @ rest), np.full(n, np.exp(log_determinant / n))


def fit_with_gaps(
    model: ARIMA,
    series: pd.Series,
    table: pd.DataFrame | None,
    orders: Orders,
    terms: list[str],
    warm_start: Vector | None,
) -> "_GapsFit":
    """The steps of ``ARIMA.fit``, with the filter in place of differencing."""
    y, delta = series.to_numpy(), model._delta
    n, lost, seen = len(y), len(delta) - 1, ~np.isnan(y)
    if model.method != "mle":
        raise InputError(
            f"The series has missing values, first at {checks.first_labels(series.index, ~seen)}, and the recursion "
            'of conditional least squares cannot cross a gap. Use method="mle".'
        )
    phi, theta = orders.polynomials(np.zeros(len(orders.names)))
    if n * (max(len(phi) - 1, len(theta)) + lost) ** 2 > recursions.MAX_ENTRIES:
        raise InputError(
            f"The series has missing values, and {model.name} is too large to filter through {n:,} times. "
            "Use a shorter stretch, or fill the gaps first with a smaller model's .impute().mean."
        )
    plain = recursions.gains(arima_matrices(np.ones(1), np.ones(1), delta), seen[:, None])
    if plain.opening and plain.opening[-1].after.any():
        raise InputError(
            f"Some season is missing so often that {model.name} can never find its level. "
            "Leave out the seasonal difference, or fill in some of that season's values."
        )
    x, counted = regressors(terms, range(1, n + 1), table), plain.precision[:, 0] > 0
    filled = np.interp(np.arange(n), np.flatnonzero(seen), y[seen])
    levels = np.column_stack([filled, x])
    levels -= levels[0] * (lost > 0)  # differencing ignores a constant, and a large one would cost accuracy
    ols, scale = model._standardise(_innovations(plain, levels)[0], y, terms)
    levels = np.c_[(levels[:, 0] - levels[:, 1:] @ ols.coefficients) / scale, levels[:, 1:] @ ols.to_coefficients]

    search = problem = _Filtered(orders, ols.residuals[:, None] / scale, levels=levels, delta=delta, seen=seen)
    if n - seen.sum() <= _FEW_GAPS:
        spaced = np.zeros((n, 1))
        spaced[counted] = problem.columns
        search = _Dummied(orders, spaced[lost:], levels=levels, delta=delta, seen=seen)
    coefficients, convergence = search.maximise(warm_start)
    convergence._warn(model.name, stacklevel=4)
    fit = _GapsFit._at(coefficients, model, series, table, terms, problem, ols, scale, convergence)
    residuals = np.full(n, np.nan)
    residuals[counted] = fit.residuals
    return replace(
        fit,
        residuals=pd.Series(residuals, series.index, name="residual").iloc[lost:],
        fitted=pd.Series(fit._signal + fit._run._fitted[:, 0], series.index, name="fitted").iloc[lost:],
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _GapsFit(_LikelihoodFit):
    """``residuals`` are NaN in the gaps, where ``fitted`` carries on forecasting.

    Tests and diagnostics close up the gaps, which is sound because the residuals are independent under the model
    however they are spaced.
    """

    @cached_property
    def _run(self) -> FilterRun:
        return StateSpace._arima(*self._polynomials, self._delta, self.sigma2).filter(self.data - self._signal)

    def future(self, shocks: Matrix) -> Matrix:
        noise = self._run._future(shocks[:, None] / np.sqrt(self.sigma2))[:, 0]
        return self._signal_ahead(len(shocks))[:, None] + noise

    def forecast(self, horizon: int, inputs: Data | None = None, *, method: str = "exact") -> Forecast:
        horizon = checked_horizon(horizon)
        if checks.option(method, "method", ("exact", "truncated")) == "truncated":
            raise InputError('The truncated recursion cannot cross the gaps in this series. Use method="exact".')
        signal, noise = self._given(inputs, horizon)._signal_ahead(horizon), self._run.forecast(horizon)
        return Forecast.normal(self.data, signal + noise.mean.to_numpy(), noise.stderr.to_numpy())

    def impute(self) -> Imputation:
        noise = self._run.impute()
        return imputation(self.data, self._signal + noise.mean.to_numpy(), noise.stderr.to_numpy())

    def _facts(self) -> tuple[str, ...]:
        return (*super()._facts(), f"{self.data.isna().sum()} values are missing; .impute() estimates them")
