"""--runner slurm, against a real controller and node."""
import os
import re
import shutil
import signal
from pathlib import Path

import pytest

from support.cluster import PATH, Cluster, is_installed
from support.daemon import Daemon, make_job, wait_until
from support.operating import (
    ADA,
    BOB,
    await_progress,
    endless_job,
    is_alive,
    occupy,
    refusal,
    result_folders,
    tokens_flag,
)
from support.series import await_checkpoint, await_frames, files_of, moving_job, series_of
from support.shapes import block, stl

pytestmark = pytest.mark.skipif(not is_installed(), reason="Slurm and MUNGE are not installed")


@pytest.fixture(scope="module")
def running_cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(running_cluster):
    yield running_cluster
    running_cluster.drain()


def serve(cluster, folder, *flags, env=None):
    defaults = ["--runner", "slurm", "--pool-seconds", 0, "--threads", 2, "--slurm-poll", 0.3]
    return Daemon(folder, *defaults, *flags, env={**cluster.env, **(env or {})})


def intercept(folder, program, script):
    """A PATH on which a shell script stands before the real program, which it knows as $real."""
    path = folder / "bin" / program
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'#!/bin/sh\nreal={shutil.which(program)}\ncd "{folder}"\n{script}\n')
    path.chmod(0o755)
    return {"PATH": f"{path.parent}:{PATH}"}


def worker_of(cluster, job):
    (number,) = cluster.jobs(job["id"], "%i")
    pids = [line.split()[0] for line in cluster.call("scontrol", "listpids", number).splitlines()]
    (pid,) = [p for p in pids[1:] if b"batch-job" in Path(f"/proc/{p}/cmdline").read_bytes()]
    return int(pid)


def await_state(cluster, job, state):
    wait_until(lambda: cluster.jobs(job["id"]) == [state], f"the Slurm job to be {state}")


def numbers(daemon, row):
    document = daemon.get(f"/v1/jobs/{row['id']}").json
    fields = daemon.get(document["links"]["files"]["solution.vti"]).body
    return {**document["result"], "seconds": None}, fields


def test_a_sweep_of_twelve_crosses_a_kill_with_each_job_run_once(cluster, server, tmp_path):
    vary = {"/material/poisson": [0.1, 0.2, 0.3, 0.4], "/horizon/ratio": [1, 2, 3]}
    body = {"job": make_job((96, 96), probes=[[0.5, 0.25]]), "vary": vary}
    with serve(cluster, tmp_path) as daemon:
        sweep = daemon.post("/v1/sweeps", body).json
        wait_until(lambda: daemon.reread(sweep)["progress"]["succeeded"], "a first result")
        daemon.kill()
        assert daemon.log.read_text().count("status=succeeded") < 12
        daemon.start()
        rows = daemon.finish(sweep)["rows"]
        local = server.finish(server.post("/v1/sweeps", body).json)["rows"]
        assert [numbers(daemon, row) for row in rows] == [numbers(server, row) for row in local]
    for row in rows:
        await_state(cluster, row, "COMPLETED")


def test_a_kill_during_sbatch_submits_nothing_twice(cluster, tmp_path):
    held = 'echo >> calls; for i in $(seq 3000); do [ -e go ] || sleep 0.1; done; exec $real "$@"'
    env = intercept(tmp_path, "sbatch", held)
    intercept(tmp_path, "squeue", 'echo >> polls; exec $real "$@"')
    with serve(cluster, tmp_path, env=env) as daemon:
        job = daemon.submit(make_job())
        wait_until((tmp_path / "calls").exists, "sbatch to be called")
        daemon.kill()
        daemon.start()
        wait_until(lambda: len((tmp_path / "polls").read_text()) > 4, "a few polls")
        (tmp_path / "go").touch()
        assert daemon.finish(job)["status"] == "succeeded"
    assert (tmp_path / "calls").read_text() == "\n"
    await_state(cluster, job, "COMPLETED")


def test_slurm_is_asked_for_the_estimate_and_sees_no_text_of_the_user_s(cluster, tmp_path):
    flags = ["--slurm-partition", "lab", "--slurm-account", "physics"]
    flags += ["--slurm-args", "--comment=ours --nice=5"]
    folder = tmp_path / "a 'strange' $folder"
    name = f"$(touch {tmp_path}/hit); `id` \n#SBATCH --hold"
    with serve(cluster, folder, *flags) as daemon:
        job = daemon.solve(make_job((1000, 1000), name=name))
    (line,) = cluster.jobs(job["id"], "%P %a %k %y %c %m %l")
    *chosen, memory, limit = line.split()
    assert chosen == ["lab", "physics", "ours", "5", "2"]
    needed = job["estimate"]["memory_bytes"]
    assert needed < float(memory.rstrip("M")) * 2**20 < 2 * needed
    assert job["estimate"]["seconds"] < 60 * int(limit.split(":")[0]) <= 600
    assert job["name"] == name and job["usage"]["peak_memory_bytes"] > 0
    assert (
        "touch" not in cluster.call("scontrol", "show", "jobs") and not (tmp_path / "hit").exists()
    )


