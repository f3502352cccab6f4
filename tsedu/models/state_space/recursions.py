"""The Kalman filter and smoother on plain arrays, with time along the first axis.

The variances and gains depend on which values are missing, but not on the values themselves. So they come first,
from a loop that skips to the next gap as soon as P stops changing. Given the gains, the means follow a linear
recursion, which is a banded triangular system: LAPACK runs it forwards to filter, and its transpose to smooth.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtbtrs, dtrtri

from tsedu.data.checks import Matrix, Vector
from tsedu.data.errors import InputError
from tsedu.models.state_space import diffuse

MAX_ENTRIES = 20_000_000  # in all the T covariance matrices of one kind: 160 MB
_SETTLED = 1e-14  # a relative change in a variance that counts as none
_CHECK_EVERY = 8  # steps; looking for that change costs as much as a step


class Matrices(NamedTuple):
    """X_t = Φ X_{t−1} + W_t and Y_t = A X_t + V_t. Var X_0 = P0 + κ D D′ with κ → ∞; D may have no columns."""

    Phi: Matrix
    A: Matrix  # (series, states), or (time, series, states)
    Q: Matrix
    R: Matrix
    P0: Matrix
    D: Matrix


def mul(*factors: Matrix) -> Matrix:
    """a @ b @ ... at every time. Where the sum has one term, plain multiplication gives it several times as fast."""
    return reduce(lambda a, b: a * b if a.shape[-1] == 1 else a @ b, factors)


def _recur(carry: Matrix, b: Matrix, *, backwards: bool) -> Matrix:
    """Solve the system with ones on its diagonal and blocks −L_t just below, or its transpose. It may overwrite b."""
    n, m, _ = carry.shape
    band = np.zeros((n, m, 2 * m))
    for j in range(m):
        np.negative(carry[:, :, j], out=band[:, j, m - j : 2 * m - j])
    left, right = band.reshape(n * m, 2 * m).T, b.reshape(n * m, -1)
    x = dtbtrs(left, right, uplo="L", diag="U", trans="T" if backwards else "N", overwrite_b=True)[0]
    return x.reshape(b.shape)


@dataclass(frozen=True, eq=False)
class Gains:
    """The part of the filter that needs no data.

    ``whitener`` is the triangular C_t with C_t′C_t = S_t⁻¹, so that C_t e_t is standard normal. It has a row of zeros
    for a value that is missing, or that is used up in finding a diffuse start.
    """

    Phi: Matrix
    A: Matrix
    predicted: Matrix
    filtered: Matrix
    gain: Matrix
    whitener: Matrix
    steady: dict[int, int]  # the last time of each stretch over which nothing changes, and its first
    opening: list[diffuse.Step]

    @cached_property
    def precision(self) -> Matrix:
        """One over the standard deviation of each value given all before it, or 0 if the likelihood leaves it out."""
        return np.diagonal(self.whitener, axis1=1, axis2=2)

    @cached_property
    def carry(self) -> Matrix:
        """L_t = Φ (I − K_t A_t), which carries one prediction into the next."""
        return self.Phi - mul(self.Phi, self.gain, self.A)

    def recur(self, b: Matrix, *, backwards: bool = False) -> Matrix:
        """x_t = L_{t−1} x_{t−1} + b_t, or backwards x_t = L_t′ x_{t+1} + b_t. It may overwrite b."""
        return _recur(self.carry, b, backwards=backwards)


def inverse_root(S: Matrix) -> Matrix:
    """The inverse of the Cholesky factor of S."""
    if len(S) == 1 and (variance := S.item()) > 0:
        return np.array(1 / sqrt(variance), ndmin=2)
    root, failed = dpotrf(S, lower=True)
    if failed or not (root.diagonal() ** 2 > 1e-14 * S.diagonal()).all():
        raise np.linalg.LinAlgError("An innovation has no variance.")
    return dtrtri(root, lower=True)[0]


def _unchanged(new: Matrix, old: Matrix, floor: Vector | float = 0.0) -> bool:
    size = np.sqrt(np.abs(new.diagonal()) + floor)
    return bool((np.abs(new - old) <= _SETTLED * size * size[:, None]).all())


def _reach(Phi: Matrix, Q: Matrix) -> Vector:
    """The variance that the noise gives each state: a yardstick for a state whose own variance tends to zero."""
    total = Q
    for _ in range(len(Q).bit_length() - (len(Q) == 1)):
        total, Phi = total + Phi @ total @ Phi.T, Phi @ Phi
    return total.diagonal()


def _stretches(seen: Matrix) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of times at which the same series are observed."""
    changes = np.flatnonzero((seen[1:] != seen[:-1]).any(axis=1)) + 1
    return pairwise([0, *changes.tolist(), len(seen)])


