"""Maximise the likelihood of a regression with (seasonal) ARMA errors.

For given ARMA coefficients the best regression coefficients and σ² have formulas, so the search is over the ARMA
coefficients alone. It runs on the u of ``orders``, where every point is causal and invertible.
Maximising ℓ is the same as minimising Σ (g e_t)², with g the geometric mean of the scales L_tt, so a
least-squares optimiser can be used, which needs far fewer steps than a general one.
"""

from dataclasses import dataclass
from math import atanh, log

import numpy as np
from scipy.linalg.lapack import dposv

from tsedu.data.checks import Matrix, Vector
from tsedu.models.arima import likelihood
from tsedu.models.arima.descent import Peak, descend
from tsedu.models.arima.orders import EDGE, INSIDE, Orders
from tsedu.models.base import Convergence
from tsedu.models.numerics import inverse_information
from tsedu.processes import polynomials
from tsedu.processes.levinson import pacf_from_ar
from tsedu.stats.correlation import lagged_products

_CLEAR = 0.2  # a peak narrower than this in u, and this near to the Hannan–Rissanen estimate, needs no second opinion

# A search stops once a step adds less than this to ℓ: when screening a model, choosing among its peaks, refitting it
# from an earlier estimate, and fitting it afresh.
_ROUGH, _SCOUT, WARM, _FINE = 1e-2, 1e-3, 5e-5, 1e-7


