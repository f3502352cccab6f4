"""The Durbin–Levinson recursion, which links autocorrelations, partial autocorrelations and AR coefficients."""

import numpy as np

from tsedu.data.checks import Vector


def durbin_levinson(rho: Vector) -> Vector:
    """Partial autocorrelations φ_11, ..., φ_KK from autocorrelations ρ_0, ..., ρ_K.

    φ_kk = (ρ_k − Σ φ_{k−1,j} ρ_{k−j}) / (1 − Σ φ_{k−1,j} ρ_j),   φ_kj = φ_{k−1,j} − φ_kk φ_{k−1,k−j}

    Examples
    --------
    >>> durbin_levinson(np.array([1.0, 0.6, 0.2])).round(2).tolist()
    [0.6, -0.25]
    """
    partial, phi = np.zeros(len(rho) - 1), np.zeros(0)
    for k in range(1, len(rho)):
        unexplained = 1 - phi @ rho[1:k]
        if unexplained < 1e-13:  # the past already predicts perfectly, so further lags add nothing
            break
        partial[k - 1] = last = (rho[k] - phi @ rho[k - 1 : 0 : -1]) / unexplained
        phi = np.append(phi - last * phi[::-1], last)
    return partial


def ar_from_pacf(partial: Vector) -> Vector:
    """The AR(p) coefficients with these partial autocorrelations: causal exactly when all lie in (−1, 1).

    A matrix holds one model in each column.
    """
    phi = partial.astype(float)
    for k in range(1, len(phi)):
        phi[:k] -= phi[k] * phi[k - 1 :: -1]
    return phi


def pacf_from_ar(ar: Vector) -> Vector | None:
    """Undo ``ar_from_pacf``. The result is None if the coefficients are not causal."""
    phi, partial = ar.tolist(), []
    while phi:
        last = phi.pop()
        if not abs(last) < 1 - 1e-10:
            return None
        partial.append(last)
        phi = [(a + last * b) / (1 - last**2) for a, b in zip(phi, reversed(phi), strict=True)]
    return np.array(partial[::-1])
