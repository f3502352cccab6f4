"""The ARIMA specification, and the steps from a user's series to a fit."""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Vector
from tsedu.data.errors import InputError
from tsedu.models import inputs as input_series
from tsedu.models.arima import likelihood
from tsedu.models.arima.estimation import Problem
from tsedu.models.arima.fit import ARIMAFit, lost_accuracy, regressors
from tsedu.models.arima.orders import Orders
from tsedu.models.base import Convergence, Model, labelled
from tsedu.models.numerics import Regression, regress, require_noise
from tsedu.processes import polynomials
from tsedu.processes.arma import ARMAProcess
from tsedu.processes.levinson import pacf_from_ar


def _orders(values: Any, name: str, limits: dict[str, tuple[int, int]]) -> tuple[int, ...]:
    if np.shape(values) != (len(limits),):
        raise InputError(f"{name} must be ({', '.join(limits)}), {len(limits)} whole numbers, but it is {values!r}.")
    return tuple(checks.whole(value, part, *limits[part]) for value, part in zip(values, limits, strict=True))


@dataclass(frozen=True)
class ARIMA(Model):
    """Φ(B^s) φ(B) (1 − B^s)^D (1 − B)^d (X_t − regression terms) = Θ(B^s) θ(B) W_t. ARMA(p, q) is order (p, 0, q).

    Parameters
    ----------
    order : (p, d, q)
    seasonal : (P, D, Q, s), optional
    mean : whether to estimate a mean μ. By default it is, when d + D = 0; differencing would remove it.
    drift : whether to add a term δt, which one difference turns into a constant.
    method : "mle" maximises the exact Gaussian likelihood. "css" minimises the conditional sum of squares, which
        maximises the likelihood of the later values given the first p. Both keep the fit causal and invertible.

    Examples
    --------
    >>> from tsedu import datasets
    >>> fit = ARIMA(order=(1, 0, 0)).fit(datasets.load("bmw"))
    >>> print(f"{fit.params['ar1']:.4f} {fit.aic:.2f}")
    0.0811 -34418.68
    """

    order: tuple[int, int, int] = (0, 0, 0)
    seasonal: tuple[int, int, int, int] | None = None
    mean: bool | None = None
    drift: bool = False
    method: str = "mle"

    def __post_init__(self) -> None:
        vars(self)["order"] = _orders(self.order, "order", {"p": (0, 40), "d": (0, 5), "q": (0, 40)})
        if self.seasonal is not None:
            limits = {"P": (0, 5), "D": (0, 2), "Q": (0, 5), "period": (0, 366)}
            seasonal = _orders(self.seasonal, "seasonal", limits)
            if any(seasonal[:3]):
                checks.whole(seasonal[3], "The seasonal period (12 for monthly data)", 2, 366)
            vars(self)["seasonal"] = seasonal if any(seasonal[:3]) else None
        checks.option(self.method, "method", ("mle", "css"))
        if self.mean and sum(self._differences):
            raise InputError("Differencing removes the mean. For a constant in the differences, use drift=True.")
        if self.drift and sum(self._differences) > 1:
            raise InputError("Two differences remove a drift, so it cannot be estimated. Use drift=False.")

    @property
    def _differences(self) -> tuple[int, int]:
        return self.order[1], self.seasonal[1] if self.seasonal else 0

    @cached_property
    def _arma_orders(self) -> Orders:
        seasonal_p, _, seasonal_q, period = self.seasonal or (0, 0, 0, 1)
        return Orders(self.order[0], self.order[2], seasonal_p, seasonal_q, period)

    @property
    def _delta(self) -> Vector:
        """The differencing polynomial."""
        return polynomials.differencing(*self._differences, self._arma_orders.period)

    @property
    def _terms(self) -> list[str]:
        """The deterministic terms that are estimated."""
        has_mean = not sum(self._differences) if self.mean is None else bool(self.mean)
        return ["mean"] * has_mean + ["drift"] * bool(self.drift)

    @property
    def name(self) -> str:
        p, d, q = self.order
        if self.seasonal:
            name = "ARIMA({},{},{})({},{},{})[{}]".format(*self.order, *self.seasonal)
        else:
            name = f"ARIMA({p},{d},{q})" if d or not p + q else f"ARMA({p},{q})" if p and q else f"AR({p})"
            name = f"MA({q})" if q and not p + d else name
        return name + " with drift" * self.drift + " by conditional least squares" * (self.method == "css")

    def fit(self, data: Data, inputs: Data | None = None) -> ARIMAFit:
        """Estimate the model. With ``inputs``, it is a regression on them with ARIMA errors.

        NaN marks a missing value. The likelihood is then that of the values observed, and the fit can ``impute``.
        """
        return self._fit(data, inputs)

    def _fit(self, data: Data, inputs: Data | None, warm_start: Vector | None = None) -> ARIMAFit:
        series = checks.as_series(data, gaps=True)
        table = None if inputs is None else input_series.aligned(inputs, series.index)
        orders, delta, y = self._arma_orders, self._delta, series.to_numpy()
        terms = self._terms + ([] if table is None else table.columns.tolist())
        lost, ar_length, size = len(delta) - 1, orders.ar_length, len(orders.names) + len(terms)
        needed = max(ar_length + 1, size + 3) if self.method == "mle" else ar_length + size + 3
        missing = int(np.count_nonzero(np.isnan(y)))
        checks.require_length(len(y) - missing, lost + needed, self.name)
        if missing:
            from tsedu.models.arima.gaps import fit_with_gaps  # only a series with gaps needs the Kalman filter

            return fit_with_gaps(self, series, table, orders, terms, warm_start)
        x = regressors(terms, range(1, len(y) + 1), table)
        changes = polynomials.apply(delta, np.column_stack([y, x]))[lost:]
        ols, scale = self._standardise(changes, y, terms)
        columns = np.array([ols.residuals / scale, *ols.basis.T]).T
        problem = Problem(orders, columns, self.method == "mle")
        coefficients, convergence = problem.maximise(warm_start)
        convergence._warn(self.name, stacklevel=3)
        return _LikelihoodFit._at(coefficients, self, series, table, terms, problem, ols, scale, convergence)

    def _standardise(self, changes: Matrix, y: Vector, terms: list[str]) -> tuple[Regression, float]:
        """The search sees the least-squares residuals at unit variance, so it never depends on the user's units."""
        ols = regress(changes[:, 0], changes[:, 1:], f"After any differencing, the terms {terms}")
        require_noise(ols.residuals - ols.residuals.mean(), y, self.name)
        return ols, sqrt(ols.residuals @ ols.residuals / len(changes))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _LikelihoodFit(ARIMAFit):
    model: ARIMA
    _problem: Problem
    _to_units: Matrix

    @classmethod
    def _at(
        cls,
        coefficients: Vector,
        model: ARIMA,
        series: pd.Series,
        table: pd.DataFrame | None,
        terms: list[str],
        problem: Problem,
        ols: Regression,
        scale: float,
        convergence: Convergence,
    ) -> Self:
        """The fit with these ARMA coefficients, back in the user's units."""
        try:
            errors, scales, beta = problem.profile(coefficients)
        except np.linalg.LinAlgError:
            raise lost_accuracy(model.name, "its likelihood") from None
        errors, to_units = scale * errors, scale * ols.to_coefficients
        dates = series.index[len(series) - len(errors) :]
        return cls(
            model=model,
            data=series,
            params=labelled(np.append(coefficients, ols.coefficients + to_units @ beta), problem.orders.names + terms),
            sigma2=float(errors @ errors) / len(errors),
            residuals=pd.Series(errors, dates, name="residual"),
            fitted=pd.Series(series.to_numpy()[-len(errors) :] - errors * scales, dates, name="fitted"),
            loglik=likelihood.log_likelihood(errors, scales),
            convergence=convergence,
            _orders=problem.orders,
            _differences=model._differences,
            _inputs=table,
            _problem=problem,
            _to_units=to_units,
        )

    def _covariance(self) -> Matrix:
        size = self._arma_terms
        units = block_diag(np.eye(size), self._to_units)
        return units @ self._problem.covariance(self.params.to_numpy()[:size]) @ units.T

    def refit(self, data: Data, inputs: Data | None = None) -> ARIMAFit:
        if self._inputs is not None and inputs is None:
            raise InputError(f"This model was fitted with the inputs {self._inputs.columns.tolist()}: pass them too.")
        return self.model._fit(data, inputs, self.params.to_numpy()[: self._arma_terms])


def arma_loglik(process: ARMAProcess, data: Data, *, profile: bool = False, conditional: bool = False) -> float:
    """The exact Gaussian log-likelihood of ``data`` under a causal process: evaluate it on a grid to see the surface.

    ``profile`` replaces the process's σ² by the best one. ``conditional`` takes the first p values as given.

    Examples
    --------
    >>> round(arma_loglik(ARMAProcess(ar=[0.6], sigma2=2), [1, 0.5, -0.3, 0.8]), 4)
    -5.7778
    """
    x = checks.as_vector(data) - process.mean
    if conditional:
        checks.require_length(len(x), len(process.ar) + 1, "The conditional likelihood")
    elif pacf_from_ar(process.ar) is None:
        process = process.reduced()
        process.autocovariance(0)  # explains itself if the process is not causal
    innovations = likelihood.conditional_innovations if conditional else likelihood.exact_innovations
    errors, scales = innovations(process.ar_polynomial, process.ma_polynomial, x[:, None])
    if profile:
        require_noise(errors, x, "the process")
    return likelihood.log_likelihood(errors[:, 0], scales, None if profile else process.sigma2)