def gains(system: Matrices, seen: Matrix) -> Gains:
    """P⁻ = ΦPΦ′ + Q, S = AP⁻A′ + R, K = P⁻A′S⁻¹ and P = P⁻ − KSK′, using only the rows of A that are ``seen``."""
    Phi, measurement, Q, noise, P, D = system
    (n, k), m, varying = seen.shape, len(Phi), measurement.ndim == 3
    if n * max(m, k) ** 2 > MAX_ENTRIES:
        raise InputError(
            f"Filtering {n:,} times with {m} states and {k} series would not fit in memory. "
            "Use a shorter stretch or a smaller model."
        )
    if measurement.shape == (1, 1) and Phi.item() and measurement.item():
        return _scalar_gains(system, seen)
    every_A = measurement[:n] if varying else np.broadcast_to(measurement, (n, k, m))
    predicted, filtered, gain, whitener = (np.zeros((n, *shape)) for shape in [(m, m), (m, m), (m, k), (k, k)])
    steady, opening, reach, unknown = {}, [], _reach(Phi, Q), D.any()
    for start, stop in _stretches(seen):
        rows = seen[start]
        some, part = rows.any(), not rows.all()
        # A missing value is given a row of zeros in A and noise of its own, so that it says nothing about the state.
        R = np.where(rows & rows[:, None], noise, np.eye(k)) if part else noise
        A, K, C = every_A[start] * rows[:, None], np.zeros((m, k)), np.zeros((k, k))
        first = start
        for t in range(start, stop):
            if varying:
                A = every_A[t] * rows[:, None]
            ahead = Phi.dot(P).dot(Phi.T) + Q
            if m > 1:  # rounding error would otherwise make it lopsided
                ahead = (ahead + ahead.T) / 2
            if unknown:
                step, K, C, P = diffuse.update(ahead, diffuse.product(Phi, D), A, R, inverse_root)
                opening.append(step)
                C, D, unknown, first = C * rows, step.after, step.after.any(), t + 1
            elif some:
                cross = ahead.dot(A.T)
                C = inverse_root(A.dot(cross) + R)
                if part:
                    C = C * rows
                half = cross.dot(C.T)
                K, P = half.dot(C), ahead - half.dot(half.T)
            else:
                P = ahead
            predicted[t], filtered[t], gain[t], whitener[t] = ahead, P, K, C
            if not varying and (t - first) % _CHECK_EVERY == 2 and _unchanged(ahead, predicted[t - 1], reach):
                predicted[t:stop], filtered[t:stop], gain[t:stop], whitener[t:stop] = ahead, P, K, C
                steady[stop - 1] = t
                break
    return Gains(Phi, every_A, predicted, filtered, gain, whitener, steady, opening)


