from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.stats import multivariate_normal
from support import each_case, series_of

import tsedu as ts
from tsedu.models.arima.descent import descend
from tsedu.models.arima.estimation import Problem
from tsedu.models.arima.orders import Orders


def inputs_of(case):
    """The regressors of a case over its sample and its forecasts, as its `xreg` and `newxreg` describe them."""
    if "year" in (case["xreg"] or ""):
        return pd.DataFrame({"year": np.arange(1875, 1985) - 1920})
    if "tempr" in (case["xreg"] or ""):
        table = ts.datasets.load("la_mortality").drop(columns="cmort")
        table.insert(0, "trend", np.arange(1, 509) / 52)
        return table
    if "lead3" in (case["xreg"] or ""):
        return ts.datasets.load("bjsales")[["lead"]].set_axis(["lead3"], axis=1)
    return None


@each_case("arima", lambda case: "gaps" not in case["id"])
def test_fit_and_forecast_match_r(case):
    y, expected, inputs, css = series_of(case), case["expected"], inputs_of(case), case["method"] == "CSS"
    drift = "drift" in (case["xreg"] or "")
    model = ts.ARIMA(case["order"], case["seasonal_order"], case["include_mean"], drift, "css" if css else "mle")
    fit = model.fit(y, None if inputs is None else inputs.iloc[: len(y)])
    coef, se = (pd.Series(expected[key], dtype=float).rename({"intercept": "mean"}) for key in ("coef", "se"))
    assert fit.convergence.converged
    assert fit.params.index.tolist() == coef.index.tolist()
    assert ((fit.params - coef).abs() <= 0.02 * se).all()
    assert fit.sigma2 == pytest.approx(expected["sigma2"], rel=1e-3)

    # For CSS, R multiplies the log-likelihood per residual by all nobs observations; tsedu counts the residuals.
    share = fit.nobs / expected["nobs"]
    assert share == 1 or (css and fit.nobs == expected["nobs"] - case["order"][0])
    loglik = expected.get("loglik_differenced", expected["loglik"])
    assert fit.loglik == pytest.approx(loglik * share, abs=1e-3)
    assert_allclose(fit.stderr * np.sqrt(share), se, rtol=0.02)
    for name in () if css else ("aic", "aicc", "bic"):
        assert getattr(fit, name) == pytest.approx(expected[name] + 2 * (expected["loglik"] - loglik), abs=2e-3)

    sigma, lost = np.sqrt(fit.sigma2), len(y) - fit.nobs
    assert_allclose(fit.residuals.iloc[-5:], expected["residuals_last"], atol=0.01 * sigma)
    assert_allclose(fit.residuals.iloc[: 20 - lost], expected["residuals_first"][lost:], atol=0.01 * sigma)
    steps = len(expected["forecast_mean"])
    forecast = fit.forecast(steps, None if inputs is None else inputs.iloc[len(y) :])
    assert (np.abs(forecast.mean - expected["forecast_mean"]) <= 0.01 * np.array(expected["forecast_se"])).all()
    assert_allclose(forecast.stderr, expected["forecast_se"], rtol=0.01)


PROCESSES = [([0.6], []), ([], [0.5, -0.4]), ([1.5, -0.9], [0.7]), ([0.2, 0.1, -0.5, 0.1], [0.4]), ([0.5], [2, 0, 1])]


@pytest.mark.parametrize("n", [2, 3, 40])
@pytest.mark.parametrize(("ar", "ma"), PROCESSES)
def test_banded_likelihood_is_the_multivariate_normal_density(ar, ma, n):
    process = ts.ARMAProcess(ar, ma, sigma2=2.5, mean=3)
    x, psi = process.simulate(n, seed=1), process.psi(3000).to_numpy()
    gamma = [2.5 * psi[k:] @ psi[: len(psi) - k] for k in range(n)]
    assert ts.arma_loglik(process, x) == pytest.approx(multivariate_normal(np.full(n, 3), toeplitz(gamma)).logpdf(x))


@pytest.mark.parametrize("orders", [(2, 1, 1, 1, 4), (0, 1, 0, 2, 3), (5, 0, 2, 0, 2), (1, 4, 0, 1, 3), (3, 0)])
@pytest.mark.parametrize("n", [6, 30])
def test_many_models_at_once_match_dense_generalised_least_squares(orders, n):
    orders, rng = Orders(*orders), np.random.default_rng(1)
    columns = np.column_stack([rng.normal(size=n), np.ones(n), np.arange(n)])
    points = orders.constrain(rng.uniform(-1, 1, (4, len(orders.names))))
    for point, errors, scales, beta in zip(points, *Problem(orders, columns).profile(points), strict=True):
        factors = {-1: np.ones(1), 1: np.ones(1)}
        for _, place, sign, step in orders.blocks:
            factors[sign] = np.convolve(factors[sign], np.kron([1, *sign * point[place]], np.eye(step)[0]))
        psi = lfilter(factors[1], factors[-1], np.eye(1, 5000)[0])
        root = np.linalg.cholesky(toeplitz([psi[k:] @ psi[: len(psi) - k] for k in range(n)]))
        white = np.linalg.solve(root, columns)
        assert_allclose(scales, root.diagonal(), rtol=1e-8)
        assert_allclose(beta, np.linalg.lstsq(white[:, 1:], white[:, 0])[0], atol=1e-8)
        assert_allclose(errors, white[:, 0] - white[:, 1:] @ beta, atol=1e-8)


