"""Second moments of a causal ARMA process with unit noise variance, from its two lag polynomials."""

import numpy as np
from scipy.linalg.lapack import dgesv

from tsedu.data.checks import Vector
from tsedu.processes import polynomials


def autocovariances(phi: Vector, theta: Vector, lags: int) -> Vector:
    """γ_0, ..., γ_lags, exactly.

    Multiplying φ(B)X_t = θ(B)W_t by X_{t−k} gives γ_k − φ_1 γ_{k−1} − ... − φ_p γ_{k−p} = c_k,
    where c_k = Cov(θ(B)W_t, X_{t−k}) = Σ_{j≥k} θ_j ψ_{j−k}.
    With γ_{−k} = γ_k the first p + 1 of these equations fix γ_0, ..., γ_p, and the rest are a recursion.
    """
    size, psi = len(phi), polynomials.divide(theta, phi, len(theta))
    cross = np.correlate(theta, psi, "full")[len(theta) - 1 :]
    right = np.zeros(max(size, len(cross), lags + 1))
    right[: len(cross)] = cross
    k, j = np.indices((size, size)).reshape(2, -1)  # in equation k, coefficient j multiplies γ_|k−j|
    system = np.bincount(size * k + abs(k - j), phi[j], size * size).reshape(size, size)
    first = dgesv(system, right[:size])[2]
    if lags < size:
        return first[: lags + 1]
    return np.concatenate([first, polynomials.solve(phi, right[size : lags + 1], past=first)])
