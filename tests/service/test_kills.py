"""The daemon is killed at 50 random moments under load, and loses nothing."""
import http.client
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from support.daemon import Daemon, make_job, wait_until
from support.operating import result_folders, stored_files
from support.series import moving_job, series_of
from support.uploads import array_file

SEED = 20240607
KILLS = 50
SHAPES = [(8, 8), (16, 16), (24, 40), (6, 6, 6), (96, 96)]
FIELD = "/fields/displacement.npy"
LONG = moving_job((64, 64), duration=20, frames=40)


class Client:
    """Submits, uploads, reads and deletes, and writes down whatever the daemon has promised it."""

    def __init__(self, daemon, number, done):
        self.daemon, self.number, self.done = daemon, number, done
        self.random = random.Random(SEED + number)
        self.accepted = {}  # a job's path -> its shape
        self.seen = {}  # a finished job's path -> its document
        self.files = {}  # a file's id -> the seed and the size of its content

    def insist(self, *request, **options):
        while True:
            try:
                return self.daemon.request(*request, **options)
            except (OSError, http.client.HTTPException):
                assert not self.done.is_set() or self.daemon.process.poll() is None
                time.sleep(0.02)

    def submit(self, key):
        shape = self.random.choice(SHAPES)
        key = {"Idempotency-Key": f"{self.number}-{key}"}
        if self.random.random() < 0.2:
            sweep = {"job": make_job(shape), "vary": {"/name": ["a", "b", "c"]}}
            rows = self.insist("POST", "/v1/sweeps", sweep, key).json["rows"]
            assert len(rows) == 3
            paths = [f"/v1/jobs/{row['id']}" for row in rows]
        else:
            paths = [self.insist("POST", "/v1/jobs", make_job(shape), key).headers["Location"]]
        self.accepted |= dict.fromkeys(paths, shape)
        return paths[-1]

    def upload(self, key):
        content = (4 * key + self.number, self.random.choice([64, 100000, 3000000]))
        answer = self.insist("POST", "/v1/files", array_file(*content))
        assert answer.status == 201, answer.body
        self.files[answer.json["id"]] = content
        if self.random.random() < 0.4:
            assert self.insist("DELETE", answer.headers["Location"]).status in (204, 404)
            del self.files[answer.json["id"]]

    def work(self, truth):
        for key in range(10**6):
            if self.done.is_set():
                return
            if self.random.random() < 0.3:
                self.upload(key)
            path = self.submit(key)
            answer = self.insist("GET", f"{path}?wait={self.random.choice([0, 0.05, 5])}")
            assert answer.json["status"] in ("queued", "running", "succeeded")
            if answer.json["status"] == "succeeded":
                self.seen[path] = answer.body
            field = self.insist("GET", path + FIELD)
            assert field.status == 409 or field.body == truth[self.accepted[path]]
            if self.random.random() < 0.1:
                assert self.insist("DELETE", path).status in (204, 404)
                del self.accepted[path]


def watch_long_jobs(client, truth):
    """Whatever a running job shows is right, and is never taken back. Returns the jobs' paths."""
    _, history, frames = truth
    homes = []
    while not client.done.is_set():
        key = {"Idempotency-Key": f"long-{len(homes)}"}
        homes.append(client.insist("POST", "/v1/jobs", LONG, key).headers["Location"])
        count, status = 0, "queued"
        while status != "succeeded" and not client.done.is_set():
            document = client.insist("GET", f"{homes[-1]}?wait=0.05").json
            status, listed = document["status"], len(document.get("result", {}).get("frames", []))
            assert status in ("queued", "running", "succeeded") and listed >= count
            if count := listed:
                k = client.random.choice([count - 1, client.random.randrange(count)])
                assert client.insist("GET", f"{homes[-1]}/frames/{k}.vti").body == frames[k]
                assert history.startswith(client.insist("GET", f"{homes[-1]}/history.csv").body)
    return homes


def has_checkpoint(daemon):
    return any(
        (daemon.data / "results" / name / "checkpoint").exists() for name in result_folders(daemon)
    )


def stored_paths(daemon):
    paths, after = set(), ""
    while after is not None:
        page = daemon.get(f"/v1/jobs?limit=1000{after}").json
        paths |= {job["links"]["self"] for job in page["jobs"]}
        after = page["next"] and f"&after={page['next']}"
    return paths


def test_fifty_kills_lose_nothing(tmp_path):
    with Daemon(tmp_path / "undisturbed") as daemon:
        homes = {shape: daemon.solve(make_job(shape))["links"]["self"] for shape in SHAPES}
        truth = {shape: daemon.get(home + FIELD).body for shape, home in homes.items()}
        series = series_of(daemon, daemon.solve(LONG)["links"]["self"])

    moments = random.Random(SEED)
    done = threading.Event()
    flags = ("--checkpoint-interval", 0.01, "--workers", 3)
    with Daemon(tmp_path / "killed", *flags) as daemon, ThreadPoolExecutor(5) as threads:
        clients = [Client(daemon, number, done) for number in range(4)]
        working = [threads.submit(client.work, truth) for client in clients]
        watching = threads.submit(watch_long_jobs, Client(daemon, 4, done), series)
        try:
            for kill in range(KILLS):
                if kill % 10 == 0:
                    wait_until(lambda: has_checkpoint(daemon), "a checkpoint")
                daemon.post("/v1/estimate", make_job())  # it takes a while to have a check process
                time.sleep(moments.uniform(0, 0.3))
                daemon.kill()
                daemon.start()
        finally:
            done.set()
        for future in working:
            future.result()

        for client in clients:
            for path, shape in client.accepted.items():
                assert daemon.finish(daemon.get(path).json)["status"] == "succeeded"
                assert daemon.get(path + FIELD).body == truth[shape]
                assert path not in client.seen or daemon.get(path).body == client.seen[path]
        accepted = {path for client in clients for path in client.accepted}
        assert len(accepted) >= 20
        for home in watching.result():
            assert daemon.finish(daemon.get(home).json)["status"] == "succeeded"
            assert series_of(daemon, home) == series
            accepted.add(home)
        assert not has_checkpoint(daemon)
        assert stored_paths(daemon) == accepted
        assert {f"/v1/jobs/{name}" for name in result_folders(daemon)} == accepted

        files = {name: content for client in clients for name, content in client.files.items()}
        assert len(files) >= 3
        for name, content in files.items():
            assert daemon.get(f"/v1/files/{name}/content").body == array_file(*content)
        listed = {file["id"] for file in daemon.get("/v1/files?limit=1000").json["files"]}
        assert listed == stored_files(daemon) == set(files)
