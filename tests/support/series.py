"""Jobs with dynamics or growth, and ways to look at their frames."""
import io

import numpy as np

from support.daemon import make_job, wait_until


def moving_job(cells=(16, 16), duration=1, frames=5, **settings):
    """A clamped square that is set swinging."""
    swing = ["0.01*x", "0.02*x*x", 0][: len(cells)]
    job = make_job(
        cells,
        material={"young": 1, "poisson": 0.3, "density": 1},
        boundary=[{"on": "xmin", "displacement": [0] * len(cells)}],
        probes=[[1, 0.5, 0.5][: len(cells)]],
        dynamics={"duration": duration, "frames": frames, "initial_velocity": swing},
    )
    return job | settings


def breaking_job(cells=(24, 24), **growth):
    """A square with an edge crack, pulled apart."""
    return make_job(
        cells,
        material={"young": 1000, "poisson": 0.3, "fracture_energy": 0.001},
        boundary=[
            {"on": "ymin", "displacement": [0, 0]},
            {"on": "ymax", "displacement": [0, 0.001]},
        ],
        cracks=[{"points": [[0, 0.51], [0.4, 0.51]]}],
        growth={"frames": 6, **growth},
    )


def history_of(daemon, document):
    body = daemon.get(document["links"]["self"] + "/history.csv").body
    names = body.decode().partition("\n")[0].split(",")
    return dict(zip(names, np.loadtxt(io.BytesIO(body), delimiter=",", skiprows=1, ndmin=2).T))


def series_of(daemon, home):
    """The result without its timings, the history, and each frame."""
    result = daemon.get(home).json["result"] | {"seconds": None}
    names = ["history.csv", *(f"frames/{k}.vti" for k in range(len(result["frames"])))]
    history, *frames = answers = [daemon.get(f"{home}/{name}") for name in names]
    assert all(answer.status == 200 for answer in answers)
    return result, history.body, [frame.body for frame in frames]


def folder_of(daemon, document):
    return daemon.data / "results" / document["id"]


def files_of(daemon, document):
    return {path.name for path in folder_of(daemon, document).iterdir()}


def await_frames(daemon, document, count):
    """Returns the document once the job has so many frames."""

    def look():
        now = daemon.reread(document)
        assert now["status"] in ("queued", "running"), now
        return now["progress"].get("frames", 0) >= count and now

    return wait_until(look, "frames")


def checkpoint_of(daemon, document):
    """The head of the job's checkpoint, which differs from one to the next; or None."""
    try:
        with (folder_of(daemon, document) / "checkpoint").open("rb") as file:
            return file.read(64)
    except FileNotFoundError:
        return None


def await_checkpoint(daemon, document, after=None):
    def look():
        assert daemon.reread(document)["status"] in ("queued", "running")
        now = checkpoint_of(daemon, document)
        return now != after and now

    return wait_until(look, "a checkpoint")
