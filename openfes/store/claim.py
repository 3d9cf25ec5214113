"""One process's claim on a walker, without file locks, which shared file systems often break.

A claim is a file that names the process that holds it. That process touches the file every few
seconds. The claim is dead if the process ran on this machine and has ended, or if the file has not
been touched for `LEASE` seconds. Claims are numbered, and their files are created exclusively. So
if two processes try to succeed a dead claim, only one of them gets the next number.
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
from openfes.core.files import machine

logger = logging.getLogger(__name__)

LEASE = 60.0  # seconds for which a claim holds without being touched
_RENEWALS_PER_LEASE = 15  # how often the holder touches its claim within one lease


@dataclass(frozen=True)
class Holder:
    """The process that a claim's file names. `facts` is empty if the file is incomplete."""

    path: Path
    facts: dict[str, Any]
    touched: float  # when the file was last touched, in seconds by the file system's clock

    @classmethod
    def read(cls, path: Path) -> "Holder | None":
        """Read the file of a claim, or return None if the file has gone."""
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
        """Return whether the holder still runs, or None if only waiting can tell.

        `now` is the time in seconds, by the same clock as `touched`.
        """
        facts, run = self.facts, self.path.parent.resolve()
        if facts and facts.get("path") != str(run) and facts.get("inode") != run.stat().st_ino:
            return False  # the claim came along with a copy of the run
        if facts.get("machine") == machine():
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


def holders(run: Path, walker: int | None = None) -> list[Holder]:
    """Return the holder of each claim on a walker, or on any walker, whether alive or dead."""
    paths = run.glob(f".walker-{'*' if walker is None else walker}.claim-*")
    return [holder for path in paths if (holder := Holder.read(path))]


class Claim:
    """This process's sole right to write the files of one walker.

    Creating a claim raises an `OpenFESError` if a live process holds the walker, and may wait up to
    `LEASE` seconds to find out. The claim ends when `release()` is called, when the claim is
    garbage collected, or when Python exits.

    `intent` is a fingerprint of a run that has no `run.json` yet. Two runs cannot then begin in one
    directory by claiming different walkers.
    """

    def __init__(self, run: Path, walker: int, intent: str | None = None) -> None:
        self._name = f"walker {walker} of {run}"
        earlier = holders(run, walker)
        for holder in earlier:
            if _wait_for_sign_of_life(holder):
                raise self._taken(holder)
        numbers = [holder.path.name.rpartition("-")[2] for holder in earlier]
        number = 1 + max((int(text) for text in numbers if text.isdecimal()), default=0)
        facts = {
            "host": socket.gethostname(),
            "machine": machine(),
            "pid": os.getpid(),
            "started": psutil.Process().create_time(),
            "path": str(run.resolve()),
            "inode": run.stat().st_ino,
            "intent": intent,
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
            elif holder.facts != facts:  # another process claimed or renewed in the meantime
                self.release()
                raise self._taken(holder)
        threading.Thread(target=lease.keep_renewing, daemon=True).start()
        for holder in holders(run) if intent else ():
            if holder.facts.get("intent") not in (None, intent) and _wait_for_sign_of_life(holder):
                self.release()
                raise OpenFESError(
                    f"another simulation is writing a run with other settings in {run}: {holder}. "
                    "Choose another output directory."
                )

    def check(self) -> None:
        """Raise an `OpenFESError` if the claim has been lost. Call this before each write.

        It only reads the clock, unless the process was held up for half a lease or more.
        """
        if not 0 <= time.time() - self._lease.renewed < LEASE / 2 and not self._lease.renew():
            raise OpenFESError(
                f"another process has taken over {self._name}, or the directory was moved. "
                "This process stopped without writing more. `openfes status` shows which process "
                "has the walker."
            )

    def _taken(self, holder: Holder | None) -> OpenFESError:
        return OpenFESError(
            f"another simulation is writing {self._name}: {holder or 'it has just started'}. Wait "
            "for it, stop it (in Python, call its close()), or choose another walker or output "
            "directory."
        )


class _Lease:
    """The file of a claim, and its renewal.

    It is separate from `Claim`, so that the renewing thread does not keep the claim from being
    garbage collected.
    """

    def __init__(self, path: Path, facts: dict[str, Any]) -> None:
        self.path, self._facts, self._ended = path, facts, threading.Event()
        self.renewed = time.time()

    def create(self) -> None:
        """Create the file, or raise `FileExistsError` if another process has taken its number."""
        descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        try:
            with os.fdopen(descriptor, "w") as file:
                json.dump(self._facts, file)
        except BaseException:
            self.path.unlink()
            raise

    def renew(self) -> bool:
        """Touch the file if it is still this claim's file, and return whether it is."""
        asked = time.time()
        if ours := self._is_ours():
            os.utime(self.path)
        self.renewed = asked if ours else 0.0
        return ours

    def keep_renewing(self) -> None:
        """Touch the file at intervals until the lease ends. This runs in its own thread."""
        while not self._ended.wait(LEASE / _RENEWALS_PER_LEASE):
            with contextlib.suppress(OSError):  # `Claim.check` reports an error that persists
                self.renew()

    def end(self) -> None:
        """Stop renewing, and delete the file if it is still this claim's file."""
        self._ended.set()
        with contextlib.suppress(OSError):
            if os.getpid() == self._facts["pid"] and self._is_ours():  # not in a forked child
                self.path.unlink()

    def _is_ours(self) -> bool:
        holder = Holder.read(self.path)
        return holder is not None and holder.facts == self._facts


def _wait_for_sign_of_life(holder: Holder) -> bool:
    """Return whether a holder is alive, by waiting until it touches its claim or its lease ends."""
    with tempfile.TemporaryFile(dir=holder.path.parent) as probe:  # the nodes' clocks may differ
        now = os.fstat(probe.fileno()).st_mtime
    now, started = max(now, holder.touched), time.monotonic()
    if holder.alive(now) is None:
        logger.info("Waiting up to %g s to see whether %s still runs.", LEASE, holder)
    while (alive := holder.alive(now + time.monotonic() - started)) is None:
        time.sleep(LEASE / _RENEWALS_PER_LEASE / 10)
        if (again := Holder.read(holder.path)) != holder:
            return again is not None
    return alive
