"""The ARMA-GARCH log-likelihood and its gradient.

Parameters travel as one vector: μ, the φ, the θ, ω, the α, the β and, for t shocks, 1/ν. The likelihood is much
nearer to a quadratic in 1/ν than in ν. As in R's fGarch, errors that the ARMA recursion cannot yet compute are zero,
and the first max(p, q) variances are ω + (Σα + Σβ) × the mean squared error.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from tsedu.data.checks import Matrix, Vector
from tsedu.processes import polynomials
from tsedu.processes.garch import GARCHProcess, conditional_variances, t_log_density
from tsedu.processes.polynomials import ar_polynomial, ma_polynomial


class Parameters(NamedTuple):
    """The parameter vector, taken apart. ``df`` is None for normal shocks."""

    mean: float
    ar: Vector
    ma: Vector
    omega: float
    alpha: Vector
    beta: Vector
    df: float | None

    @property
    def process(self) -> GARCHProcess:
        return GARCHProcess(self.omega, self.alpha, self.beta, dist="t" if self.df else "normal", df=self.df or 5.0)


@dataclass(frozen=True)
class Layout:
    """Which parameters there are, and where each stands in the vector."""

    p: int
    q: int
    ar: int = 0
    ma: int = 0
    t: bool = False

    @cached_property
    def names(self) -> list[str]:
        def numbered(*blocks: tuple[str, int]) -> list[str]:
            return [f"{name}{j + 1}" for name, count in blocks for j in range(count)]

        arma, garch = numbered(("ar", self.ar), ("ma", self.ma)), numbered(("alpha", self.p), ("beta", self.q))
        return ["mean", *arma, "omega", *garch, *["df"] * self.t]

    @property
    def omega(self) -> int:
        """The position of ω, which the α and then the β follow."""
        return 1 + self.ar + self.ma

    def split(self, vector: Vector) -> Parameters:
        w, b = self.omega, self.omega + 1 + self.p
        ar, ma, df = vector[1 : 1 + self.ar], vector[1 + self.ar : w], 1 / float(vector[-1]) if self.t else None
        return Parameters(float(vector[0]), ar, ma, float(vector[w]), vector[w + 1 : b], vector[b : b + self.q], df)

    def units(self, scale: float) -> Vector:
        """What each parameter is multiplied by when the data are multiplied by ``scale``."""
        factors = np.ones(len(self.names))
        factors[0], factors[self.omega] = scale, scale**2
        return factors


def errors(x: Vector, at: Parameters) -> Vector:
    """The one-step errors e_t of the mean equation, φ(B)(X_t − μ) = θ(B)e_t."""
    e, first = x - at.mean, max(len(at.ar), len(at.ma))
    if first:
        e[first:] = polynomials.solve(ma_polynomial(at.ma), polynomials.apply(ar_polynomial(at.ar), e)[first:])
        e[:first] = 0
    return e


def errors_and_variances(x: Vector, at: Parameters, known: int | None = None) -> tuple[Vector, Vector]:
    """e_t and σ_t². Only the first ``known`` values go into the start-up, so that later ones are truly forecast."""
    e = errors(x, at)
    squares = e * e
    return e, conditional_variances(at.omega, at.alpha, at.beta, squares, squares[:known].mean())


def log_densities(e: Vector, variances: Vector, df: float | None) -> Vector:
    """Each observation's term of the log-likelihood, log f(e_t/σ_t) − log σ_t."""
    if df is None:
        return -0.5 * (np.log(2 * np.pi * variances) + e * e / variances)
    return t_log_density(e / np.sqrt(variances), df) - 0.5 * np.log(variances)


def terms(x: Vector, layout: Layout, vector: Vector) -> Vector:
    """``log_densities`` at this parameter vector."""
    at = layout.split(vector)
    return log_densities(*errors_and_variances(x, at), at.df)


def scores(x: Vector, layout: Layout, vector: Vector) -> Matrix:
    """The gradient of each observation's term, a row for each parameter, by differences. ``x`` has variance 1."""
    centre, steps = terms(x, layout, vector), 1e-6 * np.maximum(np.abs(vector), 1e-3)
    return np.array([terms(x, layout, vector + move) - centre for move in np.diag(steps)]) / steps[:, None]


def loglik_and_gradient(x: Vector, at: Parameters) -> tuple[float, Vector]:
    """ℓ and its exact gradient, for the price of running each recursion once more, backwards.

    σ_t² enters ℓ directly, and through every later variance. Its total effect λ_t therefore obeys
    λ_t = ∂ℓ_t/∂σ_t² + Σ β_j λ_{t+j}, and each parameter's derivative is Σ λ_t × (what it multiplies in σ_t²).
    """
    n, m, df = len(x), max(len(at.alpha), len(at.beta)), at.df
    e = errors(x, at)
    squares = e * e
    level = squares.sum() / n
    variances = conditional_variances(at.omega, at.alpha, at.beta, squares, level)
    ratio = squares / variances
    if df is None:
        loglik, by_shape = -0.5 * (n * np.log(2 * np.pi) + ratio.sum()), []
        by_square = -0.5 / variances
        direct = by_square * (1 - ratio)
    else:
        logs, weights = np.log1p(ratio / (df - 2)).sum(), (df + 1) / (df - 2 + ratio)
        loglik = n * t_log_density(np.zeros(1), df)[0] - (df + 1) / 2 * logs
        by_df = n * (digamma((df + 1) / 2) - digamma(df / 2)) - logs + (weights @ ratio - n) / (df - 2)
        by_shape, by_square = [-0.5 * df**2 * by_df], -0.5 * weights / variances
        direct = -0.5 / variances - by_square * ratio
    loglik -= 0.5 * np.log(variances).sum()

    total = _backwards(ar_polynomial(at.beta), direct[m:])
    by_start = direct[:m].sum() + sum(b * total[:j].sum() for j, b in enumerate(at.beta, 1))
    by_garch = [total.sum() + by_start]
    for series, count in ((squares, len(at.alpha)), (variances, len(at.beta))):
        by_garch += [total @ series[m - i : n - i] + by_start * level for i in range(1, count + 1)]

    by_square += by_start * (at.alpha.sum() + at.beta.sum()) / n
    for i, a in enumerate(at.alpha, 1):
        by_square[m - i : n - i] += a * total
    return float(loglik), np.array([*_mean_gradient(x, e, at, by_square), *by_garch, *by_shape])


def _mean_gradient(x: Vector, e: Vector, at: Parameters, by_square: Vector) -> list[float]:
    """The same step for the ARMA recursion: from ∂ℓ/∂e_t² to the derivatives in μ, φ and θ."""
    n, first = len(x), max(len(at.ar), len(at.ma))
    if first == 0:
        return [-2 * float(e @ by_square)]
    total = _backwards(ma_polynomial(at.ma), (2 * e * by_square)[first:])
    gradient = [-(1 - at.ar.sum()) * total.sum()]
    for series, count in ((x - at.mean, len(at.ar)), (e, len(at.ma))):
        gradient += [-total @ series[first - i : n - i] for i in range(1, count + 1)]
    return gradient


def _backwards(polynomial: Vector, x: Vector) -> Vector:
    return polynomials.solve(polynomial, x[::-1])[::-1].copy()
