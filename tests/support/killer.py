"""Kills two walkers at random moments, and lets them finish. It is run as a script.

Forking from a process that has imported everything makes each start quick.
"""

import os
import random
import resource
import signal
import sys
import time
import traceback
from pathlib import Path

from helpers import dynamics, peptide, phi_psi

import openfes
from openfes.core.errors import OpenFESError
from openfes.store.progress import WalkerProgress

KILLS, FULL_DISK = 50, 3
RUN, BUILT = Path(sys.argv[1]), peptide()


def opened(number):
    return openfes.create_simulation(
        BUILT.topology,
        BUILT.system,
        BUILT.positions,
        phi_psi(),
        directory=RUN,
        method=openfes.WTMEABF(),
        dynamics=dynamics(exchange_interval=0.4, minimize=False),
        trajectory=0.2,
        walker=number,
        walkers=2,
    )


def started(number, last=10**9, room=None):
    """The process's ID, and a pipe that ends once it has resumed."""
    resumed, signalling = os.pipe()
    if pid := os.fork():
        os.close(signalling)
        return pid, resumed
    try:
        with opened(number) as simulation:
            os.close(signalling)
            if room:
                resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
            simulation.step(last - simulation.currentStep)
    except OpenFESError as error:
        os._exit(FULL_DISK if "Free some space" in str(error) else print(error, flush=True) or 1)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def ended(pid, resumed):
    os.close(resumed)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


rng = random.Random(1)
running = [started(0), started(1)]
for kill in range(KILLS):
    number = rng.randrange(2)
    if rng.random() < 0.7:  # the others may hit a start
        os.read(running[number][1], 1)
    time.sleep(rng.uniform(0, 0.08))
    os.kill(running[number][0], signal.SIGKILL)
    assert ended(*running[number]) == -signal.SIGKILL, f"resume before kill {kill} failed"
    if kill == KILLS // 2:
        room = (RUN / f"walker-{number}/samples.bin").stat().st_size + 13
        assert ended(*started(number, room=room)) == FULL_DISK
    running[number] = started(number)
for process in running:
    os.read(process[1], 1)
    os.kill(process[0], signal.SIGTERM)
    assert ended(*process) == -signal.SIGTERM
last = (max(WalkerProgress.read(RUN / f"walker-{n}").step for n in (0, 1)) // 1000 + 2) * 1000
for number in (0, 1, 0):
    assert ended(*started(number, last)) == 0
print(last)
