"""A fitted ARCH or GARCH model: its volatility, its forecasts and what to be wary of."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tsedu.data.checks import Data, Matrix, Seed, Vector
from tsedu.data.display import latex_sum, short
from tsedu.models import shocks as shock_kinds
from tsedu.models.base import Fit, checked_horizon, labelled
from tsedu.models.forecast import Forecast
from tsedu.models.garch import likelihood
from tsedu.models.garch.likelihood import Layout, Parameters
from tsedu.processes import polynomials
from tsedu.processes.garch import GARCHProcess, future_variances, variance_equation
from tsedu.processes.levinson import pacf_from_ar
from tsedu.processes.polynomials import ar_polynomial, ma_polynomial


@dataclass(frozen=True, repr=False, eq=False)
class VolatilityForecast(Forecast):
    """``volatility`` is the square root of the forecast of σ²; with a constant mean it equals ``stderr``.

    Quantiles take the shape of the model's shocks, which is exact one step ahead. Further ahead the true tails are
    heavier, since the volatility is itself uncertain: ``simulated_forecast`` shows by how much.
    """

    volatility: pd.Series
    _df: float | None

    def _quantile(self, probability: float) -> pd.Series:
        kind = "t" if self._df else "normal"
        return self.mean + shock_kinds.quantile(kind, np.empty(0), probability, self._df) * self.stderr


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VolatilityFit(Fit):
    """φ(B)(X_t − μ) = θ(B)e_t, where e_t = σ_t W_t is a GARCH process.

    ``volatility`` is σ_t, ``residuals`` are e_t and ``sigma2`` is their mean square. Simulations use the model's own
    kind of shocks unless told otherwise.
    """

    volatility: pd.Series
    _at: Parameters

    @classmethod
    def _of(cls, series: pd.Series, layout: Layout, vector: Vector, **rest: Any) -> Self:
        """The fit with this parameter vector, in the units of the series."""
        x, at, dates = series.to_numpy(), layout.split(vector), series.index
        e, variances = likelihood.errors_and_variances(x, at)
        return cls(
            data=series,
            params=labelled(np.append(vector[:-1], at.df or vector[-1]), layout.names),
            sigma2=float(e @ e / len(e)),
            residuals=pd.Series(e, dates, name="residual", copy=False),
            fitted=pd.Series(x - e, dates, name="fitted", copy=False),
            volatility=pd.Series(np.sqrt(variances), dates, name="volatility", copy=False),
            loglik=float(likelihood.log_densities(e, variances, at.df).sum()),
            _at=at,
            **rest,
        )

    @property
    def process(self) -> GARCHProcess:
        """The fitted process of the errors e_t."""
        return self._at.process

    @property
    def standardised_residuals(self) -> pd.Series:
        """e_t / σ_t, which should look like iid noise of variance 1."""
        return (self.residuals / self.volatility.to_numpy()).rename("standardised residual")

    @property
    def n_params(self) -> int:
        """The k of the information criteria. ω takes the place of σ², so it is just the number of parameters."""
        return len(self.params)

    @property
    def _arma_terms(self) -> int:
        return len(self._at.ar) + len(self._at.ma)

    # ---- The future

    def _variances(self, shocks2: Matrix) -> Matrix:
        at, recent = self._at, -max(len(self._at.alpha), len(self._at.beta))
        squares, variances = self.residuals.to_numpy()[recent:] ** 2, self.volatility.to_numpy()[recent:] ** 2
        return future_variances(at.omega, at.alpha, at.beta, shocks2, squares, variances)

    def _values(self, errors: Matrix) -> Matrix:
        """The next values of the series, if these are its next errors."""
        at, q = self._at, len(self._at.ma)
        if self._arma_terms == 0:
            return at.mean + errors
        past = np.repeat(self.residuals.to_numpy()[self.nobs - q :, None], errors.shape[1], axis=1)
        moving = polynomials.apply(ma_polynomial(at.ma), np.vstack([past, errors]))[q:]
        return at.mean + polynomials.solve(ar_polynomial(at.ar), moving, past=self.data.to_numpy() - at.mean)

    def future(self, shocks: Matrix) -> Matrix:
        """As for any fit, ``shocks`` have variance ``sigma2``: each is then rescaled to the volatility of its day."""
        w = shocks / np.sqrt(self.sigma2)
        return self._values(np.sqrt(self._variances(w**2)) * w)

    def forecast(self, horizon: int) -> VolatilityForecast:
        """Run the variance equation forward, with each future e² replaced by its own forecast."""
        horizon, at = checked_horizon(horizon), self._at
        with np.errstate(over="ignore", invalid="ignore"):
            variances, mean = self._variances(np.ones(horizon)), self._values(np.zeros((horizon, 1)))[:, 0]
            psi = polynomials.divide(ma_polynomial(at.ma), ar_polynomial(at.ar), horizon)
            stderr = np.sqrt(np.convolve(psi**2, variances)[:horizon])
        plain = Forecast.normal(self.data, mean, stderr)
        volatility = pd.Series(np.sqrt(variances), plain.mean.index, name="volatility")
        return VolatilityForecast(self.data, plain.mean, plain.stderr, volatility, at.df)

    @property
    def _shock_df(self) -> float | None:
        return self._at.df

    def _kind(self, shocks: str | None) -> str:
        return ("t" if self._at.df else "normal") if shocks is None else shocks

    def simulate(
        self,
        horizon: int,
        paths: int = 1000,
        *,
        shocks: str | None = None,
        seed: Seed = None,
        inputs: Data | None = None,
    ) -> pd.DataFrame:
        return super().simulate(horizon, paths, shocks=self._kind(shocks), seed=seed, inputs=inputs)

    def simulated_forecast(
        self,
        horizon: int,
        paths: int = 5000,
        *,
        shocks: str | None = None,
        seed: Seed = None,
        inputs: Data | None = None,
    ) -> Forecast:
        return super().simulated_forecast(horizon, paths, shocks=self._kind(shocks), seed=seed, inputs=inputs)

    def shock_quantile(self, probability: float, shocks: str | None = None) -> float:
        return super().shock_quantile(probability, self._kind(shocks))

    # ---- Display

    @property
    def notes(self) -> tuple[str, ...]:
        notes, process = [], self.process
        if not process.has_finite_variance:
            notes.append("Σα + Σβ is 1 or more: the variance is infinite, and its forecasts grow without limit.")
        if process.alpha.sum() < 1e-6:
            notes.append("Every α is zero: there is no sign of volatility clusters, and any β means nothing.")
        if pacf_from_ar(self._at.ar) is None or pacf_from_ar(-self._at.ma) is None:
            notes.append("The mean equation is not causal and invertible. Try fewer ARMA terms, or differences.")
        return (*super().notes, *notes)

    def _equation(self) -> str:
        at = self._at
        terms = [(at.mean * (1 - at.ar.sum()), ""), *((a, f"X_{{t-{j}}}") for j, a in enumerate(at.ar, 1))]
        terms += [(1.0, "e_t"), *((b, f"e_{{t-{j}}}") for j, b in enumerate(at.ma, 1))]
        variance = variance_equation(at.omega, at.alpha, at.beta, "e")
        return rf"X_t = {latex_sum(terms)}, \quad e_t = \sigma_t W_t, \quad {variance}"

    def _facts(self) -> tuple[str, ...]:
        process, at = self.process, self._at
        level = f", long-run volatility {short(np.sqrt(process.variance))}" if process.has_finite_variance else ""
        facts = (f"Persistence {process.persistence:.4f}{level}; {self.nobs} observations", *super()._facts()[1:])
        if len(at.ar):
            facts += (f"The constant of the recursion, mean × φ(1), is {short(at.mean * (1 - at.ar.sum()))}",)
        return facts
