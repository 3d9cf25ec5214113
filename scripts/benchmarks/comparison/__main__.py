"""The comparisons of Mones's figures 3 to 7 and Cuendet's errors, with other tools beside ours.

pip install openmm-opes ufedmm
python -m scripts.benchmarks.comparison [--figures docs]

It prints tables, and draws the pictures of docs/accuracy.md. Each run's curve is kept in
the work directory, so the script can be stopped and started again.

`flat` has the answer as its bias, so it is only a yardstick. Blue moon stays on its windows, so its
share of the bins and its global error say nothing about its surface.
"""

import json
import logging
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from scripts.benchmarks.comparison import oscillator, ours, rivals
from scripts.benchmarks.comparison.curves import DIPEPTIDE, TRIPEPTIDE, Point, System
from scripts.support.runs import parser
from scripts.support.targets import Targets

Results = dict[str, list[list[Point]]]  # by label, then by seed and time

TITLES = {
    "explored": "bins entered (%)",
    "rms": "RMS error (kcal/mol)",
    "global": "global error (kcal/mol)",
    "local": "local error (kcal/mol)",
}


def kept(path: Path, compute: Callable[[], Any]) -> Any:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(compute()))
    return json.loads(path.read_text())


def gather(system: System, work: Path) -> Results:
    runs = [
        kept(
            work / f"{system.name}-{recipe}-{seed}.json", partial(ours.curves, system, recipe, seed)
        )
        for recipe in ours.recipes(system)
        for seed in system.seeds
    ]

    def rival(name: str, choice: int, seed: int) -> dict:
        return kept(
            work / f"{name}-{choice}-{seed}.json", partial(rivals.curves, name, choice, seed)
        )

    for name, choices in rivals.SETTINGS.items() if system is DIPEPTIDE else ():
        finals = [rival(name, n, system.seeds[0])[name][-1]["rms"] for n in range(len(choices))]
        best = int(np.argmin(finals))
        print(f"{name} does best with {choices[best]}, of", *np.round(finals, 2), flush=True)
        runs += [rival(name, best, seed) for seed in system.seeds]
    results: Results = defaultdict(list)
    for run in runs:
        for label, points in run.items():
            results[label].append(points)
    return results


def mean(seeds: list[list[Point]], key: str) -> np.ndarray:
    return np.mean([[point.get(key, np.nan) for point in points] for points in seeds], axis=0)


def print_table(system: System, results: Results) -> None:
    shown = (
        ("explored", -2),
        ("explored", -1),
        ("rms", -2),
        ("rms", -1),
        ("global", -1),
        ("local", -1),
    )
    print(f"\n| {system.name} |", *(f"{key}, {system.times[at]} ps |" for key, at in shown))
    for label, seeds in results.items():
        cells = [(mean(seeds, key)[at], key == "explored") for key, at in shown]
        texts = ["" if np.isnan(v) else f"{v:.0f} %" if share else f"{v:.2f}" for v, share in cells]
        print(f"| {label} | {' | '.join(texts)} |", flush=True)


def draw(system: System, results: Results, order: list[str], path: Path) -> None:
    keys = list(TITLES)[: 4 if system is DIPEPTIDE else 2]
    figure = Figure((10.5, 0.4 + 1.75 * len(keys)), layout="constrained")
    panels = figure.subplots(len(keys) // 2, 2).ravel()
    colours = ["k", *colormaps["tab10"].colors, *colormaps["Dark2"].colors[3:]]
    for panel, key in zip(panels, keys, strict=True):
        for label, seeds in results.items():
            style = "--s" if label in rivals.SETTINGS else ":^" if "UFED" in label else "-o"
            look = {"color": colours[order.index(label)], "lw": 2.6 if label == "auto" else 1.3}
            panel.plot(system.times, mean(seeds, key), style, ms=3.5, label=label, **look)
        panel.set(xscale="log", yscale="linear" if key == "explored" else "log")
        panel.set(xlabel="simulated time (ps)", ylabel=TITLES[key])
        panel.set_xticks(system.times, map(str, system.times))
        panel.tick_params(which="minor", labelbottom=False, labelleft=False)
        if key != "explored":
            panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(path, dpi=100)


def draw_oscillator(errors: dict[str, list[list[float]]], path: Path) -> None:
    figure = Figure((10.5, 3.2), layout="constrained")
    panels = figure.subplots(1, len(errors), sharey=True)
    for panel, (name, rows) in zip(panels, errors.items(), strict=True):
        print(f"{name}, by ratio and angle:\n{np.round(rows, 3)}")
        for ratio, row in zip(oscillator.RATIOS, rows, strict=True):
            panel.semilogy(oscillator.ANGLES, row, "o-", ms=3.5, label=f"σ₁/σ₂ = {ratio}")
        panel.set(title=name, xlabel="angle (°)", ylim=(1e-3, 3))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("RMS error (kT)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(path, dpi=100)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--figures", type=Path, default=Path("docs"))
    arguments, targets = options.parse_args(), Targets()
    logging.getLogger("openfes").setLevel(logging.ERROR)  # short runs are meant to be poor
    work, order = arguments.work / "comparison", []
    for system in (DIPEPTIDE, TRIPEPTIDE):
        results = gather(system, work)
        order = order or list(results)
        print_table(system, results)
        draw(system, results, order, arguments.figures / f"comparison-{system.name}.png")
        finals = {label: mean(seeds, "rms")[-1] for label, seeds in results.items()}
        others = [value for label, value in finals.items() if label not in ("auto", "flat")]
        targets.check(
            "auto's last error over the best other", finals["auto"] / np.nanmin(others), most=1
        )
    errors = kept(work / "oscillator.json", oscillator.errors)
    draw_oscillator(errors, arguments.figures / "comparison-oscillator.png")
    targets.finish()


if __name__ == "__main__":
    main()