def test_small_jobs_stay_here_and_errors_come_back_from_there(cluster, tmp_path):
    with serve(cluster, tmp_path, "--pool-seconds", 0.25) as daemon:
        assert cluster.jobs(daemon.solve(make_job())["id"]) == []
        failed = daemon.run(make_job((1500, 1500), body_force=["1/(x-0.5)", 0]))
        assert len(cluster.jobs(failed["id"])) == 1
        assert failed["error"]["errors"][0]["pointer"] == "/body_force/0"
        assert daemon.run(endless_job(time_limit=0.5))["error"]["type"].endswith("time-limit")


def test_progress_restarts_and_cancelling_behave_as_they_do_here(cluster, tmp_path):
    with serve(cluster, tmp_path, "--threads", 4, env={"SQUEUE_PARTITION": "lab"}) as daemon:
        running, pending = occupy(daemon), daemon.submit(endless_job())
        await_state(cluster, pending, "PENDING")
        daemon.stop()
        daemon.start()
        before = running["progress"]["iteration"]
        again = await_progress(daemon, running, lambda progress: progress["iteration"] > before)
        assert again["started"] == running["started"]
        assert daemon.reread(pending)["progress"]["position"] == 1

        assert daemon.cancel(pending)["status"] == "cancelled"
        await_state(cluster, pending, "CANCELLED")
        worker = worker_of(cluster, running)
        assert daemon.delete(running["links"]["self"]).status == 204
        wait_until(lambda: not is_alive(worker) and not result_folders(daemon), "all to be gone")
        assert len(cluster.jobs(running["id"])) == 1


def test_users_take_turns_on_the_cluster(cluster, tmp_path):
    with serve(cluster, tmp_path, "--threads", 4, *tokens_flag(tmp_path)) as daemon:
        occupy(daemon, **ADA)
        sweep = {"job": make_job(), "vary": {"/name": [str(i) for i in range(100)]}}
        assert daemon.post("/v1/sweeps", sweep, **ADA).status == 201
        job = daemon.submit(make_job(), **BOB)
        await_state(cluster, job, "PENDING")
        assert daemon.reread(job, **BOB)["progress"]["position"] <= 9
        assert len(cluster.call("squeue", "--noheader").splitlines()) <= 10


def test_a_job_that_is_killed_fails_with_that_reason(cluster, tmp_path):
    with serve(cluster, tmp_path) as daemon:
        cancelled, shot = occupy(daemon), occupy(daemon)
        cluster.call("scancel", f"--name=perinav-{cancelled['id']}")
        os.kill(worker_of(cluster, shot), signal.SIGKILL)
        assert "cancelled it in Slurm" in daemon.finish(cancelled)["error"]["detail"]
        assert "killed by a signal" in daemon.finish(shot)["error"]["detail"]


def test_a_job_with_a_checkpoint_goes_on_in_another_slurm_job(cluster, server, tmp_path):
    job = moving_job((64, 64), duration=60, frames=20)
    truth = series_of(server, server.solve(job)["links"]["self"])
    with serve(cluster, tmp_path, "--checkpoint-interval", 0.05) as daemon:
        document = daemon.submit(job)
        await_checkpoint(daemon, document)
        os.kill(worker_of(cluster, document), signal.SIGKILL)
        wait_until(lambda: len(cluster.jobs(document["id"])) == 2, "a second Slurm job")
        daemon.kill()
        daemon.start()
        assert daemon.finish(document)["status"] == "succeeded"
        assert series_of(daemon, document["links"]["self"]) == truth
        assert len(cluster.jobs(document["id"])) == 2
        assert "checkpoint" not in files_of(daemon, document)


@pytest.mark.parametrize("status", ["cancelled", "failed"])
def test_a_job_that_is_stopped_on_purpose_keeps_its_frames(cluster, tmp_path, status):
    with serve(cluster, tmp_path, "--checkpoint-interval", 0.05) as daemon:
        job = daemon.submit(moving_job(duration=1e5, frames=2000))
        await_frames(daemon, job, 2)
        await_checkpoint(daemon, job)
        worker = worker_of(cluster, job)
        if status == "cancelled":
            daemon.cancel(job)
        else:
            cluster.call("scancel", f"--name=perinav-{job['id']}")
        assert daemon.finish(job)["status"] == status
        kept = series_of(daemon, job["links"]["self"])
        wait_until(lambda: not is_alive(worker), "the worker to end")
        assert len(kept[2]) >= 2 and series_of(daemon, job["links"]["self"]) == kept
        assert len(cluster.jobs(job["id"])) == 1


