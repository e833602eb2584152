"""Small jobs through HTTP from several clients, and the disk's own rate of synced writes."""
import http.client
import json
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from bench.timing import Case, check_error, fresh_daemon

CLIENTS = 8
JOBS_PER_CLIENT = 250
SYNCS = 500


def jobs_per_second(case: Case) -> float:
    body = json.dumps(case.job)

    def submit_all(port: int) -> None:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        for _ in range(JOBS_PER_CLIENT):
            connection.request("POST", "/v1/jobs?wait=30", body)
            check_error(case, json.load(connection.getresponse()))
        connection.close()

    with fresh_daemon(2) as daemon:
        start = time.perf_counter()
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(submit_all, [daemon.port] * CLIENTS))
        return CLIENTS * JOBS_PER_CLIENT / (time.perf_counter() - start)


def syncs_per_second() -> float:
    with tempfile.TemporaryFile(buffering=0) as file:
        start = time.perf_counter()
        for _ in range(SYNCS):
            file.write(bytes(4096))
            os.fsync(file.fileno())
        return SYNCS / (time.perf_counter() - start)
