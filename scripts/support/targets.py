"""Judging figures against their targets."""

import platform
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import openmm

from scripts.support.runs import parser


class Targets:
    """Prints each figure beside its target. The script fails if any is missed."""

    def __init__(self) -> None:
        self.missed = 0
        print(f"{machine()}; OpenMM {openmm.__version__}", flush=True)

    def check(self, name: str, value: float, least: float = -np.inf, most: float = np.inf) -> None:
        bounds = [f"≥ {least:g}"] * (least > -np.inf) + [f"≤ {most:g}"] * (most < np.inf)
        met = least <= value <= most
        self.missed += not met
        verdict = "met" if met else "MISSED"
        print(f"{name}: {value:.3g} (target {' and '.join(bounds)}: {verdict})", flush=True)

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)


def run_parts(
    description: str | None, parts: Mapping[str, Callable[[Path, Targets], None]]
) -> None:
    """Run the parts of a benchmark that the command line names, or else all of them."""
    options = parser(description)
    options.add_argument("parts", nargs="*", default=list(parts))
    arguments, targets = options.parse_args(), Targets()
    for name in arguments.parts:
        parts[name](arguments.work, targets)
    targets.finish()


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{len(names)} × {names[0]}" if names else platform.processor()