def test_a_job_that_runs_out_of_memory_or_time_says_so(cluster, tmp_path):
    with serve(cluster, tmp_path / "small", "--slurm-args", "--mem=8M") as daemon:
        assert daemon.run(endless_job())["error"]["type"].endswith("out-of-memory")
    with serve(cluster, tmp_path / "short") as daemon:
        job = occupy(daemon)
        (number,) = cluster.jobs(job["id"], "%i")
        cluster.call("scontrol", "update", f"JobId={number}", "EndTime=now+1")
        error = daemon.finish(job)["error"]
        assert error["type"].endswith("time-limit") and "TIMEOUT" in error["detail"]


# The first state needs cgroups, and the second a controller that has forgotten the job. So the job
# is killed, and what squeue then says of it is rewritten.
@pytest.mark.parametrize(
    "edit, kind, words",
    [
        ("s/CANCELLED/OUT_OF_MEMORY/", "out-of-memory", "ran out of memory"),
        ("/CANCELLED/d", "crashed", "vanished"),
    ],
)
def test_other_ends_are_told_apart(cluster, tmp_path, edit, kind, words):
    env = intercept(tmp_path, "squeue", f'$real "$@" > listing && sed "{edit}" listing')
    with serve(cluster, tmp_path, env=env) as daemon:
        job = occupy(daemon)
        daemon.kill()
        cluster.drain()
        daemon.start()
        error = daemon.finish(job)["error"]
        assert error["type"].endswith(kind) and words in error["detail"]
        assert len(cluster.jobs(job["id"])) == 1


def test_a_refusal_fails_the_job_with_slurm_s_words(cluster, tmp_path):
    with serve(cluster, tmp_path, "--slurm-partition", "nowhere") as daemon:
        assert "Invalid partition" in daemon.run(make_job())["error"]["detail"]
    with serve(cluster, tmp_path, "--slurm-program", "/no/perinavd") as daemon:
        assert "/no/perinavd" in daemon.run(make_job())["error"]["detail"]
    assert "%" in refusal(tmp_path / "100%", "--runner", "slurm", env=cluster.env)
    assert "sbatch" in refusal(tmp_path, "--runner", "slurm", env={**cluster.env, "PATH": "/no"})


def test_a_silent_controller_fails_nothing(cluster, tmp_path):
    with serve(cluster, tmp_path) as daemon:
        kept, dropped = occupy(daemon), occupy(daemon)
        worker = worker_of(cluster, dropped)
        cluster.halt("slurmctld")
        try:
            late = daemon.submit(make_job())
            assert daemon.cancel(dropped)["status"] == "cancelled"
            wait_until(lambda: not is_alive(worker), "the worker to notice by itself")
            wait_until(lambda: "does not answer" in daemon.log.read_text(), "the complaint")
            assert daemon.reread(late)["status"] == "queued"
        finally:
            cluster.launch("slurmctld", "-D")
        assert daemon.finish(late)["status"] == "succeeded"
        assert daemon.reread(kept)["status"] == "running"
        assert len(cluster.jobs(late["id"])) == 1


POLICY = (
    "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy "
    "(job submit limit, user's size and/or time limits)"
)


def refusing_sbatch(folder):
    """While the file "refusal" exists, sbatch fails with its text."""
    return intercept(folder, "sbatch", 'if cat refusal >&2; then exit 1; fi; exec $real "$@"')


def refuse_with(folder, text):
    (folder / "draft").write_text(text)
    (folder / "draft").rename(folder / "refusal")


def await_reason(daemon, job, words):
    def has_it():
        now = daemon.reread(job)
        assert now["status"] == "queued", now
        return words in now["progress"].get("reason", "")

    wait_until(has_it, f"the reason {words}")


def test_refusals_that_pass_are_shown_and_lose_no_job(cluster, tmp_path):
    refusals = {
        name: f"sbatch: error: {name}\n{POLICY}"
        for name in ("AssocGrpSubmitJobsLimit", "QOSGrpSubmitJobsLimit", "AssocMaxSubmitJobLimit")
    }
    refusals["rate limit"] = "sbatch: error: Batch job submission failed: RPC rate limit exceeded"
    refuse_with(tmp_path, POLICY)
    with serve(cluster, tmp_path, env=refusing_sbatch(tmp_path)) as daemon:
        jobs = [daemon.submit(make_job()) for _ in range(2)]
        for words, text in refusals.items():
            refuse_with(tmp_path, text)
            for job in jobs:
                await_reason(daemon, job, words)
        assert all(job["progress"]["reason"] for job in daemon.get("/v1/jobs").json["jobs"])
        (tmp_path / "refusal").unlink()
        assert [daemon.finish(job)["status"] for job in jobs] == ["succeeded"] * 2


