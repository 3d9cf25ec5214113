import contextlib
import os
import signal
import subprocess
import sys

import mdtraj
import numpy as np
from helpers import ROOT

from openfes.analysis.runs.reader import StoredRun
from openfes.store.checkpoint import Checkpoint


def test_50_kills_and_a_full_disk_lose_and_double_nothing(tmp_path):
    command = [sys.executable, ROOT / "tests/support/killer.py", tmp_path]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as killer:
        try:
            assert killer.wait(300) == 0
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(killer.pid, signal.SIGKILL)
        last = int(killer.stdout.read())
    walkers = StoredRun(tmp_path).walkers
    hills = np.concatenate([walker.streams["hills-0"].read() for walker in walkers])
    for walker in walkers:
        directory = tmp_path / f"walker-{walker.number}"
        for name, first, stride in (
            ("samples", 10, 10),
            ("extended", 10, 10),
            ("hills-0", 600, 100),
        ):
            assert walker.streams[name].read()[:, 0].tolist() == list(
                range(first, last + 1, stride)
            )
        frames = mdtraj.load(directory / "trajectory.dcd", top=tmp_path / "start.pdb")
        assert len(frames) == last // 100
        states = Checkpoint.load(directory / "checkpoint.npz").states
        assert states["abf"]["counts"].sum() == 2 * last // 10
        # A hill of unit height and a twentieth of the range has this mean over the torus.
        volume = states["bias"]["table0"][:-3, :-3].mean() / (2 * np.pi / 20**2)
        np.testing.assert_allclose(volume, hills[:, -1].sum(), rtol=1e-9)