@pytest.mark.parametrize("ma", [[], [0.4, -0.2], [0.9], [-0.99], [-1], [2], [0.3, *[0] * 10, -0.2], [*[0] * 11, 0.8]])
def test_a_long_series_has_the_likelihood_that_the_kalman_filter_gives(ma):
    """Long enough for the factor to be copied once it settles, which it never does for the larger of these."""
    process = ts.ARMAProcess([0.5, -0.3], ma)
    x = process.simulate(1500, seed=1)
    assert ts.arma_loglik(process, x) == pytest.approx(ts.StateSpace.from_arma(process).filter(x).loglik, abs=1e-8)


def test_the_likelihood_stays_exact_beside_a_unit_root():
    phi, x = 1 - 1e-6, ts.random_walk(50, seed=1)
    squares = (1 - phi**2) * x[0] ** 2 + np.sum((x[1:] - phi * x[:-1]) ** 2)
    by_hand = -25 * np.log(2 * np.pi) + np.log(1 - phi**2) / 2 - squares / 2
    assert ts.arma_loglik(ts.ARMAProcess([phi]), x) == pytest.approx(by_hand, abs=1e-8)


def test_a_search_stays_where_the_likelihood_can_be_computed():
    def errors(points):
        if (points > 1).any():
            raise np.linalg.LinAlgError
        return np.column_stack([points - 3, np.ones(len(points))])

    assert descend(errors, np.zeros(1), 1e-7).u == pytest.approx(1, abs=1e-3)
    stranded = descend(errors, np.full(1, 2.0), 1e-7)
    assert (stranded.squares, stranded.width, stranded.settled) == (np.inf, np.inf, False)


def test_exact_forecast_is_gaussian_conditioning():
    x = ts.ARMAProcess([0.5], [0.95]).simulate(15, seed=3)
    fit = ts.ARIMA((1, 0, 1)).fit(x)
    mean, matrix = fit.params["mean"], toeplitz(fit.process.autocovariance(18))
    weights = np.linalg.solve(matrix[:15, :15], matrix[:15, 15:]).T
    forecast = fit.forecast(4)
    assert_allclose(forecast.mean, mean + weights @ (x - mean), rtol=1e-7)
    assert_allclose(forecast.stderr**2, np.diag(matrix[15:, 15:] - weights @ matrix[:15, 15:]), rtol=1e-7)
    one_step = mean + np.linalg.solve(matrix[:5, :5], matrix[:5, 5]) @ (x[:5] - mean)
    assert fit.fitted.iloc[5] == pytest.approx(one_step)


def test_truncated_forecast_is_the_textbook_recursion():
    x = ts.ARMAProcess([0.5], [0.7]).simulate(20, seed=4)
    fit = ts.ARIMA((1, 0, 1)).fit(x)
    phi, theta, mean = fit.params
    shock = last = 0.0
    for value in x - mean:
        shock, last = value - phi * last - theta * shock, value
    forecast = fit.forecast(2, method="truncated")
    assert_allclose(forecast.mean - mean, np.array([1, phi]) * (phi * last + theta * shock))
    assert_allclose(forecast.stderr**2, fit.sigma2 * np.array([1, 1 + (phi + theta) ** 2]))


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1.0), (0.0, 1e9), (0.0, 1e-6), (5.0, -2.0)])
def test_results_do_not_depend_on_units(shift, scale):
    y = ts.datasets.load("lh")
    plain, moved = (ts.ARIMA((1, 0, 1)).fit(x) for x in (y, shift + scale * y))
    assert_allclose(moved.params.iloc[:2], plain.params.iloc[:2], atol=1e-4)
    assert_allclose(moved.stderr, plain.stderr * [1, 1, abs(scale)], rtol=1e-3)
    assert moved.loglik == pytest.approx(plain.loglik - len(y) * np.log(abs(scale)), abs=1e-4)
    assert_allclose((moved.forecast(3).mean - shift) / scale, plain.forecast(3).mean, atol=1e-4)


def test_simulated_futures_have_the_forecast_mean_and_spread():
    fit = ts.ARIMA((0, 1, 1), (0, 1, 1, 12)).fit(np.log(ts.datasets.load("airpassengers")))
    forecast, paths = fit.forecast(24), fit.simulate(24, 20_000, shocks="bootstrap", seed=1)
    assert str(paths.index[0]) == "1961-01"
    assert (np.abs(paths.mean(axis=1) - forecast.mean) < 0.03 * forecast.stderr).all()
    assert_allclose(paths.std(axis=1), forecast.stderr, rtol=0.03)
    assert paths.equals(fit.simulate(24, 20_000, shocks="bootstrap", seed=1))


