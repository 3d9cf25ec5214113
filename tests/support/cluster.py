"""A real Slurm of one node, on the loopback interface."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

SEARCHED = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
MISSING = [
    name for name in ("slurmctld", "slurmd", "sbatch") if not shutil.which(name, path=SEARCHED)
]

CONFIG = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000 State=UNKNOWN
PartitionName=work Nodes=ALL Default=YES PriorityTier=1 GraceTime=30
PartitionName=urgent Nodes=ALL PriorityTier=2
"""


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


@contextmanager
def running_slurm(home, monkeypatch):
    with ExitStack() as stack:
        ports = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        ports = [port.getsockname()[1] for port in ports]
    host = socket.gethostname().partition(".")[0]
    (home / "spool").mkdir(parents=True)
    text = CONFIG.format(host=host, ports=ports, user=getpass.getuser(), home=home)
    (home / "slurm.conf").write_text(text)
    for name in [name for name in os.environ if name.startswith(("SLURM", "SBATCH"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    daemons = [
        subprocess.Popen([shutil.which(name, path=SEARCHED), "-D"], **quiet)
        for name in ("slurmctld", "slurmd")
    ]
    try:
        wait_until(lambda: slurm("sinfo", "-h", "-o", "%T") == "idle", 60)
        yield
    finally:
        slurm("scancel", "--signal=KILL", "--full", f"--user={getpass.getuser()}")
        for daemon in daemons:
            daemon.kill()
            daemon.wait()
