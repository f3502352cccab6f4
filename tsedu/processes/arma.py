"""The ARMA process φ(B)(X_t − μ) = θ(B)W_t at known parameters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import solve_toeplitz

from tsedu.data import checks
from tsedu.data.checks import Data, Matrix, Seed, Vector
from tsedu.data.display import Card, Displayed, latex_number, latex_sum
from tsedu.data.errors import InputError
from tsedu.processes import covariance, polynomials
from tsedu.processes.levinson import durbin_levinson, pacf_from_ar
from tsedu.processes.noise import white_noise

_CIRCLE = 1e-6  # a repeated root is computed to about 1e-8 only, so this close counts as on the unit circle


def by_lag(values: Vector, name: str, first: int = 0) -> pd.Series:
    """Label ``values`` with their lags."""
    return pd.Series(values, index=pd.RangeIndex(first, first + len(values), name="lag"), name=name)


def describe_roots(roots: NDArray[np.complex128]) -> str:
    """Roots as text, each complex pair once.

    Examples
    --------
    >>> describe_roots(ARMAProcess(ar=[1.5, -0.9]).ar_roots)
    '0.833 ± 0.645i'
    """
    roots = np.where(np.abs(roots.imag) < _CIRCLE * np.abs(roots), roots.real, roots)
    texts = [f"{round(z.real, 9) + 0:.3g}" + (f" ± {z.imag:.3g}i" if z.imag else "") for z in roots if z.imag >= 0]
    return ", ".join(texts) or "none"


def _roots(polynomial: Vector) -> NDArray[np.complex128]:
    """The roots, with repeated ones made equal. Rounding scatters a triple root by 1e-5, but hardly moves its mean."""
    roots = polynomials.roots(polynomial)
    near = np.abs(roots[:, None] - roots) < 1e-3 * np.abs(roots)
    if near.sum() == len(roots):
        return roots
    merged = near.sum(axis=1) / (near @ (1 / roots))
    error = polynomials.from_roots(merged) - polynomial[: len(roots) + 1]
    return merged + 0.0 if np.abs(error).max() < 1e-14 * np.abs(polynomial).sum() else roots


@dataclass(frozen=True, init=False, repr=False, eq=False)
class ARMAProcess(Displayed):
    """X_t − μ = φ_1 (X_{t−1} − μ) + ... + φ_p (X_{t−p} − μ) + W_t + θ_1 W_{t−1} + ... + θ_q W_{t−q}.

    ``ar`` holds φ_1, ..., φ_p and ``ma`` holds θ_1, ..., θ_q, as they stand in this equation; Var W_t = ``sigma2``.

    Examples
    --------
    >>> process = ARMAProcess(ar=[1.5, -0.9])
    >>> process.is_causal, process.acf(2).round(3).tolist()
    (True, [1.0, 0.789, 0.284])
    """

    ar: Vector
    ma: Vector
    sigma2: float
    mean: float

    def __init__(self, ar: Data | float = (), ma: Data | float = (), sigma2: float = 1.0, mean: float = 0.0) -> None:
        vars(self).update(
            ar=checks.coefficients(ar, "ar"),
            ma=checks.coefficients(ma, "ma"),
            sigma2=checks.number(sigma2, "sigma2", above=0),
            mean=checks.number(mean, "mean"),
        )
        checks.whole(len(self.ar) + len(self.ma), "The number of coefficients", 0, 2000)

    @property
    def ar_polynomial(self) -> Vector:
        """The coefficients of φ(z) = 1 − φ_1 z − ... − φ_p z^p."""
        return polynomials.ar_polynomial(self.ar)

    @property
    def ma_polynomial(self) -> Vector:
        """The coefficients of θ(z) = 1 + θ_1 z + ... + θ_q z^q."""
        return polynomials.ma_polynomial(self.ma)

    @property
    def ar_roots(self) -> NDArray[np.complex128]:
        """The roots of φ(z), nearest the origin first."""
        return _roots(self.ar_polynomial)

    @property
    def ma_roots(self) -> NDArray[np.complex128]:
        """The roots of θ(z), nearest the origin first."""
        return _roots(self.ma_polynomial)

    @property
    def constant(self) -> float:
        """c = μ φ(1), the constant in X_t = c + φ_1 X_{t−1} + ...; not the mean."""
        return self.mean * float(self.ar_polynomial.sum())

    @property
    def is_causal(self) -> bool:
        """Whether X_t is made of present and past shocks: after cancelling, every root of φ has modulus above 1."""
        return pacf_from_ar(self.ar) is not None or pacf_from_ar(self.reduced().ar) is not None

    @property
    def is_invertible(self) -> bool:
        """Whether W_t can be recovered from present and past values: the same condition on θ."""
        return pacf_from_ar(-self.ma) is not None or pacf_from_ar(-self.reduced().ma) is not None

    @property
    def period(self) -> float | None:
        """Steps per cycle, 2π / angle, for the uncancelled complex root of φ nearest the origin; None if none."""
        cyclic = [z for z in self.reduced().ar_roots if z.imag > _CIRCLE * abs(z)]
        return float(2 * np.pi / np.angle(cyclic[0])) if cyclic else None

    def common_roots(self, tolerance: float = _CIRCLE) -> NDArray[np.complex128]:
        """Roots of φ that θ shares, to within ``tolerance`` relative to their size."""
        return self._split_roots(tolerance)[0]

    def reduced(self, tolerance: float = _CIRCLE) -> "ARMAProcess":
        """The same process with common factors cancelled, keeping φ(0) = θ(0) = 1."""
        shared, ar_roots, ma_roots = self._split_roots(tolerance)
        if not len(shared):
            return self
        ar, ma = -polynomials.from_roots(ar_roots)[1:], polynomials.from_roots(ma_roots)[1:]
        return ARMAProcess(ar, ma, self.sigma2, self.mean)

    def _split_roots(self, tolerance: float) -> tuple[NDArray[np.complex128], ...]:
        """The shared roots, then those of φ alone and of θ alone."""
        tolerance = checks.number(tolerance, "tolerance", above=0)
        shared, ar_only, ma_only = [], [], list(self.ma_roots)
        for root in self.ar_roots:
            distances = np.abs(np.array(ma_only) - root)
            if ma_only and distances.min() <= tolerance * abs(root):
                del ma_only[distances.argmin()]
                shared.append(root)
            else:
                ar_only.append(root)
        return tuple(np.array(group, dtype=complex) for group in (shared, ar_only, ma_only))

    def psi(self, lags: int) -> pd.Series:
        """ψ_0 = 1, ψ_1, ..., ψ_lags of ψ(z) = θ(z)/φ(z): the effect of a shock j steps later.

        They die out only if the process is causal.
        """
        terms = checks.whole(lags, "lags", 0, checks.MAX_LAGS) + 1
        return by_lag(polynomials.divide(self.ma_polynomial, self.ar_polynomial, terms), "psi")

    def pi(self, lags: int) -> pd.Series:
        """π_0 = 1, π_1, ..., π_lags of π(z) = φ(z)/θ(z), so that W_t = Σ π_j (X_{t−j} − μ).

        They die out only if the process is invertible.
        """
        return ARMAProcess(-self.ma, -self.ar).psi(lags).rename("pi")

    def autocovariance(self, lags: int) -> pd.Series:
        """The exact γ_0, ..., γ_lags of a causal process."""
        return by_lag(self._gamma(checks.whole(lags, "lags", 0, checks.MAX_LAGS)), "autocovariance")

    def _gamma(self, lags: int) -> Vector:
        process = self if pacf_from_ar(self.ar) is not None else self.reduced()
        if not process.is_causal:
            raise InputError(self._why_not_causal())
        return self.sigma2 * covariance.autocovariances(process.ar_polynomial, process.ma_polynomial, lags)

    def _why_not_causal(self) -> str:
        moduli = np.abs(self.reduced().ar_roots)
        if (np.abs(moduli - 1) < _CIRCLE).any():
            problem = "has a root on the unit circle, so no stationary solution exists"
        else:
            problem = (
                f"has a root of modulus {moduli[0]:.3g} < 1, so the process is not causal: run forward, it explodes"
            )
        message = f"φ(z) {problem}. Stationary moments need every root outside the unit circle."
        if len(self.ar) > 1 and self.ar[0] == 1:
            message += (
                " If you typed the lag polynomial, leave out its leading 1 and flip the signs: "
                f"ar={(-self.ar[1:]).tolist()}."
            )
        return message

    @property
    def variance(self) -> float:
        """γ_0 = σ² Σ ψ_j²."""
        return float(self._gamma(0)[0])

    def acf(self, lags: int) -> pd.Series:
        """The exact ρ_0, ..., ρ_lags."""
        gamma = self.autocovariance(lags).to_numpy()
        return by_lag(gamma / gamma[0], "acf")

    def pacf(self, lags: int) -> pd.Series:
        """The exact φ_11, ..., φ_KK for K = ``lags``."""
        return by_lag(durbin_levinson(self.acf(lags).to_numpy()), "pacf", first=1)

    def bartlett_covariance(self, lags: int) -> pd.DataFrame:
        """The limit of T·Cov(r_i, r_j) for i, j = 1, ..., lags, when the shocks are independent.

        Bartlett's formula: Σ_{k≥1} (ρ_{k+i} + ρ_{k−i} − 2ρ_i ρ_k)(ρ_{k+j} + ρ_{k−j} − 2ρ_j ρ_k).

        Examples
        --------
        >>> ARMAProcess(ma=[0.5]).bartlett_covariance(2).round(4).to_numpy().diagonal().tolist()
        [0.6224, 1.32]
        """
        lags = checks.whole(lags, "lags", 1, 500)
        rho = self.acf(lags).to_numpy()
        # Expanded, the sum needs only s_h = Σ_k ρ_k ρ_{k+h} over all integers k. Those are the autocovariances
        # of the process filtered twice, which is again ARMA, so nothing has to be truncated.
        process = self.reduced()
        phi, theta = (np.convolve(a, a) for a in (process.ar_polynomial, process.ma_polynomial))
        s = covariance.autocovariances(phi, theta, 2 * lags)
        s *= (self.sigma2 / self.variance) ** 2
        i, j = 1 + np.indices((lags, lags))
        limit = s[abs(i - j)] + s[i + j] + 2 * rho[i] * rho[j] * s[0] - 2 * rho[i] * s[j] - 2 * rho[j] * s[i]
        index = pd.RangeIndex(1, lags + 1, name="lag")
        return pd.DataFrame(limit, index=index, columns=index)

    def best_linear_predictor(self, n: int, horizon: int = 1) -> tuple[Vector, float]:
        """The weights Γ_n⁻¹γ on (X_n − μ, ..., X_1 − μ) that best predict X_{n+horizon} − μ, and their MSE.

        Examples
        --------
        >>> weights, mse = ARMAProcess(ma=[0.5]).best_linear_predictor(2)
        >>> weights.round(3).tolist(), round(mse, 3)
        ([0.476, -0.19], 1.012)
        """
        n, horizon = checks.whole(n, "n", 1, checks.MAX_LAGS), checks.whole(horizon, "horizon", 1, checks.MAX_LAGS)
        gamma = self._gamma(n + horizon - 1)
        weights = solve_toeplitz(gamma[:n], gamma[horizon:])
        return weights, float(gamma[0] - weights @ gamma[horizon:])

    def filter(self, shocks: Data) -> Matrix:
        """The path that these shocks drive, starting at rest: X_t = μ and W_t = 0 before the first."""
        if isinstance(shocks, np.ndarray | pd.DataFrame) and shocks.ndim > 1:  # one column for each path
            w = checks.as_vector(np.ravel(shocks), name="shocks").reshape(shocks.shape)
        else:
            w = checks.as_vector(shocks, name="shocks")
        return self._driven_by(w)

    def _driven_by(self, w: Matrix) -> Matrix:
        path = polynomials.solve(self.ar_polynomial, polynomials.apply(self.ma_polynomial, w) if len(self.ma) else w)
        if not np.isfinite(path).all():
            raise InputError("This process explodes beyond the largest number a computer holds. Use fewer steps.")
        return self.mean + path if self.mean else path

    def simulate(
        self, n: int, *, seed: Seed = None, dist: str = "normal", df: float = 5.0, paths: int | None = None
    ) -> Matrix:
        """``n`` values; with ``paths``, one column for each path. See ``white_noise`` for ``dist`` and ``df``.

        A causal process starts in its stationary state (exactly so for normal shocks); any other starts at
        rest, as in ``filter``. With one seed, processes with different coefficients get the same W_1, ..., W_n.
        """
        rng = checks.generator(seed)
        shocks = white_noise(n, sigma2=self.sigma2, dist=dist, df=df, paths=paths, seed=rng)
        p, q = len(self.ar), len(self.ma)
        if p + q == 0 or pacf_from_ar(self.ar) is None:
            return self._driven_by(shocks)
        # X_t = θ(B)Y_t for the autoregression φ(B)Y_t = W_t. Draw p values of Y from their joint distribution,
        # then run in long enough for other shocks than normal ones to leave their shape on it.
        run_in = q if dist == "normal" else q + 200
        early = white_noise(p + run_in, sigma2=self.sigma2, dist=dist, df=df, paths=paths, seed=rng)
        if p:
            gamma, lag = ARMAProcess(self.ar)._gamma(p - 1), np.arange(p)
            variances, axes = np.linalg.eigh(gamma[abs(lag[:, None] - lag)])
            root = (axes * np.sqrt(variances.clip(0))) @ axes.T
            early[:p] = polynomials.apply(self.ar_polynomial, root @ early[:p])
        return self._driven_by(np.concatenate([early, shocks]))[len(early) :]

    def _equation(self) -> str:
        terms = [(self.constant, ""), *((phi, f"X_{{t-{j}}}") for j, phi in enumerate(self.ar, 1)), (1.0, "W_t")]
        terms += [(theta, f"W_{{t-{j}}}") for j, theta in enumerate(self.ma, 1)]
        return rf"X_t = {latex_sum(terms)}, \quad \sigma^2 = {latex_number(self.sigma2)}"

    def _card(self) -> Card:
        p, q = len(self.ar), len(self.ma)
        title = f"ARMA({p},{q})" if p and q else f"AR({p})" if p else f"MA({q})" if q else "White noise"
        lines = []
        for name, roots, holds, word in [
            ("AR", self.ar_roots, self.is_causal, "causal"),
            ("MA", self.ma_roots, self.is_invertible, "invertible"),
        ]:
            if len(roots):
                verdict = word if holds else f"not {word}"
                lines.append(f"{name} roots {describe_roots(roots)} (least modulus {abs(roots[0]):.4g}): {verdict}")
        if len(shared := self.common_roots()):
            lines.append(f"Common root {describe_roots(shared)}: .reduced() cancels it")
        if self.mean:
            lines.append(f"{'Mean' if self.is_causal else 'Fixed point'} {self.mean:.6g}, constant {self.constant:.6g}")
        return Card(f"{title} process", self._equation(), lines=tuple(lines))