def test_a_job_waits_for_a_partition_and_says_so(cluster, tmp_path):
    with serve(cluster, tmp_path, "--slurm-partition", "lab") as daemon:
        try:
            cluster.call("scontrol", "update", "PartitionName=lab", "State=DRAIN")
            job = daemon.submit(make_job())
            await_reason(daemon, job, "partition not available")
            cluster.call("scontrol", "update", "PartitionName=lab", "State=DOWN")
            await_reason(daemon, job, "PartitionDown")
        finally:
            cluster.call("scontrol", "update", "PartitionName=lab", "State=UP")
        assert daemon.finish(job)["status"] == "succeeded"


@pytest.mark.parametrize(
    "limit, words",
    [("AssocMaxSubmitJobLimit", "for 0.5 s"), ("QOSMaxWallDurationPerJobLimit", ":")],
)
def test_a_refusal_that_will_not_pass_fails_the_job(cluster, tmp_path, limit, words):
    refuse_with(tmp_path, f"sbatch: error: {limit}\n{POLICY}")
    with serve(cluster, tmp_path, "--slurm-patience", 0.5, env=refusing_sbatch(tmp_path)) as daemon:
        detail = daemon.run(make_job())["error"]["detail"]
        assert limit in detail and re.match(f"Slurm refused the job ?{words}", detail)


@pytest.mark.parametrize(
    "words, status",
    [("unable to schedule so long a job", "failed"), ("shorten it and try again", "queued")],
)
def test_a_filter_that_refuses_one_job_holds_up_no_other(cluster, tmp_path, words, status):
    script = (
        f'case "$*" in *--time=4\\ *) echo "sbatch: error: {words}" >&2; exit 1; esac\n'
        'exec $real "$@"'
    )
    with serve(cluster, tmp_path, env=intercept(tmp_path, "sbatch", script)) as daemon:
        refused = daemon.submit(make_job(time_limit=180))
        daemon.solve(make_job())
        wait_until(lambda: daemon.reread(refused)["status"] == status, status)
        assert words in str(daemon.reread(refused))


def test_the_cluster_and_the_memory_of_slurm_args_are_honoured(cluster, tmp_path):
    # Naming a cluster needs a database of accounts, so these take the option and drop it.
    script = (
        'case " $* " in *" --clusters=far "* | *" -M far "*) ;; *) echo >> astray; exit 1; esac\n'
        'for word; do shift; case $word in --clusters=far | -M | far) ;; *) set -- "$@" "$word"; '
        'esac; done\nexec $real "$@"'
    )
    for program in ("sbatch", "squeue", "scancel"):
        env = intercept(tmp_path, program, script)
    with serve(cluster, tmp_path, "--slurm-args", "-M far --mem-per-cpu=300M", env=env) as daemon:
        job = occupy(daemon)
        assert cluster.jobs(job["id"], "%m") == ["300M"]
        cluster.call("scontrol", "suspend", *cluster.jobs(job["id"], "%i"))
        daemon.cancel(job)
        await_state(cluster, job, "CANCELLED")
    assert not (tmp_path / "astray").exists()


@pytest.mark.parametrize(
    "words",
    [
        "--clusters=a,b",
        "-Mall",
        "--array=1-3",
        "--job=x",
        "-o out",
        "--wait",
        "--qos=a b",
        "--wrap=x",
    ],
)
def test_options_that_would_lose_jobs_are_refused_at_the_start(cluster, tmp_path, words):
    said = refusal(tmp_path, "--runner", "slurm", "--slurm-args", words, env=cluster.env)
    assert "--slurm-args" in said or "one cluster" in said


def test_a_job_reads_its_owners_file_on_the_node(cluster, tmp_path):
    with serve(cluster, tmp_path, *tokens_flag(tmp_path)) as daemon:
        file = daemon.upload(stl(block((2, 1, 1))), **ADA)
        squeezed = [{"on": "all", "pressure": 1}]
        job = make_job(grid={"spacing": 0.25}, domain={"file": file["id"]}, boundary=squeezed)
        document = daemon.solve(job, **ADA)
        assert document["usage"]["peak_memory_bytes"] > 0
        assert document["result"]["strain_energy"] == pytest.approx(3 * (1 - 2 * 0.3))
