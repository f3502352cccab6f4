"""A fitted ARIMA model: its forecasts, its equation and what to be wary of."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Vector
from tsedu.data.display import latex_sum, short
from tsedu.data.errors import InputError
from tsedu.models import inputs as input_series
from tsedu.models.arima import likelihood
from tsedu.models.arima.orders import Orders
from tsedu.models.base import Fit, checked_horizon
from tsedu.models.forecast import Forecast
from tsedu.processes import polynomials
from tsedu.processes.arma import ARMAProcess
from tsedu.processes.levinson import pacf_from_ar

if TYPE_CHECKING:
    from tsedu.models.state_space.estimates import Imputation


def regressors(names: list[str], times: range, inputs: pd.DataFrame | None) -> Matrix:
    """The columns that multiply these parameters at these times: 1 for the mean, t for a drift, and the inputs."""
    known = {"mean": np.ones(len(times)), "drift": np.arange(times.start, times.stop, dtype=float)}
    known |= {} if inputs is None else {name: column.to_numpy() for name, column in inputs.items()}
    return np.array([known[name] for name in names]).reshape(len(names), len(times)).T


def lost_accuracy(model: str, result: str) -> InputError:
    """The error for a covariance matrix that is singular to the computer."""
    return InputError(
        f"{model} ends so near to a repeated unit root that {result} loses all accuracy. "
        "Difference the series more, or use fewer AR terms."
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ARIMAFit(Fit):
    """X_t = regression terms + N_t, where N_t, once differenced, is a (seasonal) ARMA process with mean zero.

    Early one-step predictions rest on few observations, so their errors have a variance above σ². ``residuals``
    are scaled to variance σ² throughout, and so differ at the start from ``data − fitted``.
    """

    _orders: Orders
    _differences: tuple[int, int] = (0, 0)
    _inputs: pd.DataFrame | None = None
    _future_inputs: pd.DataFrame | None = None

    @property
    def _arma_terms(self) -> int:
        return len(self._orders.names)

    @cached_property
    def _polynomials(self) -> tuple[Vector, Vector]:
        return self._orders.polynomials(self.params.to_numpy())

    @cached_property
    def _delta(self) -> Vector:
        return polynomials.differencing(*self._differences, self._orders.period)

    @property
    def process(self) -> ARMAProcess:
        """The fitted ARMA process, after any differencing, with seasonal factors multiplied out."""
        phi, theta = self._polynomials
        return ARMAProcess(-phi[1:], theta[1:], self.sigma2, self.params.get("mean", 0.0))

    def psi(self, lags: int) -> pd.Series:
        """The effect of a shock on the series itself: the ψ weights with the differencing included."""
        phi, theta = self._polynomials
        return ARMAProcess(-np.convolve(phi, self._delta)[1:], theta[1:]).psi(lags)

    def _regression(self, times: range, inputs: pd.DataFrame | None) -> Vector:
        size = self._arma_terms
        return regressors(self.params.index.tolist()[size:], times, inputs) @ self.params.to_numpy()[size:]

    @property
    def _signal(self) -> Vector:
        return self._regression(range(1, len(self.data) + 1), self._inputs)

    def _signal_ahead(self, horizon: int) -> Vector:
        ahead = None if self._inputs is None else input_series.future(self._future_inputs, self._inputs, horizon)
        return self._regression(range(len(self.data) + 1, len(self.data) + horizon + 1), ahead)

    def _given(self, inputs: Data | None, horizon: int) -> Self:
        if self._inputs is None:
            return super()._given(inputs, horizon)
        return replace(self, _future_inputs=input_series.future(inputs, self._inputs, horizon))

    def future(self, shocks: Matrix) -> Matrix:
        path, band = self._outlook(len(shocks), exact=True)
        return path[:, None] + self._response(band, shocks)

    def _outlook(self, steps: int, *, exact: bool) -> tuple[Vector, Matrix]:
        """The path with no further shocks, and the band by which shocks would enter."""
        (phi, theta), delta = self._polynomials, self._delta
        signal, noise = self._signal_ahead(steps), self.data.to_numpy() - self._signal
        changes = polynomials.apply(delta, noise)[len(delta) - 1 :]
        # With no MA terms the recursion is already exact, and it also serves a fit that is not causal.
        outlook = likelihood.exact_outlook if exact and len(theta) > 1 else likelihood.truncated_outlook
        try:
            z, band = outlook(phi, theta, changes, steps)
        except np.linalg.LinAlgError:  # conditional least squares can end where the exact method cannot follow
            raise lost_accuracy(self.model.name, "its exact forecast") from None
        path = polynomials.solve(delta, polynomials.solve(phi, z, past=changes), past=noise)
        return signal + path, band

    def _response(self, band: Matrix, shocks: Matrix) -> Matrix:
        return polynomials.solve(self._delta, polynomials.solve(self._polynomials[0], likelihood.colour(band, shocks)))

    def forecast(self, horizon: int, inputs: Data | None = None, *, method: str = "exact") -> Forecast:
        """The best linear predictor given the observed values ("exact"), or the "truncated" recursion.

        The truncated form takes everything before the sample as zero and has variance σ² Σ_{j<h} ψ_j². The two
        differ only if there are MA terms, and then noticeably only in short series or near an MA unit root.
        """
        horizon, exact = checked_horizon(horizon), checks.option(method, "method", ("exact", "truncated")) == "exact"
        with np.errstate(over="ignore", invalid="ignore"):
            mean, band = self._given(inputs, horizon)._outlook(horizon, exact=exact)
            variance = self._variance(band, steady=not exact or len(band) == 1)
        return Forecast.normal(self.data, mean, np.sqrt(self.sigma2 * variance))

    def _variance(self, band: Matrix, *, steady: bool) -> Vector:
        """Add up the squared response to each future shock, a block at a time to save memory.

        If the band is ``steady``, every response is a later copy of the first, which is ψ.
        """
        horizon = band.shape[1]
        if steady:
            return np.cumsum(self._response(band, np.eye(horizon, 1)) ** 2)
        variance = np.zeros(horizon)
        for first in range(0, horizon, 200):
            variance += (self._response(band, np.eye(horizon, min(200, horizon - first), -first)) ** 2).sum(axis=1)
        return variance

    def impute(self) -> "Imputation":
        """Each missing value given all the observed ones, with intervals. ``.mean`` is the completed series."""
        from tsedu.models.state_space.estimates import imputation

        return imputation(self.data, self.data.to_numpy(), np.zeros(len(self.data)))

    @property
    def notes(self) -> tuple[str, ...]:
        notes, coefficients = [], self.params.to_numpy()
        for name, place, sign, _ in self._orders.blocks:
            kind = "seasonal " * (name[0] == "s") + name[-2:].upper()
            nearest = np.abs(polynomials.roots(polynomials.ma_polynomial(sign * coefficients[place]))).min(initial=9)
            if sign < 0 and pacf_from_ar(coefficients[place]) is None:
                notes.append(f"One {kind} root has modulus {nearest:.4f}, so the fit is not causal and has no mean.")
            elif nearest < 1.03:
                cause = "may not be stationary" if sign < 0 else "may have been differenced or detrended too much"
                notes.append(
                    f"One {kind} root has modulus {nearest:.4f}, close to 1: the series {cause}, "
                    "and the standard errors are unreliable."
                )
        p, q = self._orders.p, self._orders.q
        if len(ARMAProcess(coefficients[:p], coefficients[p : p + q]).common_roots(0.05)):
            notes.append("An AR root and an MA root nearly cancel: a smaller model may fit as well.")
        return (*super().notes, *notes)

    def _equation(self) -> str:
        sides, coefficients = {-1: "", 1: ""}, self.params.to_numpy()
        for _, place, sign, step in self._orders.blocks:
            powers = [f"B^{{{j * step}}}" if j * step > 1 else "B" for j in range(1, place.stop - place.start + 1)]
            sides[sign] += f"({latex_sum([(1.0, ''), *zip(sign * coefficients[place], powers, strict=True)])})"
        for count, factor in zip(self._differences, ("(1 - B)", f"(1 - B^{{{self._orders.period}}})"), strict=True):
            sides[-1] += factor * (count > 0) + f"^{count}" * (count > 1)
        terms, number = [(1.0, "X_t")], 0
        for name, value in self.params.iloc[self._arma_terms :].items():
            number += name not in ("mean", "drift")
            terms.append((-value, {"mean": "", "drift": "t"}.get(name, f"u_{{{number},t}}")))
        series = latex_sum(terms)
        return f"{sides[-1]}{f'({series})' if sides[-1] and len(terms) > 1 else series} = {sides[1]}W_t"

    def _facts(self) -> tuple[str, ...]:
        facts = super()._facts()
        if "mean" in self.params and self._orders.p and self._inputs is None and "drift" not in self.params:
            facts += (f"The constant of the recursion, mean × φ(1), is {short(self.process.constant)}",)
        return facts
