"""Time tsedu against statsmodels, statsforecast, arch and R; time its explorers; and see how it grows with n.

    python benchmarks/speed.py [peers] [explorers] [growth] [--only TEXT]

Everything runs on one thread, in turn. A time is the median of repeated calls after one to warm up.
The peers need the "benchmarks" extra; R's forecast and fGarch are timed too if Rscript is on the PATH.
"""

import argparse
import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean, median
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", MPLBACKEND="Agg")  # before numpy


def timed(*calls: Callable[[], Any]) -> list[tuple[float, Any]]:
    """Milliseconds for each call, and its result.

    The calls take ten turns of 0.2 s each, so that a slow spell of the machine falls on all alike.
    One that has used 5 s sits out the remaining turns.
    """
    times: list[list[float]] = [[] for _ in calls]
    results: list[Any] = [None] * len(calls)
    for _ in range(10):
        for number, call in enumerate(calls):
            until = sum(times[number]) + 0.2 if sum(times[number]) < 5 else 0
            while sum(times[number]) < until:
                started = time.perf_counter()
                results[number] = call()
                times[number].append(time.perf_counter() - started)
    return [(1000 * median(own[1:] or own), result) for own, result in zip(times, results, strict=True)]


def timed_in_r(code: str, data: Any) -> str:
    script = f"""suppressMessages({{library(forecast); library(fGarch)}}); x <- scan(commandArgs(TRUE), quiet = TRUE)
    run <- function() suppressWarnings({code}); times <- c()
    while (length(times) < 4 && sum(times) < 5 || sum(times) < 1) {{
        started <- Sys.time(); value <- run(); times <- c(times, as.numeric(Sys.time() - started, units = "secs")) }}
    cat(1000 * median(if (length(times) > 1) times[-1] else times), value)"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x").write_text("\n".join(map(str, data.tolist())))
        Path(folder, "job.R").write_text(script)
        done = subprocess.run(["Rscript", "job.R", "x"], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        return "failed"
    milliseconds, value = done.stdout.split()
    return cell(float(milliseconds), None if value == "NA" else float(value))


def cell(milliseconds: float, loglik: float | None) -> str:
    text = f"{milliseconds:,.0f}" if milliseconds >= 100 else f"{milliseconds:.1f}"
    return text if loglik is None else f"{text} ({loglik:.3f})"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def peers(only: str) -> None:
    """A ratio counts only if tsedu's log-likelihood is no lower than that peer's, to the 0.001 printed."""
    try:
        jobs = importlib.import_module("jobs").all_jobs()
    except ModuleNotFoundError as error:
        sys.exit(f'{error.name} is missing: pip install -e ".[benchmarks]"')
    warnings.simplefilter("ignore")  # the peers warn freely
    header("Job", "tsedu, ms (ℓ)", "Fastest Python peer", "Its ms (ℓ)", "Ratio", "Floor", "R, ms (ℓ)")
    ratios = []
    for job in (job for job in jobs if only in job.name):
        (ours, loglik), *others = timed(job.ours, *job.peers.values())
        results = dict(zip(job.peers, others, strict=True))
        fastest = min(results, key=lambda name: results[name][0])
        theirs, reached = results[fastest]
        lower = loglik is not None and loglik < reached - 1e-3
        ratios += [] if lower else [theirs / ours]
        verdict = " **void: lower ℓ**" if lower else " **miss**" * (theirs / ours < job.floor)
        in_r = timed_in_r(job.r, job.data) if job.r and shutil.which("Rscript") else ""
        row(
            job.name,
            cell(ours, loglik),
            fastest,
            cell(theirs, reached),
            f"{theirs / ours:.1f}{verdict}",
            job.floor,
            in_r,
        )
    if ratios:
        print(f"\nGeometric mean of the {len(ratios)} ratios that count: {geometric_mean(ratios):.1f}")


def _moves(source: Any) -> Iterator[dict[str, Any]]:
    """Ten settings as a student makes them: the first slider a step at a time, or else the first menu's entries."""
    from tsedu.explore import Slider

    sliders = [(name, control) for name, control in source.controls.items() if isinstance(control, Slider)]
    name, control = (sliders or list(source.controls.items()))[0]
    for move in range(1, 11):
        if sliders:
            step = control.widget("", control.value, True).step
            step *= -1 if control.value - control.low > control.high - control.value else 1
            room = int(max(control.value - control.low, control.high - control.value) / abs(step) + 1e-9)
            yield {name: round(control.value + step * (move % (room + 1)), 8)}
        else:
            yield {name: control.extremes[move % len(control.extremes)]}


