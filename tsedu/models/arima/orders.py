"""From the point u of a search to ARMA coefficients, and from those to lag polynomials.

u holds the artanh of each block's partial autocorrelations, so every u is causal and invertible.
Where a method takes a matrix, it is one model for each row.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import atanh

import numpy as np

from tsedu.data.checks import Matrix, Vector
from tsedu.processes.levinson import ar_from_pacf, pacf_from_ar

EDGE = 7.0  # tanh(7) = 0.999998: as near to a unit root as the search goes
INSIDE = atanh(0.99)  # as near as it starts: any nearer, and it could not move


@dataclass(frozen=True)
class Orders:
    """How one vector of coefficients divides into AR, MA, seasonal AR and seasonal MA blocks."""

    p: int
    q: int
    seasonal_p: int = 0
    seasonal_q: int = 0
    period: int = 1

    @cached_property
    def blocks(self) -> list[tuple[str, slice, int, int]]:
        """For each block in use: its name, its place, its sign in the lag polynomial, and its step in lags."""
        sizes = {"ar": self.p, "ma": self.q, "sar": self.seasonal_p, "sma": self.seasonal_q}
        return [
            (name, slice(end - size, end), -1 if name.endswith("ar") else 1, self.period if name[0] == "s" else 1)
            for (name, size), end in zip(sizes.items(), accumulate(sizes.values()), strict=True)
            if size
        ]

    @cached_property
    def names(self) -> list[str]:
        """ar1, ..., ma1, ..., sar1, ..., sma1, ..."""
        return [f"{name}{j + 1}" for name, place, _, _ in self.blocks for j in range(place.stop - place.start)]

    @property
    def ar_length(self) -> int:
        """The degree of φ(z)Φ(z^s)."""
        return self.p + self.seasonal_p * self.period

    def polynomials(self, coefficients: Matrix) -> tuple[Matrix, Matrix]:
        """φ(z)Φ(z^s) and θ(z)Θ(z^s), multiplied out."""
        phi = np.zeros((self.ar_length + 1, *coefficients.shape[:-1]))
        theta = np.zeros((self.q + self.seasonal_q * self.period + 1, *coefficients.shape[:-1]))
        phi[0] = theta[0] = 1
        for name, place, sign, step in self.blocks:
            product, order = (phi, self.p) if sign < 0 else (theta, self.q)
            block = sign * coefficients.T[place]
            if name[0] == "s":  # each seasonal term brings a later copy of the ordinary factor
                ordinary = product[: order + 1].copy()
                for j in range(len(block)):
                    product[(j + 1) * step :][: order + 1] += block[j] * ordinary
            else:
                product[1 : order + 1] = block
        return phi.T, theta.T

    def constrain(self, u: Matrix) -> Matrix:
        """Causal, invertible coefficients from any real numbers."""
        coefficients = np.tanh(np.minimum(np.maximum(u, -EDGE), EDGE)).T
        for _, place, sign, _ in self.blocks:
            if place.stop - place.start > 1:  # a lone coefficient is its own partial autocorrelation
                coefficients[place] = ar_from_pacf(coefficients[place])
            if sign > 0:
                coefficients[place] *= -1
        return coefficients.T

    def unconstrain(self, coefficients: Vector) -> Vector:
        """A starting u near these coefficients, pulled away from the edge."""
        u = np.zeros(len(coefficients))
        for _, place, sign, _ in self.blocks:
            block = -sign * coefficients[place]
            while (partial := pacf_from_ar(block)) is None:
                block = block * 0.9 ** np.arange(1, len(block) + 1)
            u[place] = np.arctanh(partial)
        return u.clip(-INSIDE, INSIDE)
