import gc
import json
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import dipeptide_simulation, snapshot

from openfes.core.errors import OpenFESError
from openfes.store import claim
from openfes.store.claim import Claim, holders


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(claim, "LEASE", 1.5)


def from_another_node(run, age):
    facts = {"host": "node7", "machine": "node7", "pid": os.getpid(), "path": str(run.resolve())}
    path = run / ".walker-0.claim-4"
    path.write_text(json.dumps(facts))
    os.utime(path, (time.time() - age,) * 2)
    return path


def test_a_live_holder_on_another_node_keeps_its_walker(tmp_path, brief, monkeypatch):
    first = Claim(tmp_path, 0)
    monkeypatch.setattr(claim, "machine", lambda: "another node")
    with pytest.raises(OpenFESError, match=f"walker 0 of .*: process {os.getpid()} on"):
        Claim(tmp_path, 0)
    first.check()
    Claim(tmp_path, 1).release()
    first.release()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("age", [1.0, 1e6])
def test_a_dead_node_blocks_for_no_longer_than_the_lease(tmp_path, brief, age):
    path = from_another_node(tmp_path, age)
    successor = Claim(tmp_path, 0)
    assert not path.exists()
    assert [holder.path.name for holder in holders(tmp_path, 0)] == [".walker-0.claim-5"]
    successor.release()


def test_a_claim_that_was_never_written_runs_out(tmp_path, monkeypatch):
    monkeypatch.setattr(claim, "LEASE", 0.2)
    (tmp_path / ".walker-0.claim-1").touch()
    Claim(tmp_path, 0).release()
    assert not list(tmp_path.iterdir())


def test_of_many_successors_one_wins(tmp_path):
    def take(run):
        gate.wait()
        try:
            return Claim(run, 0)
        except OpenFESError:
            return None

    for attempt in range(20):
        (run := tmp_path / str(attempt)).mkdir()
        from_another_node(run, 1e6)
        gate = threading.Barrier(8)
        with ThreadPoolExecutor(8) as pool:
            (winner,) = filter(None, pool.map(take, [run] * 8))
        winner.release()


def test_a_holder_that_was_taken_for_dead_writes_nothing_more(tmp_path):
    frozen = dipeptide_simulation(tmp_path)
    frozen.step(100)
    holders(tmp_path, 0)[0].path.unlink()
    frozen.walker.store.claim._lease.renewed -= claim.LEASE
    with dipeptide_simulation(tmp_path) as successor:
        successor.step(300)
        before = snapshot(tmp_path)
        with pytest.raises(OpenFESError, match="another process has taken over walker 0"):
            frozen.step(100)
        assert snapshot(tmp_path) == before


def test_a_copy_of_a_live_run_and_a_forgotten_simulation_are_free(tmp_path):
    forgotten = dipeptide_simulation(tmp_path / "run")
    shutil.copytree(tmp_path / "run", tmp_path / "copy")
    dipeptide_simulation(tmp_path / "copy").close()
    assert holders(tmp_path / "run", 0)
    del forgotten
    gc.collect()
    assert not holders(tmp_path / "run", 0)
