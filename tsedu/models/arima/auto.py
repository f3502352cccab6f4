"""Choose the orders of an ARIMA model by the search of Hyndman and Khandakar (2008), as R's auto.arima does."""

from dataclasses import dataclass, fields

import pandas as pd

from tsedu.data import checks
from tsedu.data.checks import Data, Vector
from tsedu.data.errors import InputError
from tsedu.models.arima.differencing import choose_d, choose_seasonal_d
from tsedu.models.arima.model import _LikelihoodFit
from tsedu.models.arima.search import OrderSearch
from tsedu.models.base import Model


@dataclass(frozen=True)
class AutoARIMA(Model):
    """Choose D by the strength of the seasonal pattern, d by KPSS tests, and the other orders by a criterion.

    The search starts from a few simple models and moves to a neighbour (orders changed by one, or the mean or drift
    switched) whenever that lowers the criterion. A fit with a root of modulus below 1.01 is passed over.
    Unlike R's, it takes the simplest models first, and looks round the previous best once more before it stops.
    The fit's ``.model`` is the chosen ``ARIMA``, and ``.search`` lists every model tried.

    Parameters
    ----------
    period : the length of the seasonal cycle, or 1 if there is none
    d, seasonal_d : set these to decide the differencing yourself
    max_p, max_q : the largest ordinary orders. The seasonal ones go up to 2; a short series lowers all four.
    criterion : "aicc", "aic" or "bic"
    stepwise : if False, try every model with p + q + P + Q ≤ 5 instead

    Examples
    --------
    >>> from tsedu import datasets, log
    >>> AutoARIMA(period=12).fit(log(datasets.load("airpassengers"))).model.name
    'ARIMA(0,1,1)(0,1,1)[12]'
    """

    period: int = 1
    d: int | None = None
    seasonal_d: int | None = None
    max_p: int = 5
    max_q: int = 5
    criterion: str = "aicc"
    stepwise: bool = True

    def __post_init__(self) -> None:
        limits = {"period": (1, 366), "d": (0, 2), "seasonal_d": (0, 1), "max_p": (0, 12), "max_q": (0, 12)}
        for name, (low, high) in limits.items():
            if getattr(self, name) is not None or name not in ("d", "seasonal_d"):
                vars(self)[name] = checks.whole(getattr(self, name), name, low, high)
        checks.option(self.criterion, "criterion", ("aicc", "aic", "bic"))
        if self.seasonal_d and self.period == 1:
            raise InputError("A seasonal difference needs a period, such as period=12 for monthly data.")

    def fit(self, data: Data) -> "AutoARIMAFit":
        series = checks.as_series(data)
        y = series.to_numpy()
        checks.require_length(len(y), 4 + (self.d or 0) + (self.seasonal_d or 0) * self.period, self.name)
        d, seasonal_d, reasons = self._differences(y)
        search = OrderSearch(self, y, d, seasonal_d)
        best = search.stepwise() if self.stepwise else search.exhaustive()
        fit = search.model(best)._fit(series, None, search.trials[best].coefficients)
        parts = {field.name: getattr(fit, field.name) for field in fields(fit)}
        return AutoARIMAFit(**parts, search=search.table(), _chooser=self, _reasons=reasons)

    def _differences(self, y: Vector) -> tuple[int, int, str]:
        """d, D, and the reasons for them."""
        seasonal_d, seasonal_reason = self.seasonal_d or 0, "as given"
        if self.period > 1 and self.seasonal_d is None:
            seasonal_d, seasonal_reason = choose_seasonal_d(y, self.period)
        changes = y[self.period :] - y[: -self.period] if seasonal_d else y
        d, reason = choose_d(changes) if self.d is None else (self.d, "as given")
        return d, seasonal_d, f"D = {seasonal_d} ({seasonal_reason}), " * (self.period > 1) + f"d = {d} ({reason})"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AutoARIMAFit(_LikelihoodFit):
    """The fit of the chosen model. ``search`` has a row for each model tried, in order, with what became of it.

    Models that never led were fitted roughly, so a fit of their own may score a little better. Those passed over
    for their roots have no score.
    ``refit`` searches again; ``fit.model.fit`` keeps the orders.
    """

    search: pd.DataFrame
    _chooser: AutoARIMA
    _reasons: str

    def refit(self, data: Data, inputs: Data | None = None) -> "AutoARIMAFit":
        self._given(inputs, 1)
        return self._chooser.fit(data)

    def _facts(self) -> tuple[str, ...]:
        return (*super()._facts(), f"{self._reasons}; the best of the {len(self.search)} models in .search")
