"""Explorers for lecture 13: stationarity of a GARCH, bands for dependent noise, and fitting returns."""

from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq

from tsedu.data import datasets
from tsedu.data.checks import Data, Matrix, Vector
from tsedu.data.display import short_p
from tsedu.data.transforms import growth
from tsedu.explore import Canvas, Choice, Slider, Toggle, explorer
from tsedu.models.garch.model import GARCH
from tsedu.plots.correlation import plot_acf
from tsedu.plots.series import plot_series, positions
from tsedu.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, RED, SKY
from tsedu.processes.garch import GARCHProcess, conditional_variances
from tsedu.stats.correlation import acf_band, autocorrelations, lagged_products
from tsedu.stats.moments import summary
from tsedu.stats.portmanteau import mcleod_li

__all__ = ["acf_bands", "fit_returns", "garch_plane"]


@cache
def _stationary_edge() -> tuple[Vector, Vector]:
    """The (α, β) at which E log(αW² + β) = 0, for normal shocks."""
    betas = np.cos(np.linspace(0.02, np.pi / 2, 50)) ** 2
    alphas = [brentq(lambda a, b=b: GARCHProcess(1, a, b).lyapunov_exponent(), 1e-9, 4, xtol=1e-5) for b in betas]
    return np.array(alphas), betas


_EXAMPLES = [(0.1, 0.8), (0.1, 0.89), (0.6, 0.0), (0.5, 0.6), (0.5, 0.7), (3.0, 0.0)]


@explorer(
    alpha=Slider(0.0, 4.0, 0.1, label="α"),
    beta=Slider(0.0, 1.0, 0.8, label="β"),
    presets={f"({a:g}, {b:g})": {"alpha": a, "beta": b} for a, b in _EXAMPLES},
)
def garch_plane(canvas: Canvas, alpha: float, beta: float, seed: int) -> str:
    """The same shocks across the (α, β) plane: a GARCH can be stationary and yet have no variance."""
    plane, path, logs = canvas.panels("AB;AC", height=5.2, widths=(1, 1.45))
    alphas, betas = _stationary_edge()
    plane.fill([0, 1, 0], [0, 0, 1], color=SKY, alpha=0.5, linewidth=0, label="finite variance")
    wider = {"color": ORANGE, "alpha": 0.35, "linewidth": 0, "label": "strictly stationary, infinite variance"}
    plane.fill([*alphas, 1], [*betas, 0], **wider)  # type: ignore[arg-type]
    plane.plot(alpha, beta, "o", color=RED, markersize=8)
    plane.set(title="Two boundaries", xlabel=r"$\alpha$", ylabel=r"$\beta$", xlim=(-0.1, 4.1), ylim=(-0.03, 1.03))

    process = GARCHProcess(0.1, alpha, beta)
    exponent = process.lyapunov_exponent()
    n = 2000 if exponent < 0.05 else int(100 / exponent)  # an explosive path is cut short before it overflows
    x = process.simulate(n, seed=seed)
    plot_series(x / abs(x).max(), ax=path, title="The path, scaled to fit", ylabel=r"$X_t\,/\max|X_t|$", linewidth=0.6)
    path.set(xlim=(-20, 2060), ylim=(-1.05, 1.05))
    variances = conditional_variances(0.1, process.alpha, process.beta, x**2, x[0] ** 2)
    volatility = np.log10(variances) / 2
    plot_series(
        volatility,
        ax=logs,
        title="Its volatility, with ω = 0.1",
        ylabel=r"$\log_{10}\sigma_t$",
        color=BLACK,
        linewidth=0.6,
    )
    logs.set(xlim=(-20, 2060), ylim=(-0.6, next((top for top in (1, 4, 16) if volatility.max() < top), 45)))

    facts = f"α + β = {alpha + beta:.2f}, Lyapunov exponent {f'{exponent:.3f}' if exponent > -np.inf else '−∞'}"
    if process.has_finite_variance:
        kurtosis = f"{process.kurtosis:.2f}" if process.kurtosis < np.inf else "infinite"
        return f"{facts}: stationary, with variance {process.variance:.2f}; the kurtosis is {kurtosis}."
    if process.is_strictly_stationary:
        return f"{facts}: strictly stationary, so every burst dies down, but the variance is infinite."
    cut = ", so the path is cut short" * (n < 2000)
    return f"{facts}: not stationary. In the long run the volatility grows without limit{cut}."


_LENGTH, _SAMPLES, _LAGS = 1000, 400, 20