@dataclass(frozen=True, eq=False)
class Problem:
    """The first of ``columns`` is the stationary series; the others are regressors. All are of size about 1."""

    orders: Orders
    columns: Matrix
    exact: bool = True

    def whiten(self, coefficients: Matrix) -> tuple[Matrix, Matrix]:
        """The innovations of every column, and their scales."""
        innovations = likelihood.exact_innovations if self.exact else likelihood.conditional_innovations
        return innovations(*self.orders.polynomials(coefficients), self.columns)

    def profile(self, coefficients: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        """The generalised least-squares regression at these ARMA coefficients: innovations, scales and β."""
        white, scales = self.whiten(coefficients)
        weights = np.ones((*white.shape[:-2], white.shape[-1], 1))  # of the columns in the residual: 1, then −β
        if white.shape[-1] == 1:
            return white[..., 0], scales, weights[..., 1:, 0]
        products = white[..., 1:].mT @ white
        weights[..., 1:, :] = -np.linalg.solve(products[..., 1:], products[..., :1])
        return (white @ weights)[..., 0], scales, -weights[..., 1:, 0]

    def _scaled_innovations(self, u: Matrix) -> Matrix:
        errors, scales, _ = self.profile(self.orders.constrain(u))
        errors *= np.exp(np.log(scales, out=scales).sum(axis=-1, keepdims=True) / scales.shape[-1])
        return errors

    def _slide(self, u: Vector, budget: int) -> tuple[Vector, int]:
        """Quasi-Newton steps from ``u``: the point reached, and the evaluations, about ``budget`` at most.

        Least-squares steps crawl towards an MA root on the unit circle, where their guess at the curvature is zero
        and u is infinite. These learn the curvature, and see MA terms as partial autocorrelations, with bounds.
        """
        from scipy.optimize import minimize  # slow to import, and seldom needed

        is_ma = np.array(["ma" in name for name in self.orders.names])
        limits = np.where(is_ma, np.tanh(EDGE), EDGE)

        def to_u(point: Vector) -> Vector:
            return np.where(is_ma, np.arctanh(point), point)

        def minus_loglik(point: Vector) -> float:
            try:
                errors = self._scaled_innovations(to_u(point))
            except np.linalg.LinAlgError:
                return 15.0 * len(self.columns)  # far worse than any fit to data of size 1
            return len(errors) / 2 * np.log(errors @ errors)

        start, bounds = np.where(is_ma, np.tanh(u), u).clip(-limits, limits), np.column_stack([-limits, limits])
        result = minimize(
            minus_loglik, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11, "maxfun": budget}
        )
        return to_u(result.x), result.nfev

    def maximise(self, warm_start: Vector | None = None) -> tuple[Vector, Convergence]:
        """The best ARMA coefficients found. The likelihood can have several peaks, so unless the first is
        beyond doubt, several starts are tried.
        """
        if not self.orders.blocks:
            return np.zeros(0), Convergence()
        with np.errstate(all="ignore"):
            start = self.orders.unconstrain(self._hannan_rissanen() if warm_start is None else warm_start)
            others = self._other_starts() if warm_start is None else []
            peaks = [descend(self._scaled_innovations, start, _SCOUT)] if others else []
            if peaks and max(peaks[0].width, np.abs(peaks[0].u - start).max()) > _CLEAR:
                peaks += [descend(self._scaled_innovations, u, _SCOUT) for u in others]
        ranked = sorted(peaks, key=lambda peak: peak.squares)  # one that was still rising may yet pass the highest
        hopes = [peak.u for peak in ranked if peak is ranked[0] or not peak.settled] or [start]
        tops = [self.polish(u, _FINE if warm_start is None else WARM) for u in hopes]
        best, evaluations = min(tops, key=lambda peak: peak.squares), sum(peak.evaluations for peak in peaks + tops)
        return self.orders.constrain(best.u), Convergence._of_search(best.settled, evaluations, len(peaks) or 1)

    def polish(self, u: Vector, gain: float) -> Peak:
        """The top of the peak that ``u`` is on, to within about ``gain`` in ℓ."""
        with np.errstate(all="ignore"):
            first = descend(self._scaled_innovations, u, gain)
            if first.settled:
                return first
            u, sliding = self._slide(first.u, budget=8 * first.evaluations)
            second = descend(self._scaled_innovations, u, 1e-5)
        return second._replace(evaluations=first.evaluations + sliding + second.evaluations)

    def screen(self, guesses: list[Vector], rival: float, *, cancel: bool) -> Peak:
        """A rough search, for comparing models: from the best of ``guesses`` at u and Hannan–Rissanen's, and if
        ``cancel`` is set, again from ordinary roots that nearly cancel. ``rival`` is as in ``descend``.
        """
        errors = self._scaled_innovations
        with np.errstate(all="ignore"):
            starts = np.array([*guesses, self.orders.unconstrain(self._hannan_rissanen())]).clip(-INSIDE, INSIDE)
            try:
                start = starts[np.square(errors(starts)).sum(axis=1).argmin() if guesses else 0]
            except np.linalg.LinAlgError:
                start = starts[0]
            peak = descend(errors, start, _ROUGH, rival=rival)
            if cancel and peak.width > _CLEAR:
                other = descend(errors, self._cancelling(peak.u, ["ar", "ma"]), _ROUGH, rival=min(rival, peak.squares))
                return other if other.squares < peak.squares else peak
        return peak

    def _other_starts(self) -> list[Vector]:
        """With MA terms, white noise. With both kinds, roots that nearly cancel, close to 1 and close to −1."""
        orders, zero = self.orders, np.zeros(len(self.orders.names))
        starts = [zero] if orders.q or orders.seasonal_q else []
        if (orders.p and orders.q) or (orders.seasonal_p and orders.seasonal_q):
            cancelling = self._cancelling(zero, ["ar", "ma", "sar", "sma"])
            starts += [cancelling] if orders.period > 1 else [cancelling, -cancelling]
        return starts

    def _cancelling(self, u: Vector, names: list[str]) -> Vector:
        """``u`` with these blocks replaced by 1 − 0.9B if they are AR, and by 1 − 0.8B if they are MA."""
        u = u.copy()
        for name, place, sign, _ in self.orders.blocks:
            if name in names:
                u[place] = 0
                u[place.start] = atanh(0.9 if sign < 0 else 0.8)
        return u

    def _hannan_rissanen(self) -> Vector:
        """Estimate the shocks by a long autoregression, then regress on lagged values and lagged shocks."""
        x, blocks = self.columns[:, 0], self.orders.blocks
        shocks = x
        if self.orders.q or self.orders.seasonal_q:
            longest = max((place.stop - place.start) * step for _, place, _, step in blocks)
            lags = np.arange(min(max(longest + 2, int(log(len(x)) ** 1.5)), len(x) // 2))
            products = lagged_products(x, len(lags))
            long_ar = _solve(products[np.abs(lags[:, None] - lags)], products[1:])  # Yule–Walker
            shocks = np.convolve(x, polynomials.ar_polynomial(long_ar))[: len(x)]
        lagged = np.zeros((len(self.orders.names), len(x)))
        for _, place, sign, step in blocks:
            for j, row in enumerate(range(place.start, place.stop), 1):
                lagged[row, j * step :] = (x if sign < 0 else shocks)[: -j * step]
        return _solve(lagged @ lagged.T, lagged @ x)

    def covariance(self, coefficients: Vector) -> Matrix:
        """The inverse observed information for the ARMA coefficients followed by β."""
        errors, _, beta = self.profile(coefficients)
        size = len(coefficients)

        def loglik(point: Vector) -> float:
            if self.exact and pacf_from_ar(-self.orders.polynomials(point[:size])[0][1:]) is None:
                return np.nan
            try:
                white, scales = self.whiten(point[:size])
            except np.linalg.LinAlgError:
                return np.nan
            return likelihood.log_likelihood(white[:, 0] - white[:, 1:] @ point[size:], scales)

        beta_steps = 0.01 * errors.std() / np.linalg.norm(self.whiten(coefficients)[0][:, 1:], axis=0)
        return inverse_information(loglik, np.append(coefficients, beta), np.append(np.full(size, 1e-4), beta_steps))


def _solve(products: Matrix, right: Vector) -> Vector:
    """Solve normal equations for a starting value. A slight ridge copes with terms that are zero or repeated."""
    return dposv(products + 1e-9 * np.eye(len(right)), right)[1]
