"""Four ways to estimate an autoregression. In long series from a causal process they agree."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, toeplitz

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Vector
from tsedu.data.errors import InputError
from tsedu.models.arima import likelihood
from tsedu.models.arima.fit import ARIMAFit
from tsedu.models.arima.model import ARIMA
from tsedu.models.arima.orders import Orders
from tsedu.models.base import Model, labelled
from tsedu.models.numerics import regress, require_noise
from tsedu.processes.levinson import ar_from_pacf, pacf_from_ar
from tsedu.processes.polynomials import ar_polynomial, lag_matrix
from tsedu.stats.correlation import lagged_products

METHODS = {"yule-walker": "Yule–Walker", "burg": "Burg's method", "ols": "least squares", "mle": "maximum likelihood"}


@dataclass(frozen=True)
class AR(Model):
    """X_t − μ = φ_1 (X_{t−1} − μ) + ... + φ_p (X_{t−p} − μ) + W_t.

    ``method`` is "yule-walker", "burg", "ols" or "mle". Yule–Walker with ``equations`` above p is over-identified,
    and solved by least squares. σ² is not corrected for degrees of freedom.

    ``loglik`` is the exact likelihood at the estimates. For "ols", and any fit that is not causal, it is conditional
    on the first p values; such fits of different orders cover different data, so their AICs are not comparable.

    Examples
    --------
    >>> from tsedu import datasets
    >>> AR(2, method="yule-walker").fit(datasets.load("lakehuron")).params.round(3).to_dict()
    {'ar1': 1.054, 'ar2': -0.267, 'mean': 579.004}
    """

    order: int
    method: str = "yule-walker"
    equations: int | None = None

    def __post_init__(self) -> None:
        vars(self)["order"] = checks.whole(self.order, "The order", 0, 200)
        checks.option(self.method, "method", METHODS)
        if self.equations is not None:
            if self.method != "yule-walker":
                raise InputError("equations= applies only to method='yule-walker'.")
            vars(self)["equations"] = checks.whole(self.equations, "equations", self.order, 1000)

    @property
    def name(self) -> str:
        return f"AR({self.order}) by {METHODS[self.method]}" + f", {self.equations} equations" * bool(self.equations)

    def fit(self, data: Data) -> ARIMAFit:
        if self.method == "mle":
            return ARIMA((self.order, 0, 0)).fit(data)
        series, p = checks.as_series(data), self.order
        y, equations = series.to_numpy(), self.equations or p
        checks.require_length(len(y), max(p + 4 + p * (self.method == "ols"), equations + 1), self.name)
        checks.require_variation(y, "an autoregression")
        x = y - y.mean()
        if self.method == "ols":
            ar, shift, sigma2, covariance = _least_squares(x, p)
        else:
            gamma = lagged_products(x, equations) / len(x)
            ar, sigma2 = _burg(x, p) if self.method == "burg" else yule_walker(gamma, p)
            require_noise(np.sqrt([sigma2]), y, self.name)
            shift, covariance = 0.0, _moment_covariance(gamma, ar, sigma2) / len(x)

        exact = self.method != "ols" and pacf_from_ar(ar) is not None
        innovations = likelihood.exact_innovations if exact else likelihood.conditional_innovations
        columns, scales = innovations(ar_polynomial(ar), np.ones(1), (x - shift)[:, None])
        errors, orders = columns[:, 0], Orders(p, 0)
        dates = series.index[len(y) - len(errors) :]
        return _DirectFit(
            model=self,
            data=series,
            params=labelled(np.append(ar, y.mean() + shift), [*orders.names, "mean"]),
            sigma2=sigma2,
            residuals=pd.Series(errors, dates, name="residual"),
            fitted=pd.Series(y[-len(errors) :] - errors * scales, dates, name="fitted"),
            loglik=likelihood.log_likelihood(errors, scales, sigma2),
            _orders=orders,
            _matrix=covariance,
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _DirectFit(ARIMAFit):
    _matrix: Matrix

    def _covariance(self) -> Matrix:
        return self._matrix


def yule_walker(gamma: Vector, p: int) -> tuple[Vector, float]:
    """Solve γ_k = φ_1 γ_{k−1} + ... + φ_p γ_{k−p} for k = 1, 2, ..., using every γ given; return φ and σ².

    σ² is the variance of φ(B)X_t, which for exactly p equations is γ_0 − φ′γ.

    Examples
    --------
    >>> ar, sigma2 = yule_walker(np.array([1.0, 0.6, 0.2]), 2)
    >>> ar.round(2).tolist(), round(sigma2, 2)
    ([0.75, -0.25], 0.6)
    """
    matrix = toeplitz(gamma)
    ar = np.linalg.lstsq(matrix[1:, 1 : p + 1], gamma[1:])[0]
    phi = ar_polynomial(ar)
    return ar, float(phi @ matrix[: p + 1, : p + 1] @ phi)


def _burg(x: Vector, p: int) -> tuple[Vector, float]:
    """Choose each partial autocorrelation to minimise the forward plus the backward squared prediction errors."""
    forward, backward, partial = x[1:], x[:-1], np.zeros(p)
    for k in range(p):
        partial[k] = last = 2 * forward @ backward / (forward @ forward + backward @ backward)
        if abs(last) > 1 - 1e-14:  # a perfect fit, which the caller refuses
            return partial, 0.0
        forward, backward = (forward - last * backward)[1:], (backward - last * forward)[:-1]
    return ar_from_pacf(partial), float(np.mean(x**2) * np.prod(1 - partial**2))


def _moment_covariance(gamma: Vector, ar: Vector, sigma2: float) -> Matrix:
    """T times the large-sample covariance: σ² Γ_p⁻¹ for φ (a sandwich if over-identified), σ²/φ(1)² for the mean."""
    matrix = toeplitz(gamma)[1:, 1:]
    solver = np.linalg.pinv(matrix[:, : len(ar)])
    return sigma2 * block_diag(solver @ matrix @ solver.T, 1 / (1 - ar.sum()) ** 2)


def _least_squares(x: Vector, p: int) -> tuple[Vector, float, float, Matrix]:
    """Regress X_t on its lags and a constant c; the mean is c/φ(1), with its variance by the delta method."""
    ols = regress(x[p:], np.c_[lag_matrix(x, p), np.ones(len(x) - p)], "In this noise-free series, the lagged values")
    require_noise(ols.residuals, x, "an autoregression")
    ar, sigma2 = ols.coefficients[:p], float(np.mean(ols.residuals**2))
    phi_1 = 1 - ar.sum()
    if abs(phi_1) < 1e-10:
        raise InputError("The least-squares fit has an exact unit root, so it has no mean. Difference the series.")
    mean, jacobian = ols.coefficients[p] / phi_1, np.eye(p + 1)
    jacobian[p] = np.append(np.full(p, mean), 1) / phi_1
    return ar, float(mean), sigma2, jacobian @ ols.covariance(sigma2) @ jacobian.T
