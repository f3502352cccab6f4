"""The grammar that every model shares: ``Model.fit(data)`` returns a ``Fit``, and all fits answer the same verbs."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Seed, Vector
from tsedu.data.dates import future_index
from tsedu.data.display import Card, Displayed, short
from tsedu.data.errors import InputError, TseduWarning
from tsedu.models import shocks as shock_kinds
from tsedu.models.criteria import criteria
from tsedu.models.forecast import Forecast, require_finite
from tsedu.stats.correlation import checked_lags, normal_multiplier
from tsedu.stats.hypothesis import HypothesisTest
from tsedu.stats.portmanteau import ljung_box

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Model(ABC):
    """A specification with no data in it. Subclasses are frozen dataclasses."""

    @abstractmethod
    def fit(self, data: Data) -> "Fit":
        """Estimate the model on ``data``."""

    @property
    def name(self) -> str:
        """A short label for tables and titles."""
        return type(self).__name__


@dataclass(frozen=True)
class Convergence:
    """What the optimiser reported. Convergence means a local maximum, not a good model."""

    converged: bool = True
    evaluations: int = 0
    message: str = "computed directly, with no search"

    @staticmethod
    def _of_search(settled: bool, evaluations: int, starts: int | None = None) -> "Convergence":
        outcome = "the likelihood stopped rising" if settled else "the likelihood was still rising"
        origin = "" if starts is None else f" from {starts} starting point(s)"
        return Convergence(settled, evaluations, f"{outcome} after {evaluations} evaluations{origin}")

    def _warn(self, model: str, stacklevel: int) -> None:
        """Warn if the search failed. ``stacklevel`` counts from the caller, as in ``warnings.warn``."""
        if not self.converged:
            warnings.warn(f"{model} did not converge: {self.message}.", TseduWarning, stacklevel=stacklevel + 1)


def checked_horizon(horizon: int) -> int:
    """A sensible number of steps ahead."""
    return checks.whole(horizon, "The horizon", 1, checks.MAX_LAGS)


def labelled(values: Vector, names: Iterable[str]) -> pd.Series:
    """Estimates as a fit's ``params``."""
    return pd.Series(values, _labels(*names).view())


@lru_cache(maxsize=64)
def _labels(*names: str) -> pd.Index:
    """Kept, because pandas takes a tenth as long to build an index of text as we take to fit a small model."""
    return pd.Index(names)


