"""The Gaussian likelihood of an ARMA series, and its exact predictions, after Ansley (1979).

Replace X_t by Z_t = φ(B)X_t, taking values before the first as zero. The change has determinant 1, so Z has the same
likelihood as X. But after its first p values Z is the moving average θ(B)W_t, so its covariance matrix is banded, and
the Cholesky factor LL′ of a banded matrix costs O(T). L⁻¹Z holds the one-step prediction errors, each divided by L_tt.

All of it is for σ² = 1 and mean 0. ``phi`` and ``theta`` are lag polynomials, with their leading 1. The innovations
can be had for several models at once, one in each row: on a short series five cost little more than one.
"""

from collections.abc import Callable
from functools import lru_cache
from math import isfinite

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs

from tsedu.data.checks import Matrix, Vector
from tsedu.processes import polynomials

_SETTLING = 250  # steps: enough for MA roots beyond about 1.07


def _covariances(phi: Matrix, theta: Matrix) -> Matrix:
    """For each model, Cov(Z_t, Z_{t+k}) in row t = 0, ..., p and column k. Row p holds for every later t too.

    Split the autocovariances as Σ γ_k z^k = c(z)/φ(z) + c(1/z)/φ(1/z). Multiplying out gives linear equations for c,
    Σ_j (φ_j c_{j+k} + c_j φ_{j+k}) = Σ_j θ_j θ_{j+k}, and Cov(Z_t, Z_{t+k}) is the left-hand sum cut off at j = t.
    """
    p, q = phi.shape[1] - 1, theta.shape[1] - 1
    size, width = max(p, q) + 1, max(p, q + 1)
    ahead, behind = _shifts(size)
    ar, ma, c = np.zeros((3, len(phi), 2 * size))  # with zeros wherever j + k or j − k is out of range
    ar[:, : p + 1], ma[:, : q + 1] = phi, theta
    moving_average = ma[:, None, :size] @ ma.take(ahead, axis=1)
    if p == 0:
        return moving_average
    ar_ahead = ar.take(ahead, axis=1)
    c[:, :size] = np.linalg.solve(ar_ahead + ar.take(behind, axis=1), moving_average.mT)[:, :, 0]
    terms = ar[:, :p, None] * c.take(ahead[:p], axis=1) + c[:, :p, None] * ar_ahead[:, :p]
    return np.concatenate([terms.cumsum(axis=1), moving_average], axis=1)[:, :, :width]


@lru_cache(maxsize=32)
def _shifts(size: int) -> tuple[Matrix, Matrix]:
    """j + k and j − k, in row k and column j."""
    k, j = np.indices((size, size))
    return j + k, j - k


def _cholesky(covariances: Matrix, times: Vector) -> Matrix:
    """L for Z at these times 0, 1, ..., stored by diagonals: entry (k, t) is L[t + k, t].

    Once the past reveals the shocks, L_tt is 1 and every column is θ. In a long series the rest need not be computed.
    """
    width = covariances.shape[1]
    if len(times) > 4 * (_SETTLING + width):
        early = _cholesky(covariances, times[: _SETTLING + width])[:, :_SETTLING]
        if len(covariances) < _SETTLING - width and np.abs(early[0, -width:] - 1).max() < 1e-14:
            return early.T.take(times, axis=0, mode="clip").T
    factor, failed = dpbtrf(covariances.take(times, axis=0, mode="clip").T[: len(times)], lower=True, overwrite_ab=True)
    if failed or not isfinite(factor[0, -1]):
        raise np.linalg.LinAlgError("The covariance matrix is not positive definite.")
    return factor


def exact_innovations(phi: Matrix, theta: Matrix, x: Matrix) -> tuple[Matrix, Matrix]:
    """One-step prediction errors of each column, scaled to equal variance, and the scales L_tt."""
    if phi.ndim == 1:
        errors, scales = exact_innovations(phi[None], theta[None], x)
        return errors[0], scales[0]
    (n, columns), times = x.shape, np.arange(len(x))
    errors, scales = np.empty((len(phi), columns, n)).mT, np.empty((len(phi), n))
    for ar, covariances, z, scale in zip(phi, _covariances(phi, theta), errors, scales, strict=True):
        band = _cholesky(covariances, times)
        for j in range(columns):
            z[:, j] = np.correlate(x[:, j], ar[::-1], "full")[:n] if len(ar) > 1 else x[:, j]
        z[:], scale[:] = dtbtrs(band, z, uplo="L", overwrite_b=True)[0], band[0]
    return errors, scales


def conditional_innovations(phi: Matrix, theta: Matrix, x: Matrix) -> tuple[Matrix, Matrix]:
    """The same for the conditional likelihood, which takes the first p values as given and their shocks as zero."""

    def innovations(phi: Vector, theta: Vector) -> tuple[Matrix, Vector]:
        errors = polynomials.solve(theta, polynomials.apply(phi, x)[len(phi) - 1 :])
        return errors, np.ones(len(errors))

    return in_turn(innovations, phi, theta)


def in_turn(
    innovations: Callable[[Vector, Vector], tuple[Matrix, Vector]], phi: Matrix, theta: Matrix
) -> tuple[Matrix, Matrix]:
    """Let a method that takes one model at a time take rows of them."""
    if phi.ndim == 1:
        return innovations(phi, theta)
    errors, scales = zip(*map(innovations, phi, theta), strict=True)
    return np.array(errors), np.array(scales)


def log_likelihood(errors: Vector, scales: Vector, sigma2: float | None = None) -> float:
    """ℓ = −(T/2) log 2πσ² − Σ log L_tt − Σ e_t² / 2σ². By default σ² takes its best value, the mean of e_t²."""
    n, squares = len(errors), float(errors @ errors)
    sigma2 = squares / n if sigma2 is None else sigma2
    return float(-n / 2 * np.log(2 * np.pi * sigma2) - np.log(scales).sum() - squares / (2 * sigma2))


def exact_outlook(phi: Vector, theta: Vector, x: Vector, steps: int) -> tuple[Vector, Matrix]:
    """Given x_1, ..., x_T and nothing earlier: the expected next values of Z, and the band of L at those times."""
    band = _cholesky(_covariances(phi[None], theta[None])[0], np.arange(len(x) + steps))
    known = dtbtrs(band[:, : len(x)], polynomials.apply(phi, x), uplo="L")[0][-len(band) :]
    expected = colour(band[:, len(x) - len(known) :], np.concatenate([known, np.zeros(steps)])[:, None])
    return expected[-steps:, 0], band[:, len(x) :]


def truncated_outlook(phi: Vector, theta: Vector, x: Vector, steps: int) -> tuple[Vector, Matrix]:
    """The same by running the recursion from rest, as if all values and shocks before x_1 were zero."""
    known = polynomials.solve(theta, polynomials.apply(phi, x))[-len(theta) :]
    expected = polynomials.apply(theta, np.concatenate([known, np.zeros(steps)]))
    return expected[-steps:], np.broadcast_to(theta[:, None], (len(theta), steps))


def colour(band: Matrix, errors: Matrix) -> Matrix:
    """Z = L e, one diagonal at a time: what these scaled prediction errors add to Z."""
    z = band[0, :, None] * errors
    for k in range(1, min(len(band), len(errors))):
        z[k:] += band[k, :-k, None] * errors[:-k]
    return z