def explorers(only: str) -> None:
    """A redraw on the kept canvas, against the same function drawing on a new figure, as interact would."""
    import tsedu.explore as package

    found = {
        f"{module.name}.{name}": source
        for module in pkgutil.iter_modules(package.__path__)
        for name, source in vars(importlib.import_module(f"tsedu.explore.{module.name}")).items()
        if isinstance(source, package.Explorer) and source.__module__.endswith(module.name)
    }
    header("Explorer", "Redraw, ms", "New figure, ms", "Ratio", "Updates")
    results = {}
    for name in (name for name in found if only in name):
        source, canvas, times = found[name], package.Canvas(), []
        source.render(canvas)
        for kept in (canvas, None):  # in this order, so that the redraws do not gain from the explorer's caches
            seconds = []
            for settings in _moves(source):
                started = time.perf_counter()
                source.render(kept, **settings)
                seconds.append(time.perf_counter() - started)
            times.append(1000 * median(seconds))
        results[name] = times
        row(
            name,
            f"{times[0]:.0f}",
            f"{times[1]:.0f}",
            f"{times[1] / times[0]:.1f}",
            "on release" if source.slow else "live",
        )
    if results:
        print(
            f"\n{len(results)} explorers: median redraw {median(kept for kept, _ in results.values()):.0f} ms, ", end=""
        )
        print(f"median ratio {median(new / kept for kept, new in results.values()):.1f}")
        print("Over 100 ms:", ", ".join(name for name, (kept, _) in results.items() if kept > 100) or "none")


def _long_jobs(seed: int) -> dict[str, Callable[[int], Any]]:
    """Each job on the first n values of one long series."""
    import numpy as np

    import tsedu as ts

    noise = ts.ARMAProcess([0.7], [0.4]).simulate(100_000, seed=seed)
    walk = ts.random_walk(100_000, sigma2=0.1, start=1000, seed=seed + 1) + ts.white_noise(100_000, seed=seed + 2)
    returns = ts.GARCHProcess(0.1, [0.1], [0.8]).simulate(100_000, seed=seed + 3)
    seasonal = walk * (1 + 0.1 * np.sin(2 * np.pi * np.arange(100_000) / 12))
    return {
        "ACF to lag 40": lambda n: ts.acf(noise[:n], 40),
        "ARMA(1,1) and a forecast": lambda n: ts.ARIMA((1, 0, 1)).fit(noise[:n]).forecast(10),
        "ETS(A,N,N)": lambda n: ts.ETS("ANN").fit(walk[:n]),
        "ETS(M,A,M), period 12": lambda n: ts.ETS("MAM", period=12).fit(seasonal[:n]),
        "GARCH(1,1)": lambda n: ts.GARCH(1, 1).fit(returns[:n]),
        "Kalman filter and smoother": lambda n: ts.StateSpace(1.0, 1.0, 0.1, 1.0).filter(walk[:n]).smoothed,
    }


def _peak_megabytes(call: Callable[[], Any]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def growth(only: str) -> None:
    """Time and peak memory at n = 100,000 against n = 10,000.

    A search takes a few steps more or fewer on each series, so times are means over five. Memory is for the first.
    """
    samples = [_long_jobs(seed) for seed in (1, 11, 21, 31, 41)]
    header("Job", "ms at 10,000", "at 100,000", "Growth", "By series", "MB at 10,000", "at 100,000", "Growth")
    for name in (name for name in samples[0] if only in name):
        pairs = [[partial(jobs[name], n) for n in (10_000, 100_000)] for jobs in samples]
        short, long = zip(*([milliseconds for milliseconds, _ in timed(*pair)] for pair in pairs), strict=True)
        each = [b / a for a, b in zip(short, long, strict=True)]
        times, memory = (
            [f"{value:.1f}" for value in (a, b, b / a)]
            for a, b in ((mean(short), mean(long)), map(_peak_megabytes, pairs[0]))
        )
        row(name, *times, f"{min(each):.1f} to {max(each):.1f}", *memory)


if __name__ == "__main__":
    parts = {"peers": peers, "explorers": explorers, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the rows whose name holds this text")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    for part in arguments.parts or parts:
        parts[part](arguments.only)
