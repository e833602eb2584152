"""A real one-node Slurm on free loopback ports."""
import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from support.daemon import PATIENCE, wait_until

PATH = os.environ["PATH"] + ":/usr/sbin"
PROGRAMS = ["munged", "mungekey", "slurmctld", "slurmd", "sbatch", "squeue", "scancel"]

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.sock
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=1
MpiDefault=none
MailProg=/bin/true
MessageTimeout=5
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=2000
PartitionName=main Nodes={host} Default=YES State=UP
PartitionName=lab Nodes={host} State=UP
"""


def is_installed():
    return all(shutil.which(program, path=PATH) for program in PROGRAMS)


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


class Cluster:
    def __enter__(self):
        # munged wants a short path, all of which everyone may enter.
        self.folder = Path(tempfile.mkdtemp(prefix="perinav-slurm-"))
        self.folder.chmod(0o755)
        self.env = {"PATH": PATH, "SLURM_CONF": str(self.folder / "slurm.conf")}
        self.processes = {}
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def start(self):
        folder, host = self.folder, socket.gethostname().split(".")[0]
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=host, ports=free_ports(2), user=getpass.getuser(), folder=folder
            )
        )
        for name in ("state", "spool"):
            (folder / name).mkdir()
        self.call("mungekey", "--create", "--keyfile", folder / "munge.key")
        files = {"key-file": "key", "socket": "sock", "pid-file": "pid", "seed-file": "seed"}
        self.launch("munged", "-F", *(f"--{flag}={folder}/munge.{n}" for flag, n in files.items()))
        wait_until((folder / "munge.sock").exists, "munged")
        self.launch("slurmctld", "-D", "-c")
        self.launch("slurmd", "-D")
        wait_until(self.is_idle, "the node to register")

    def is_idle(self):
        for name, process in self.processes.items():
            assert process.poll() is None, (self.folder / f"{name}.log").read_text()
        return self.call("sinfo", "--noheader", "--format=%t", check=False).strip() == "idle"

    def __exit__(self, *_):
        for name in reversed(list(self.processes)):
            self.halt(name)
        shutil.rmtree(self.folder)

    def launch(self, name, *flags):
        with (self.folder / f"{name}.log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                [name, *flags], env=self.env, stdout=log, stderr=log
            )

    def halt(self, name):
        process = self.processes.pop(name)
        process.terminate()
        process.wait(PATIENCE)

    def call(self, *words, check=True):
        ended = subprocess.run(words, env=self.env, capture_output=True, text=True)
        assert ended.returncode == 0 or not check, ended.stderr
        return ended.stdout

    def jobs(self, job_id, fields="%T"):
        """A line for every Slurm job that was ever made of this job of perinav's."""
        words = ["squeue", "--noheader", "--states=all", f"--name=perinav-{job_id}"]
        return self.call(*words, f"--format={fields}").splitlines()

    def drain(self):
        self.call("scancel", "--me")
        wait_until(lambda: not self.call("squeue", "--noheader"), "the queue to empty")