def test_a_warm_refit_reaches_the_same_optimum_sooner():
    y = ts.datasets.load("lakehuron")
    warm, cold = ts.ARIMA((1, 0, 1)).fit(y.iloc[:-1]).refit(y), ts.ARIMA((1, 0, 1)).fit(y)
    assert warm.loglik == pytest.approx(cold.loglik, abs=1e-5)
    assert warm.convergence.evaluations < cold.convergence.evaluations


def test_the_higher_end_of_the_ridge_is_found():
    """White noise has peaks at both ends of the ridge θ = −φ. A grid over the whole square must find no better."""
    grid = np.linspace(-0.98, 0.98, 25)
    for x in ts.white_noise(200, paths=6, seed=3).T:
        best = max(ts.arma_loglik(ts.ARMAProcess([a], [b]), x, profile=True) for a in grid for b in grid)
        assert ts.ARIMA((1, 0, 1), mean=False).fit(x).loglik >= best - 1e-6


def test_a_start_that_is_still_climbing_is_not_dropped():
    """Five AR terms can hold a trend and two seasonal harmonics, on a peak 200 higher than the ones found quickly."""
    fit = ts.ARIMA((5, 0, 5)).fit(ts.datasets.load("co2"))
    periods = 2 * np.pi / np.angle(fit.process.ar_roots[fit.process.ar_roots.imag > 0])
    assert_allclose(np.sort(periods), [6, 12], rtol=0.02)


def test_an_ma_root_on_the_boundary_is_reached_and_reported():
    fit = ts.ARIMA((0, 1, 1)).fit(ts.white_noise(200, seed=0))
    assert fit.params["ma1"] == pytest.approx(-1, abs=2e-3)
    assert "differenced" in fit.notes[0]


def test_an_exact_forecast_from_a_repeated_unit_root_is_refused_in_words():
    fit = ts.ARIMA((3, 0, 1), method="css").fit(ts.datasets.load("lh"))
    edge = replace(fit, params=pd.Series([3.0, -3.0, 1.0, 0.5, 0.0], fit.params.index))
    with pytest.raises(ts.InputError, match="repeated unit root"):
        edge.forecast(3)
    assert np.isfinite(edge.forecast(3, method="truncated").stderr).all()


def test_a_search_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("tsedu.models.arima.descent.MAX_STEPS", 1)
    monkeypatch.setattr("tsedu.models.arima.estimation.Problem._slide", lambda self, u, budget: (u, 0))
    with pytest.warns(ts.TseduWarning, match="did not converge"):
        fit = ts.ARIMA((2, 0, 2)).fit(np.log(ts.datasets.load("lynx")))
    assert not fit.convergence.converged
    assert "did not converge" in repr(fit)


def test_a_fit_shows_its_equation_and_keeps_names_as_text():
    y = ts.datasets.load("lakehuron")
    assert "(1 - 0.7449 B)(X_t - 579.1) = (1 + 0.3206 B)W_t" in repr(ts.ARIMA((1, 0, 1)).fit(y))
    shown = ts.ARIMA((1, 0, 0)).fit(y, pd.DataFrame({"<b>$x": np.arange(98)}))._repr_markdown_()
    assert "<b>" not in shown
    assert shown.count("$") == 2


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: ts.ARIMA((1, 1)), r"\(p, d, q\)"),
        (lambda: ts.ARIMA((1000, 0, 0)), "from 0 to 40"),
        (lambda: ts.ARIMA((0, 1, 0), mean=True), "drift=True"),
        (lambda: ts.ARIMA(method="ml"), "Did you mean 'mle'"),
        (lambda: ts.ARIMA((2, 0, 2)).fit([1, 3, 2, 5]), "at least 8 observations, but 4"),
        (lambda: ts.ARIMA((1, 0, 0)).fit([2.0] * 30), "constant"),
        (lambda: ts.ARIMA((1, 1, 0)).fit(np.arange(30)), "straight line"),
        (lambda: ts.ARIMA().fit([1, 3, 2, 5]).forecast(10**7), "horizon"),
        (lambda: ts.ARIMA().fit([1, 3, 2, 5]).simulate(100, 10**7), "too many"),
        (lambda: ts.ARIMA().fit([1, 3, 2, 5, 4], [1, 2, 3, 5, 8]).forecast(2), "next 2 values"),
        (lambda: ts.ARIMA().fit([1, 3, 2, 5, 4], [1, 2, 3]), "needs 5 rows"),
    ],
)
def test_bad_requests_are_explained(attempt, message):
    with pytest.raises(ts.InputError, match=message):
        attempt()