def normal_loglik(errors: Vector, sigma2: float) -> float:
    """The log-likelihood of independent N(0, σ²) errors, with its constants."""
    return float(-0.5 * (len(errors) * np.log(2 * np.pi * sigma2) + errors @ errors / sigma2))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Displayed):
    """A model estimated on data. A new kind of model subclasses this and implements ``future``.

    ``residuals`` estimate the shocks W_t, whose variance is ``sigma2``; ``fitted`` are one-step predictions. Both
    leave out observations used only to get started. ``loglik`` includes its constants, and is None for a method
    with no likelihood.
    """

    model: Model
    data: pd.Series
    params: pd.Series
    sigma2: float
    residuals: pd.Series
    fitted: pd.Series
    loglik: float | None = None
    convergence: Convergence = field(default_factory=Convergence)

    @abstractmethod
    def future(self, shocks: Matrix) -> Matrix:
        """The next values of the series if these are the next shocks: a row for each step, a column for each path."""

    def forecast(self, horizon: int) -> Forecast:
        """The next ``horizon`` values. Unless a model has a formula, this is ``simulated_forecast`` with seed 0."""
        return self.simulated_forecast(horizon, seed=0)

    def simulate(
        self, horizon: int, paths: int = 1000, *, shocks: str = "normal", seed: Seed = None, inputs: Data | None = None
    ) -> pd.DataFrame:
        """Possible futures, one in each column. ``shocks`` is "normal", "t" (fitted) or "bootstrap" (resampled).

        A model fitted with input series needs their future values as ``inputs``.
        """
        horizon, paths = checked_horizon(horizon), checks.whole(paths, "paths", 1)
        checks.require_room(horizon, paths)
        past = self._observed_shocks().to_numpy()
        z = shock_kinds.draw(shocks, past, horizon, paths, checks.generator(seed), self._shock_df)
        with np.errstate(over="ignore", invalid="ignore"):
            futures = self._given(inputs, horizon).future(np.sqrt(self.sigma2) * z)
        require_finite(futures)
        return pd.DataFrame(futures, index=future_index(self.data.index, horizon)).rename_axis(columns="path")

    def simulated_forecast(
        self, horizon: int, paths: int = 5000, *, shocks: str = "normal", seed: Seed = None, inputs: Data | None = None
    ) -> Forecast:
        """A forecast whose mean and quantiles are read off ``simulate``."""
        return Forecast.from_paths(self.data, self.simulate(horizon, paths, shocks=shocks, seed=seed, inputs=inputs))

    def shock_quantile(self, probability: float, shocks: str = "normal") -> float:
        """A quantile of the standardised shock: 1.96 for 0.975 if normal. ``shocks`` is as in ``simulate``."""
        z = self._observed_shocks().to_numpy()
        return shock_kinds.quantile(shocks, z, checks.probability(probability, "probability"), self._shock_df)

    @property
    def _shock_df(self) -> float | None:
        """The degrees of freedom of t shocks, if the model has estimated them itself."""
        return None

    def refit(self, data: Data) -> "Fit":
        """The same model on other data, usually a longer stretch. A model may start its search from this fit."""
        return self.model.fit(data)

    def _given(self, inputs: Data | None, horizon: int) -> Self:
        """This fit, knowing the future values of its input series."""
        if inputs is not None:
            raise InputError(f"{self.model.name} was fitted without inputs, so it cannot use future ones.")
        return self

    # ---- Uncertainty about the parameters

    def _covariance(self) -> Matrix:
        raise InputError(f"{self.model.name} has no standard errors for its parameters.")

    @cached_property
    def _cached_covariance(self) -> Matrix:
        return self._covariance()

    @property
    def covariance(self) -> pd.DataFrame:
        """The estimated covariance matrix of ``params``, computed on first use."""
        return pd.DataFrame(self._cached_covariance, self.params.index, self.params.index, copy=True)

    @property
    def stderr(self) -> pd.Series:
        """Standard errors: the square roots of the diagonal of ``covariance``."""
        return pd.Series(np.sqrt(np.diag(self._cached_covariance)), self.params.index, name="stderr")

    def confidence_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Each estimate ± z standard errors."""
        margin = normal_multiplier(level) * self.stderr
        return pd.DataFrame({"lower": self.params - margin, "upper": self.params + margin})

    # ---- Comparing and checking

    @property
    def nobs(self) -> int:
        """How many observations the likelihood covers."""
        return int(self.residuals.count())

    @property
    def n_params(self) -> int:
        """The k of the information criteria: the estimated parameters, σ² included."""
        return len(self.params) + 1

    def _criterion(self, name: str) -> float:
        if self.loglik is None:
            raise InputError(f"{self.model.name} has no likelihood, so it has no {name.upper()}. Compare forecasts.")
        return criteria(self.loglik, self.n_params, self.nobs)[name]

    @property
    def aic(self) -> float:
        """−2ℓ + 2k."""
        return self._criterion("aic")

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1)/(T − k − 1)."""
        return self._criterion("aicc")

    @property
    def bic(self) -> float:
        """−2ℓ + k log T."""
        return self._criterion("bic")

    @property
    def standardised_residuals(self) -> pd.Series:
        """The residuals divided by their standard deviation under the model."""
        return self.residuals / np.sqrt(self.sigma2) if self.sigma2 > 0 else self.residuals

    def _observed_shocks(self) -> pd.Series:
        """The standardised residuals with any gaps closed up, and so without their dates if there were any."""
        shocks = self.standardised_residuals
        return shocks.dropna().reset_index(drop=True) if shocks.hasnans else shocks

    @property
    def _arma_terms(self) -> int:
        """The degrees of freedom that fitting takes from a portmanteau test."""
        return 0

    def _test_lags(self, lags: int | None) -> int:
        usual = max(checked_lags(None, self.nobs), self._arma_terms + 3)
        return min(usual, self.nobs - 1) if lags is None else lags

    def ljung_box(self, lags: int | None = None) -> HypothesisTest:
        """The Ljung–Box test of the residuals, with one degree of freedom less for each ARMA coefficient."""
        return ljung_box(self._observed_shocks(), self._test_lags(lags), self._arma_terms)

    def plot_diagnostics(self, lags: int | None = None) -> "list[Axes]":
        """The residuals over time, their Ljung–Box p-values, ACF, PACF, histogram and QQ plot."""
        from tsedu.plots.diagnostics import plot_diagnostics

        return plot_diagnostics(self._observed_shocks(), self._test_lags(lags), self._arma_terms, self.model.name)

    # ---- Display

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons to look twice at this fit."""
        return () if self.convergence.converged else (f"The search did not converge: {self.convergence.message}.",)

    def _equation(self) -> str:
        return ""

    def _facts(self) -> tuple[str, ...]:
        facts = [f"σ² = {short(self.sigma2)} from {self.nobs} observations"]
        if self.loglik is not None:
            facts += [f"log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}, AICc {self.aicc:.2f}, BIC {self.bic:.2f}"]
        return tuple(facts)

    def _card(self) -> Card:
        table, notes = self.params.to_frame("estimate"), list(self.notes)
        try:
            table["s.e."] = self.stderr
        except InputError as error:
            if type(self)._covariance is not Fit._covariance:
                notes.append(str(error))
        lines = (*self._facts(), *(f"Note: {note}" for note in notes))
        return Card(self.model.name, self._equation(), table.T if len(table) else None, lines)
