"""The manual's backup, taken as written while jobs and files come and go."""
import itertools
import os
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

from support.daemon import PATIENCE, ROOT, Daemon, make_job, wait_until
from support.uploads import array_file

FIELD = "/fields/displacement.npy"


def test_a_backup_under_load_ends_and_restores_all_that_was_accepted(tmp_path):
    manual = (ROOT / "docs/operations.md").read_text()
    (recipe,) = [
        block for block in re.findall(r"```sh\n(.*?)```", manual, re.S) if "BACKUP" in block
    ]
    jobs, files, done = [], [], threading.Event()

    def work(daemon, number):
        for seed in itertools.count(number, 2):
            if done.is_set():
                return
            jobs.append(daemon.submit(make_job(probes=[[0.5, 0.5]] * 200)))
            files.append((daemon.upload(array_file(seed)), seed))
            daemon.delete(daemon.solve(make_job())["links"]["self"])

    backup = tmp_path / "restored/data"
    backup.mkdir(parents=True)
    with Daemon(tmp_path / "live") as daemon, ThreadPoolExecutor(2) as threads:
        truth = daemon.get(daemon.solve(make_job())["links"]["self"] + FIELD).body
        working = [threads.submit(work, daemon, number) for number in range(2)]
        try:
            wait_until(lambda: len(files) >= 20 or any(each.done() for each in working), "load")
            accepted, uploaded = list(jobs), list(files)
            folders = {"DATA": daemon.data, "DATABASE": daemon.data, "BACKUP": backup}
            subprocess.run(
                ["sh", "-ec", recipe], env=os.environ | folders, check=True, timeout=PATIENCE
            )
        finally:
            done.set()
        for future in working:
            future.result()

    with Daemon(tmp_path / "restored") as daemon:
        for job in accepted:
            assert daemon.finish(daemon.reread(job))["status"] == "succeeded"
            assert daemon.get(job["links"]["self"] + FIELD).body == truth
        for document, seed in uploaded:
            assert daemon.reread(document) == document
            assert daemon.get(document["links"]["content"]).body == array_file(seed)