@lru_cache(maxsize=8)
def _experiment(alpha: float, seed: int) -> tuple[Vector, Matrix, Matrix]:
    """One sample, and for many their |r_k| as multiples of the iid band and of the robust band."""
    x = GARCHProcess(0.1, alpha, 0.7).simulate(_LENGTH, paths=_SAMPLES, seed=seed)
    ratios = np.abs(autocorrelations(x, _LAGS)[1:]) / acf_band(_LENGTH)
    squares = ((x - x.mean(axis=0)) / x.std(axis=0)) ** 2
    return x[:, 0].copy(), ratios, ratios / np.sqrt(lagged_products(squares, _LAGS)[1:] / _LENGTH)


@explorer(alpha=Slider(0.0, 0.29, 0.25, label="α"), robust=Toggle(label="robust band"))
def acf_bands(canvas: Canvas, alpha: float, robust: bool, seed: int) -> str:
    """GARCH noise has no autocorrelation, yet its r_k cross the iid band far more often than 5% of the time."""
    one, many = canvas.panels("AB")
    x, plain, corrected = _experiment(alpha, seed)
    plot_acf(x, _LAGS, band="robust" if robust else "iid", ax=one, title=f"One sample of {_LENGTH:,}")
    one.set_ylim(-0.35, 0.35)
    rates = 100 * ((corrected if robust else plain) > 1).mean(axis=1)
    many.axhline(5, color=GREEN, linestyle="--", label="the promised 5%")
    many.plot(np.arange(1, _LAGS + 1), rates, "o-", color=RED, markersize=4)
    many.set(title=f"False alarms in {_SAMPLES} samples", xlabel="lag $k$", ylabel="% outside the band")
    many.set(ylim=(0, 55), xticks=range(0, _LAGS + 1, 4))
    band = "robust" if robust else "iid"
    return f"With β = 0.7, the {band} band is crossed at lag 1 in {rates[0]:.0f}% of samples, though every ρ_k is zero."


_MODELS = {
    "ARCH(1)": GARCH(1, 0),
    "ARCH(5)": GARCH(5, 0),
    "GARCH(1,1)": GARCH(1, 1),
    "GARCH(2,1)": GARCH(2, 1),
    "GARCH(1,1)-t": GARCH(1, 1, "t"),
}


@cache
def _returns(series: str) -> Data:
    """In percent."""
    y = datasets.load(series)
    return growth(y) if series in ("sp500", "dax") else 100 * y if series == "bmw" else y


@explorer(
    series=Choice({"S&P 500": "sp500", "BMW": "bmw", "DAX": "dax", "DEM/GBP": "dem2gbp"}),
    model=Choice(list(_MODELS)),
    slow=True,
)
def fit_returns(canvas: Canvas, series: str, model: str, data: Data | None = None) -> str:
    """Dividing each return by its fitted volatility removes the clusters, if the model is good enough."""
    raw, raw_acf, scaled, scaled_acf = canvas.panels("AB;CD", height=5.4, widths=(1.7, 1))
    fit = _MODELS[model].fit(_returns(series) if data is None else data)
    z, times, lags = fit.standardised_residuals, positions(fit.data.index), min(30, fit.nobs // 4)
    plot_series(fit.data, ax=raw, title="Returns", ylabel="$X_t$", color=GREY, zorder=3)
    for sign, label in ((1, r"mean $\pm\,2\hat\sigma_t$"), (-1, None)):
        raw.plot(times, (fit.fitted + sign * 2 * fit.volatility).to_numpy(), color=ORANGE, linewidth=0.6, label=label)
    plot_series(z, ax=scaled, title="Standardised residuals", ylabel=r"$\hat W_t$", color=BLUE)
    for values, ax in ((fit.residuals, raw_acf), (z, scaled_acf)):
        plot_acf(values**2, lags, ax=ax, title="ACF of their squares")
    scaled_acf.set_ylim(raw_acf.set_ylim(-0.1, max(0.45, raw_acf.get_ylim()[1])))
    test = mcleod_li(z, min(10, lags))
    verdict = "clusters remain" if test.rejects() else "no clusters are detected"
    return (
        f"Persistence {fit.process.persistence:.3f}, BIC {fit.bic:.0f}. McLeod–Li {short_p(test.pvalue)}: {verdict}. "
        f"Standardising takes the kurtosis from {summary(fit.data)['kurtosis']:.1f} to {summary(z)['kurtosis']:.1f}."
    )
