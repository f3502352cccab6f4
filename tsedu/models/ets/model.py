"""Exponential smoothing as a model with errors, a trend and a season."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from tsedu.data import checks
from tsedu.data.checks import Data, Vector
from tsedu.data.errors import InputError
from tsedu.models.base import Model, labelled, normal_loglik
from tsedu.models.ets.estimation import Problem, estimate
from tsedu.models.ets.fit import ETSFit
from tsedu.models.ets.recursion import LEVEL, SEASON, smooth
from tsedu.models.numerics import require_noise

KINDS = [error + trend + season for season in "NAM" for trend in "NA" for error in "AM"]
MAX_PERIOD = 168


class BreakdownError(InputError):
    """This model cannot follow these data, though another may."""


@dataclass(frozen=True)
class ETS(Model):
    """Exponential smoothing. The letters of ``kind`` are the Error, Trend and Season: None, Additive or Multiplicative.

    "ANN" is simple smoothing, "AAN" is Holt's method, and "AAA" and "MAM" are Holt–Winters.
    With u = l_{t−1} + φ b_{t−1},

        "AAA":  X_t = u + s_{t−m} + ε_t      l_t = u + α ε_t      b_t = φ b_{t−1} + αβ ε_t    s_t = s_{t−m} + γ ε_t
        "MAM":  X_t = u s_{t−m} (1 + ε_t)    l_t = u (1 + α ε_t)  b_t = φ b_{t−1} + αβ u ε_t  s_t = s_{t−m} (1 + γ ε_t)

    where m is the ``period``, and φ = 1 unless the trend is ``damped``. ``beta`` is Holt's β; R's ``ets`` reports αβ.

    Give a number to fix a smoothing parameter or an initial state (``season0`` lists the first m seasonal terms in
    time order). The rest are estimated, with 0 < α, β < 1, 0 < γ < 1 − α and 0.8 ≤ φ ≤ 0.98, and such that the
    distant past is forgotten. ``method`` is "mle" or "least-squares"; they differ only if the errors multiply.

    Examples
    --------
    >>> ETS("ANN", alpha=0.5, level0=10).fit([12, 11, 15]).components["level"].tolist()
    [11.0, 11.0, 13.0]
    """

    kind: str = "ANN"
    period: int = 1
    damped: bool = False
    _: KW_ONLY
    method: str = "mle"
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    phi: float | None = None
    level0: float | None = None
    slope0: float | None = None
    season0: Data | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(
                f"Unknown kind {self.kind!r}. Give three capitals: the error (A or M), the trend (N or A) and the "
                "season (N, A or M), as in 'MAM'. For a damped trend add damped=True; to search, use ts.AutoETS."
            )
        checks.option(self.method, "method", ("mle", "least-squares"))
        vars(self)["period"] = checks.whole(self.period, "period", 1, MAX_PERIOD)
        trend, season = (letter != "N" for letter in self.kind[1:])
        if season and self.period == 1:
            raise InputError(f"{self.kind!r} has a season, so give its length: period=12 for months, 4 for quarters.")
        if self.damped not in (True, False):
            raise InputError(f"damped must be True or False, but it is {self.damped!r}. To fix φ, add phi=.")
        if self.damped and not trend:
            raise InputError(f"{self.kind!r} has no trend to damp. Make its second letter A.")
        needs = {"beta": "trend", "slope0": "trend", "gamma": "season", "season0": "season", "phi": "damped trend"}
        present = {"trend": trend, "season": season, "damped trend": self.damped}
        for name, part in needs.items():
            if getattr(self, name) is not None and not present[part]:
                raise InputError(f"{name} belongs to a {part}, and {self.name} has none.")
        for name in ("alpha", "beta", "gamma", "phi", "level0", "slope0"):
            if (value := getattr(self, name)) is not None:
                value = vars(self)[name] = checks.number(value, name, above=0 if name == "phi" else -np.inf)
                if not name.endswith("0") and not 0 <= value <= 1:
                    raise InputError(f"{name} must lie from 0 to 1, but it is {value:g}.")
        if self.season0 is not None:
            terms = checks.coefficients(self.season0, "season0")
            if len(terms) != self.period or (self.kind[2] == "M" and terms.min() <= 0):
                raise InputError(f"season0 must hold {self.period} terms, which must be positive if they multiply.")
            vars(self)["season0"] = tuple(terms.tolist())

    @property
    def name(self) -> str:
        error, trend, season = self.kind[0], self.kind[1] + "d" * self.damped, self.kind[2]
        return f"ETS({error},{trend},{season})"

    def _given(self) -> Vector:
        """The vector of the recursion, with NaN for whatever is to be estimated."""
        trend, season = (letter != "N" for letter in self.kind[1:])
        beta, slope = (self.beta, self.slope0) if trend else (0, 0)
        terms = ([None] * self.period if self.season0 is None else list(self.season0)) if season else [0]
        rates = [self.alpha, beta, self.gamma if season else 0, self.phi if self.damped else 1]
        return np.array([*rates, self.level0, slope, *terms], dtype=float)

    def fit(self, data: Data) -> ETSFit:
        return self._fit(checks.as_series(data))

    def _fit(self, series: pd.Series, warm: Vector | None = None, rough: bool = False) -> ETSFit:
        y, given = series.to_numpy(), self._given()
        relative, multiply = self.kind[0] == "M", self.kind[2] == "M"
        problem = Problem(y, given, multiply, relative and self.method == "mle", "M" in self.kind, rough)
        estimated = len(problem.free) - problem.redundant
        checks.require_length(len(y), max(estimated + 2, 2 * self.period * np.isnan(given[SEASON])), self.name)
        if len(y) * len(given) > checks.MAX_VALUES // 10:
            raise InputError(f"{len(y):,} observations are too many for {self.name}. Fit the most recent ones.")
        checks.require_variation(y, self.name)
        if problem.positive:
            checks.require_positive(series, f"{self.name} is multiplicative, so it")
        found = estimate(problem, warm)
        if found is None:
            raise BreakdownError(
                f"The predictions of {self.name} overflow, or fall to zero where they must be positive. "
                "Use an additive model, perhaps on logs, or leave more of the parameters to be estimated."
            )
        x, convergence = found
        run = smooth(y, x, multiply)
        require_noise(y - run.predictions, y, self.name)
        errors = (y - run.predictions) / (run.predictions if relative else 1)
        squares = float(errors @ errors)
        present = [True, self.kind[1] != "N", self.kind[2] != "N", self.damped]
        names = [name for name, has in zip(("alpha", "beta", "gamma", "phi"), present, strict=True) if has]
        return ETSFit(
            model=self,
            data=series,
            params=labelled(x[:LEVEL][np.array(present, dtype=bool)], names),
            sigma2=squares / (len(y) - estimated),
            residuals=pd.Series(errors, series.index, name="residual"),
            fitted=pd.Series(run.predictions, series.index, name="fitted"),
            loglik=normal_loglik(errors, squares / len(y)) - (float(np.log(run.predictions).sum()) if relative else 0),
            convergence=convergence,
            _x=x,
            _run=run,
            _estimated=estimated,
        )