def _scalar_gains(system: Matrices, seen: Matrix) -> Gains:
    """``gains`` for one state and one series. Plain floats are many times as fast as 1-by-1 arrays."""
    phi, a, q, r, p = (matrix.item() for matrix in system[:5])
    table, steady, D = np.empty((4, len(seen))), {}, system.D
    opening: list[diffuse.Step] = []
    for start, stop in _stretches(seen):
        rows: list[tuple[float, ...]] = []
        observed, previous, A = seen.item(start), inf, system.A * seen[start]
        for _ in range(start, stop):
            ahead = p = phi * p * phi + q
            gain = white = 0.0
            if D.size and observed and not opening:  # the first value gives the state, and leaves nothing to smooth
                opening.append(diffuse.Step(D, D[:, :0], A, *np.zeros((3, 1, 1))))
                D, gain, p = D[:, :0], 1 / a, r / a / a
            elif D.size:
                step, K, _, P = diffuse.update(np.array([[ahead]]), D, A, system.R + (not observed), inverse_root)
                opening.append(step)
                D, gain, p = phi * step.after, K.item(), P.item()
            elif abs(ahead - previous) <= _SETTLED * ahead < inf:
                steady[stop - 1] = start + len(rows) - 1
                break
            else:
                previous = ahead
                if observed:
                    if not (s := a * ahead * a + r) > 0:
                        raise np.linalg.LinAlgError("An innovation has no variance.")
                    gain, white, p = ahead * a / s, 1 / sqrt(s), ahead * r / s
            rows.append((ahead, p, gain, white))
        table[:, start : start + len(rows)] = np.array(rows).T
        table[:, start + len(rows) : stop], p = table[:, start + len(rows) - 1, None], rows[-1][1]
    predicted, filtered, gains, whitener = table[:, :, None, None]
    every_A = np.broadcast_to(system.A, predicted.shape)
    return Gains(system.Phi, every_A, predicted, filtered, gains, whitener, steady, opening)


def predictions(gains: Gains, y: Matrix, push: Matrix | None = None) -> Matrix:
    """x⁻_{t+1} = Φ (x⁻_t + K_t (y_t − A_t x⁻_t)) + push_{t+1}, starting from x⁻_1 = push_1.

    ``y`` has the shape (time, series, columns), for several data sets at once, with any finite number in the gaps.
    """
    b = np.zeros((len(y), len(gains.Phi), y.shape[2]))
    b[1:] = mul(gains.Phi, mul(gains.gain[:-1], y[:-1]))
    if push is not None:
        b += push
    return gains.recur(b)


def smooth(gains: Gains, filtered: Matrix, innovations: Matrix) -> tuple[Matrix, Matrix]:
    """The smoothed means and variances: xˢ_t = x_t + P_t Φ′ r_t and Pˢ_t = P_t − P_t Φ′ N_t Φ P_t.

    r_t gathers the innovations after time t, by r_{t−1} = A′S_t⁻¹e_t + L_t′ r_t, and N_t is its variance. This equals
    the recursion with J_t = P_t Φ′ (P⁻_{t+1})⁻¹, but also works when P⁻ has no inverse, as in an ARMA model.
    """
    weight = mul(gains.A.swapaxes(1, 2), gains.whitener.swapaxes(1, 2), gains.whitener)  # A′S⁻¹
    r = _next(gains.recur(mul(weight, innovations), backwards=True))
    N = _gathered_information(gains, mul(weight, gains.A))
    lead = mul(gains.filtered, gains.Phi.T)
    mean, variance = filtered + mul(lead, r), gains.filtered - mul(lead, N, lead.swapaxes(1, 2))
    for t, more_mean, less_variance in diffuse.corrections(
        gains.opening, gains.Phi, gains.carry, lead, innovations, r, N
    ):
        mean[t] += more_mean
        variance[t] -= less_variance
    return mean, variance


def _next(x: Matrix) -> Matrix:
    """x_{t+1} at time t, and zero at the end."""
    return np.concatenate([x[1:], np.zeros_like(x[:1])])


def _gathered_information(gains: Gains, information: Matrix) -> Matrix:
    """N_{t−1} = A′S_t⁻¹A + L_t′ N_t L_t from N_T = 0. It too settles while the gain is steady."""
    if len(gains.Phi) == 1:  # a recursion like that of the means, with L² for L
        return _next(_recur(gains.carry**2, information, backwards=True))
    N, carry = np.zeros_like(information), gains.carry
    t = first = len(N) - 1
    while t > 0:
        first = gains.steady.get(t, first)
        L = carry[t]
        N[t - 1] = information[t] + L.T.dot(N[t]).dot(L)
        if t > first and t % _CHECK_EVERY == 0 and _unchanged(N[t - 1], N[t]):
            N[first - 1 : t], t = N[t - 1], first
        t -= 1
    return N
