"""One process's claim on a walker, without file locks, which shared file systems often break.

A claim is a file that names its holder, who touches it every few seconds. It is dead if that
process has gone from this machine, or if the file has not been touched for `LEASE` seconds.
Claims are numbered and created exclusively, so of two successors only one gets the next.
"""

import contextlib
import json
import logging
import os
import secrets
import socket
import tempfile
import threading
import time
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from openfes.core.errors import OpenFESError

logger = logging.getLogger(__name__)

LEASE = 60.0  # seconds
_BEATS = 15  # in a lease


def _machine() -> str:
    """The same for all processes that see each other's process IDs."""
    names = [socket.gethostname()]
    with contextlib.suppress(OSError):
        names.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
        names.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(names)


@dataclass(frozen=True)
class Holder:
    """What a claim's file says. `facts` is empty if it was never written in full."""

    path: Path
    facts: dict[str, Any]
    touched: float  # by the file system's clock

    @classmethod
    def read(cls, path: Path) -> "Holder | None":
        try:
            with path.open("rb") as file:  # opening makes NFS ask the server, as stat would not
                touched, text = os.fstat(file.fileno()).st_mtime, file.read()
        except FileNotFoundError:
            return None
        try:
            return cls(path, dict(json.loads(text)), touched)
        except (TypeError, ValueError):
            return cls(path, {}, touched)

    def __str__(self) -> str:
        return f"process {self.facts.get('pid', '?')} on {self.facts.get('host', 'another host')}"

    def alive(self, now: float) -> bool | None:
        """None if only waiting can tell."""
        facts, run = self.facts, self.path.parent.resolve()
        if facts and facts.get("path") != str(run) and facts.get("inode") != run.stat().st_ino:
            return False  # it came along with a copy of the run
        if facts.get("machine") == _machine():
            try:
                process = psutil.Process(facts["pid"])
                if process.status() == psutil.STATUS_ZOMBIE:
                    return False
                if process.create_time() == facts["started"]:
                    return True
            except psutil.NoSuchProcess:
                return False
            except psutil.Error:
                pass
        return False if now - self.touched > LEASE else None


def holders(run: Path, walker: int) -> list[Holder]:
    return [h for path in run.glob(f".walker-{walker}.claim-*") if (h := Holder.read(path))]


class Claim:
    """Takes a walker, or raises if a live process has it."""

    def __init__(self, run: Path, walker: int) -> None:
        self._name = f"walker {walker} of {run}"
        earlier = holders(run, walker)
        for holder in earlier:
            if _lives(holder):
                raise self._taken(holder)
        numbers = [holder.path.name.rpartition("-")[2] for holder in earlier]
        number = 1 + max((int(text) for text in numbers if text.isdecimal()), default=0)
        facts = {
            "host": socket.gethostname(),
            "machine": _machine(),
            "pid": os.getpid(),
            "started": psutil.Process().create_time(),
            "path": str(run.resolve()),
            "inode": run.stat().st_ino,
            "token": secrets.token_hex(8),
        }
        self._lease = lease = _Lease(run.resolve() / f".walker-{walker}.claim-{number}", facts)
        try:
            lease.create()
        except FileExistsError:
            raise self._taken(Holder.read(lease.path)) from None
        self.release = weakref.finalize(self, lease.end)
        for holder in holders(run, walker):
            if holder in earlier:
                holder.path.unlink(missing_ok=True)
            elif holder.facts != facts:  # it came, or woke, while this process was looking
                self.release()
                raise self._taken(holder)
        threading.Thread(target=lease.beat, daemon=True).start()

    def check(self) -> None:
        """Call before writing. It costs a look at the clock, unless the process was held up."""
        if not 0 <= time.time() - self._lease.renewed < LEASE / 2 and not self._lease.renew():
            raise OpenFESError(
                f"another process has taken over {self._name}, or the directory was moved. "
                "This one stopped without writing more. `openfes status` shows who has it."
            )

    def _taken(self, holder: Holder | None) -> OpenFESError:
        return OpenFESError(
            f"another simulation is writing {self._name}: {holder or 'it has just started'}. Wait "
            "for it, stop it (in Python, call its close()), or choose another walker or output "
            "directory."
        )


class _Lease:
    """The file itself. It is apart from the claim so that its thread does not keep that alive."""

    def __init__(self, path: Path, facts: dict[str, Any]) -> None:
        self.path, self._facts, self._ended = path, facts, threading.Event()
        self.renewed = time.time()

    def create(self) -> None:
        descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        try:
            with os.fdopen(descriptor, "w") as file:
                json.dump(self._facts, file)
        except BaseException:
            self.path.unlink()
            raise

    def renew(self) -> bool:
        asked = time.time()
        if ours := self._is_ours():
            os.utime(self.path)
        self.renewed = asked if ours else 0.0
        return ours

    def beat(self) -> None:
        while not self._ended.wait(LEASE / _BEATS):
            with contextlib.suppress(OSError):  # if it lasts, `Claim.check` meets it too
                self.renew()

    def end(self) -> None:
        self._ended.set()
        with contextlib.suppress(OSError):
            if os.getpid() == self._facts["pid"] and self._is_ours():  # not in a forked child
                self.path.unlink()

    def _is_ours(self) -> bool:
        holder = Holder.read(self.path)
        return holder is not None and holder.facts == self._facts


def _lives(holder: Holder) -> bool:
    """Watch a claim until it is touched, or its lease runs out."""
    with tempfile.TemporaryFile(dir=holder.path.parent) as probe:  # the nodes' clocks may differ
        now = os.fstat(probe.fileno()).st_mtime
    now, started = max(now, holder.touched), time.monotonic()
    if holder.alive(now) is None:
        logger.info("Waiting up to %g s to see whether %s still runs.", LEASE, holder)
    while (alive := holder.alive(now + time.monotonic() - started)) is None:
        time.sleep(LEASE / _BEATS / 10)
        if (again := Holder.read(holder.path)) != holder:
            return again is not None
    return alive
