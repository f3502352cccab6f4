"""Maximise the likelihood of a transfer function model.

Once the denominators ν(B) are fixed, the model is a regression with ARIMA errors on the filtered inputs X_{t−j}/ν(B).
So the search is over the ARMA coefficients and the ν alone, both kept stable by working with artanh of their partial
autocorrelations, and every other coefficient comes from generalised least squares.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from tsedu.data.checks import Matrix, Vector
from tsedu.models.arima import likelihood
from tsedu.models.arima.descent import descend
from tsedu.models.arima.estimation import Problem
from tsedu.models.arima.orders import Orders
from tsedu.models.base import Convergence
from tsedu.models.numerics import inverse_information
from tsedu.processes import polynomials
from tsedu.processes.levinson import pacf_from_ar

_FIRST_DECAYS = (0.2, 0.6, 0.9, -0.5)


@dataclass(frozen=True, eq=False)
class Search:
    """A point is the ARMA coefficients, then each input's ν. ``lagged`` holds each input at the lags of its β(B)."""

    y: Vector
    trend: Matrix
    lagged: list[Matrix]
    degrees: tuple[int, ...]
    delta: Vector
    orders: Orders
    exact: bool

    def split(self, point: Vector) -> list[Vector]:
        """The ARMA coefficients, then one ν for each input."""
        return np.split(point, np.cumsum([len(self.orders.names), *self.degrees[:-1]]))

    def blocks(self, point: Vector) -> list[Matrix]:
        """For each input: its lags through 1/ν(B), then r pulses through it, which stand for its unseen past."""
        return [
            polynomials.solve(polynomials.ar_polynomial(nu), np.hstack([x, np.eye(len(x), len(nu))]))
            for x, nu in zip(self.lagged, self.split(point)[1:], strict=True)
        ]

    def _changes(self, point: Vector) -> Matrix:
        columns = np.column_stack([self.y, self.trend, *self.blocks(point)])
        return np.asfortranarray(polynomials.apply(self.delta, columns)[len(self.delta) - 1 :])

    def profile(self, point: Vector) -> tuple[Vector, Vector, Vector, Matrix]:
        """The regression at this point: innovations, their scales, coefficients, and the map from data to those."""
        white, scales = Problem(self.orders, self._changes(point), self.exact).whiten(self.split(point)[0])
        y, x = white[:, 0], white[:, 1:]
        sizes = np.linalg.norm(x, axis=0).clip(1e-300)
        solver = np.linalg.pinv(x / sizes, 1e-12) / sizes[:, None]  # inputs with equal ν have equal pulses
        coefficients = solver @ y
        return y - x @ coefficients, scales, coefficients, solver

    def _constrain(self, u: Vector) -> Vector:
        parts = [self.orders, *(Orders(degree, 0) for degree in self.degrees)]
        return np.concatenate([orders.constrain(part) for orders, part in zip(parts, self.split(u), strict=True)])

    def _start(self, decay: float) -> Vector:
        """A u whose denominators are near 1 − decay B, with the ARMA coefficients that suit them."""
        nu = [np.eye(1, r)[0] * np.arctanh(decay * 0.97**i) for i, r in enumerate(self.degrees)]
        u = np.concatenate([np.zeros(len(self.orders.names)), *nu])
        changes = self._changes(self._constrain(u))
        basis = np.linalg.qr(changes[:, 1:])[0]
        rest = changes[:, 0] - basis @ (basis.T @ changes[:, 0])
        problem = Problem(self.orders, np.asfortranarray(np.c_[rest / np.sqrt(np.mean(rest**2)), basis]), self.exact)
        arma = problem.maximise()[0]
        return np.concatenate([self.orders.unconstrain(arma), *nu])

    def maximise(self) -> tuple[Vector, Convergence]:
        """The best point found from several starting decay rates."""
        starts = [self._start(decay) for decay in _FIRST_DECAYS[: None if any(self.degrees) else 1]]
        if not len(starts[0]):
            return starts[0], Convergence()
        first = self.profile(self._constrain(starts[0]))[0]
        unit = np.sqrt(np.mean(first**2))

        def scaled_innovations(points: Matrix) -> Matrix:
            profiles = [self.profile(self._constrain(u)) for u in points]
            return np.array([errors / unit * np.exp(np.log(scales).mean()) for errors, scales, _, _ in profiles])

        with np.errstate(all="ignore"):
            peaks = [descend(scaled_innovations, u, 1e-7, patience=6) for u in starts]
        best = min(peaks, key=lambda peak: peak.squares)
        evaluations = sum(peak.evaluations for peak in peaks)
        return self._constrain(best.u), Convergence._of_search(best.settled, evaluations, len(starts))

    def covariance(self, point: Vector) -> Matrix:
        """The inverse observed information, for the point followed by the regression coefficients b.

        The profile likelihood gives the covariance V of the point. Then Cov b = σ²(X′X)⁻¹ + G V G′, where G is the
        derivative of the best b with respect to the point.
        """

        def loglik(at: Vector) -> float:
            if self.exact and pacf_from_ar(-self.orders.polynomials(self.split(at)[0])[0][1:]) is None:
                return np.nan
            try:
                return likelihood.log_likelihood(*self.profile(at)[:2])
            except np.linalg.LinAlgError:
                return np.nan

        own = inverse_information(loglik, point, np.full(len(point), 1e-4))
        errors, _, coefficients, solver = self.profile(point)
        slopes = [(self.profile(point + h)[2] - self.profile(point - h)[2]) / 2e-6 for h in 1e-6 * np.eye(len(point))]
        chain = np.eye(len(point) + len(coefficients))
        chain[len(point) :, : len(point)] = np.reshape(slopes, (len(point), len(coefficients))).T
        return chain @ block_diag(own, np.mean(errors**2) * solver @ solver.T) @ chain.T
