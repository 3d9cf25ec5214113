"""How the throughput grows with walkers, and what an exchange costs in a large run.

    python -m scripts.benchmarks.speed.walkers

The throughput is that of the whole command, from its start to the report. It needs two idle cores.
"""

import compileall
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

import openfes
from openfes.app.running.loading import load_job
from openfes.simulation.dynamics.start import start
from openfes.store.progress import WalkerProgress
from openfes.store.streams import Mark, StreamWriter
from scripts.support.runs import SYSTEMS, parser
from scripts.support.targets import Targets
from scripts.support.timing import command_seconds

NAME, PICOSECONDS, ROUNDS = "alanine-dipeptide", 4000, 3
PEERS = 127


def throughput(directory: Path, walkers: int) -> float:
    """Return the picoseconds that `openfes run` simulates in a second, with the default method."""
    shutil.rmtree(directory, ignore_errors=True)
    seconds = command_seconds(NAME, directory, PICOSECONDS, f"walkers={walkers}")
    return walkers * PICOSECONDS / seconds


def exchange_seconds(directory: Path, lengths: list[int], news: list[int]) -> dict:
    """The best time of an exchange, by the hills that each peer had and by those that are new."""
    changes = {"walkers": PEERS + 1, "output.directory": str(directory), "method": "metadynamics"}
    work, rng = load_job(SYSTEMS / f"{NAME}.yaml", changes), np.random.default_rng(1)
    with start(work.spec, directory) as simulation:
        homes = [directory / f"walker-{peer}" for peer in range(1, PEERS + 1)]
        for home in homes:
            home.mkdir()
        streams = [StreamWriter(home / "hills-0.bin", Mark()) for home in homes]

        def exchange(count: int) -> float:
            for home, stream in zip(homes, streams, strict=True):
                stream.append(rng.uniform((1, -3, -3, 0), (2, 3, 3, 1e-3), (count, 4)))
                stream.flush()
                WalkerProgress(marks={"hills-0": stream.mark}).post(home)
            started = time.perf_counter()
            simulation.walker.parts.exchange.run(simulation.context, 1)
            return time.perf_counter() - started

        found = {}
        for length in lengths:
            exchange(max(0, length - streams[0].mark.length // 32))
            for count in news:
                found[length, count] = min(exchange(count) for _ in range(3))
        return found


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--rounds", type=int, default=ROUNDS)
    arguments, targets = options.parse_args(), Targets()
    directory, rounds = arguments.work / "walkers", range(arguments.rounds)
    compileall.compile_dir(Path(openfes.__file__).parent, quiet=1)  # as an installation does
    rates = np.array([[throughput(directory, n) for n in (1, 2)] for _ in rounds])
    print("Picoseconds a second, with one walker and with two:", *rates.round(1).tolist())
    targets.check("Two walkers over one", np.median(rates[:, 1] / rates[:, 0]), least=1.8)
    with tempfile.TemporaryDirectory() as scratch:
        seconds = exchange_seconds(Path(scratch), [100, 100_000], [0, 100, 1000])
    for (length, count), value in seconds.items():
        print(f"{PEERS} peers with {length:,} hills each, {count} new: {1000 * value:.0f} ms")
    ratio = seconds[100_000, 100] / seconds[100, 100]
    targets.check("An exchange, in a run 1000 times as long", ratio, most=1.5)
    targets.finish()


if __name__ == "__main__":
    main()
