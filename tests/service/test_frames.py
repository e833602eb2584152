"""The frames and the history of dynamics and growth, as a client gets them."""
import csv
import http.client
import io
import os
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeneral import vtkWarpVector
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from support.daemon import PATIENCE, SANITIZED, Daemon, make_job, wait_until
from support.downloads import coordinates, download, field
from support.operating import (
    ALL_IN_CHILDREN,
    ALL_ON_POOL,
    await_progress,
    problem,
    result_folders,
    with_private_mount,
)
from support.series import (
    await_frames,
    breaking_job,
    files_of,
    folder_of,
    history_of,
    moving_job,
    series_of,
)
from support.uploads import array_file

ENDLESS = {"duration": 1e5, "frames": 2000}


def read_image(body, folder):
    (folder / "image.vti").write_bytes(body)
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(folder / "image.vti"))
    reader.Update()
    return reader.GetOutput()


def test_each_frame_of_a_falling_body_is_at_its_time(server, tmp_path):
    job = moving_job(boundary=[], body_force=[0, -2], dynamics={"duration": 3, "frames": 4})
    document = server.solve(job)
    times = [frame["time"] for frame in document["result"]["frames"]]
    assert times == pytest.approx([0, 1, 2, 3])
    listed = ElementTree.fromstring(download(server, document, "solution.pvd").body)[0]
    assert [float(entry.get("timestep")) for entry in listed] == times
    for k, (t, entry) in enumerate(zip(times, listed)):
        for name, wanted in (("displacement", -t * t), ("velocity", -2 * t)):
            values = field(server, document, name, f"frame={k}")
            np.testing.assert_allclose(values - [0, wanted], 0, atol=1e-9)
        image = read_image(download(server, document, entry.get("file")).body, tmp_path)
        moved = vtk_to_numpy(image.GetPointData().GetVectors())
        np.testing.assert_allclose(moved - [0, -t * t, 0], 0, atol=1e-9)
        assert image.GetFieldData().GetArray("time").GetValue(0) == t
    last = download(server, document, "solution.vti")
    assert last.headers["X-Frame"] == "3"
    assert last.body == download(server, document, "frames/3.vti").body

    history = history_of(server, document)
    assert len(history["time"]) == document["result"]["dynamics"]["steps"] + 1
    np.testing.assert_allclose(history["energy.kinetic"], 2 * history["time"] ** 2, atol=1e-9)
    np.testing.assert_allclose(history["probes.0.displacement.1"], -history["time"] ** 2, atol=1e-9)


def test_growth_plays_in_order_though_its_factor_falls(server, tmp_path):
    document = server.solve(breaking_job())
    factors = [frame["factor"] for frame in document["result"]["frames"]]
    assert factors != sorted(factors)
    listed = ElementTree.fromstring(download(server, document, "solution.pvd").body)[0]
    assert [float(entry.get("timestep")) for entry in listed] == list(range(len(factors)))
    images = [read_image(download(server, document, e.get("file")).body, tmp_path) for e in listed]
    assert [image.GetFieldData().GetArray("factor").GetValue(0) for image in images] == factors
    damage = [vtk_to_numpy(image.GetPointData().GetArray("damage")).sum() for image in images]
    assert damage == sorted(damage) and damage[0] < damage[-1]
    assert set(factors) <= set(history_of(server, document)["factor"])


@pytest.mark.parametrize("cells, stride", [((20, 14), 1), ((12, 10, 14), 1), ((24, 20, 16), 2)])
def test_vtk_shows_only_the_body_and_can_warp_it(server, tmp_path, cells, stride):
    d = len(cells)
    held = [{"on": "xmin", "displacement": [0] * d}]
    job = make_job(cells, domain="x < 0.55 || y < 0.3", boundary=held, body_force=[0.01] * d)
    document = server.solve(job)
    image = read_image(download(server, document, f"solution.vti?stride={stride}").body, tmp_path)
    inside = ~np.isnan(field(server, document, "displacement", f"stride={stride}")[..., 0])
    x, y = (axis[(slice(None, None, stride),) * d] for axis in coordinates(document)[:2])
    assert inside[x < 0.5].all() and not inside[(x > 0.7) & (y > 0.5)].any()
    data = image.GetPointData()
    hidden = vtk_to_numpy(data.GetArray("vtkGhostType"))
    assert (hidden == 2 * ~inside.ravel(order="F")).all()
    whole = np.lib.stride_tricks.sliding_window_view(inside, (2,) * d).all(tuple(range(d, 2 * d)))
    hidden = vtk_to_numpy(image.GetCellData().GetArray("vtkGhostType"))
    assert (hidden == {2: 33, 3: 32}[d] * ~whole.ravel(order="F")).all()
    assert all(np.isfinite(data.GetArray(name)).all() for name in document["result"]["fields"])
    names = [data.GetArray("stress").GetComponentName(i) for i in range(6)]
    assert names == ["xx", "yy", "zz", "xy", "yz", "xz"]

    warp, surface = vtkWarpVector(), vtkGeometryFilter()
    warp.SetInputData(image)
    warp.SetScaleFactor(0.01)
    surface.SetInputConnection(warp.GetOutputPort())
    surface.Update()
    shown = surface.GetOutput()
    corners = vtk_to_numpy(shown.GetPolys().GetConnectivityArray())
    points = vtk_to_numpy(shown.GetPoints().GetData())[corners]
    assert np.isfinite(points).all() and points[:, :2].max(axis=0) == pytest.approx(1, abs=0.01)
    assert not ((points[:, 0] > 0.7) & (points[:, 1] > 0.5)).any()


def test_a_refusal_names_what_this_job_has(server):
    moving = server.solve(moving_job())["links"]["self"]
    static = server.solve(make_job())["links"]["self"]
    for name in ("nothing.csv", "matrix.mtx", "convergence.csv", "frames/5.vti", "frames/-1.vti"):
        detail = problem(server.get(f"{moving}/{name}"), 404)["detail"]
        has = "solution.vti, surface.vtp, solution.pvd, history.csv, frames/0.vti to frames/4.vti"
        assert detail.endswith(f"it has {has}")
    for name in ("nothing.csv", "history.csv", "solution.pvd", "frames/0.vti"):
        detail = problem(server.get(f"{static}/{name}"), 404)["detail"]
        assert detail.endswith(
            "it has solution.vti, surface.vtp, matrix.mtx, rhs.mtx, unknowns.csv"
        )
    for home in (moving, static):
        detail = problem(server.get(f"{home}/stress.csv"), 404)["detail"]
        assert "it has fields/stress.csv, solution.vti" in detail
    assert "fields/" not in problem(server.get(f"{static}/velocity.csv"), 404)["detail"]
    for value in ("5", "-1", "1.5", "last", "9" * 30):
        detail = problem(server.get(f"{moving}/fields/stress.npy?frame={value}"), 400)["detail"]
        assert "from 0 to 4" in detail
    for name in ("history.csv", "frames/0.vti"):
        problem(server.get(f"{moving}/{name}?frame=0"), 400)
    assert server.get(f"{static}/fields/stress.npy?frame=0").status == 200
    problem(server.get(f"{static}/fields/stress.npy?frame=1"), 400)


@pytest.mark.parametrize("place", [ALL_ON_POOL, ALL_IN_CHILDREN])
def test_frames_are_read_as_they_come_and_outlast_a_cancel(tmp_path, place):
    with Daemon(tmp_path, *place, "--checkpoint-interval", 0.01) as daemon:
        job = daemon.submit(moving_job(**ENDLESS))
        home = job["links"]["self"]
        early = await_frames(daemon, job, 2)
        assert len(early["result"]["frames"]) == early["progress"]["frames"]
        assert "velocity" in early["links"]["fields"] and "history.csv" in early["links"]["files"]
        names = ["fields/velocity.npy?frame=1", "fields/velocity.npy", "history.csv"]
        before = [download(daemon, job, name) for name in names]
        problem(daemon.get(f"{home}/fields/velocity.npy?frame=1999"), 409)
        await_frames(daemon, job, int(before[1].headers["X-Frame"]) + 20)
        again = [
            daemon.get(f"{home}/{name}", headers={"If-None-Match": answer.headers["ETag"]})
            for name, answer in zip(names, before)
        ]
        assert [answer.status for answer in again] == [304, 200, 200]
        assert again[2].body.startswith(before[2].body)
        stale = {"Range": "bytes=9-", "If-Range": before[1].headers["ETag"]}
        assert daemon.get(f"{home}/{names[1]}", headers=stale).status == 200

        progress = await_progress(daemon, job, lambda now: "remaining_seconds" in now)["progress"]
        assert progress["stage"] == "step"
        assert progress["time"] == pytest.approx(1e5 * progress["fraction"], rel=1e-4)

        result = daemon.cancel(job)["result"]
        count = len(result["frames"])
        assert count >= progress["frames"]
        kept = {"stopped.pnr", "history.bin", *(f"frame-{k}.pnr" for k in range(count))}
        wait_until(lambda: files_of(daemon, job) == kept, "the folder to be tidied")
        daemon.stop()
        daemon.start()
        assert download(daemon, job, names[0]).body == before[0].body
        tip = field(daemon, job, "displacement")[16, 8]
        assert tip == pytest.approx(result["probes"][0]["displacement"], rel=0.05, abs=1e-3)
        assert download(daemon, job, names[1]).headers["X-Frame"] == str(count - 1)
        assert history_of(daemon, job)["time"][-1] >= result["frames"][-1]["time"]
        problem(daemon.get(f"{home}/fields/velocity.npy?frame={count}"), 400)


def test_a_job_that_fails_keeps_its_frames(server):
    late = server.run(moving_job(**ENDLESS, time_limit=1))
    assert late["error"]["type"].endswith("time-limit")
    broken = server.run(moving_job(duration=4, body_force=["0.001*sqrt(2.5-t)", 0]))
    assert broken["status"] == "failed" and len(broken["result"]["frames"]) == 3
    for job in (late, broken):
        assert series_of(server, job["links"]["self"])[2]
        assert not files_of(server, job) & {"checkpoint", "partial.pnr"}


def test_a_job_that_ends_before_its_only_frame_keeps_its_history(server):
    job = server.submit(moving_job(duration=1e5, frames=1))
    wait_until(lambda: server.reread(job)["links"].get("files"), "the history")
    assert list(server.cancel(job)["links"]["files"]) == ["history.csv"]
    assert history_of(server, job)["time"][0] == 0
    problem(server.get(job["links"]["self"] + "/solution.vti"), 409)


def test_deleting_a_running_job_leaves_nothing(tmp_path):
    with Daemon(tmp_path) as daemon:
        job = await_frames(daemon, daemon.submit(moving_job(**ENDLESS)), 3)
        assert daemon.delete(job["links"]["self"]).status == 204
        wait_until(lambda: not result_folders(daemon), "the folder to go")


def test_memory_does_not_grow_with_the_frames_and_the_disk_is_as_estimated(tmp_path):
    with Daemon(tmp_path, *ALL_IN_CHILDREN) as daemon:
        few, many = (daemon.solve(moving_job((64, 64), frames=count)) for count in (3, 60))
        others = [daemon.solve(job) for job in (breaking_job(), make_job((20, 20, 20)))]
        sizes = [
            sum(path.stat().st_size for path in folder_of(daemon, job).iterdir())
            for job in (few, many, *others)
        ]
    for job, size in zip((few, many, *others), sizes):
        assert size <= job["estimate"]["disk_bytes"]
    assert many["estimate"]["disk_bytes"] < 1.2 * sizes[1]
    assert many["estimate"]["frames"] == 60
    if not SANITIZED:  # a sanitizer holds on to freed memory
        growth = many["usage"]["peak_memory_bytes"] - few["usage"]["peak_memory_bytes"]
        assert growth < 0.1 * sizes[1]


def test_frames_that_cannot_fit_the_disk_are_refused_at_once(tmp_path):
    results = tmp_path / "data/results"
    results.mkdir(parents=True)
    with Daemon(tmp_path, wrapper=with_private_mount(results, "size=4m")) as daemon:
        job = moving_job((32, 32), frames=50)
        assert daemon.post("/v1/estimate", job).json["fits"] is False
        (fault,) = problem(daemon.post("/v1/jobs", job), 422)["errors"]
        assert fault["pointer"] == "/dynamics/frames" and "disk" in fault["detail"]
        job = moving_job((32, 32), frames=10)
        sweep = {"job": job, "vary": {"/name": list("abcd")}}
        assert "sweep needs" in problem(daemon.post("/v1/sweeps", sweep), 422)["detail"]
        daemon.solve(job)


def test_a_sweep_has_the_peak_factors_and_the_energies(server):
    vary = {"/material/fracture_energy": [0.001, 0.004]}
    body = {"job": breaking_job(until="peak"), "vary": vary}
    sweep = server.finish(server.post("/v1/sweeps", body).json)
    weak, strong = (row["growth"]["peak_factor"] for row in sweep["rows"])
    assert strong == pytest.approx(2 * weak, rel=1e-3)
    table = csv.DictReader(
        io.StringIO(server.get(sweep["links"]["table"]).body.decode("utf-8-sig"))
    )
    for row, line in zip(sweep["rows"], table, strict=True):
        result = server.get(f"/v1/jobs/{row['id']}").json["result"]
        assert float(line["growth.peak_factor"]) == result["growth"]["peak_factor"]
        assert float(line["energy.fracture"]) == result["energy"]["fracture"]
        assert float(line["volume"]) == pytest.approx(1)
        assert line["growth.ended"] == "peak" and int(line["frames"]) == len(result["frames"])


def assert_cut_off(server, path, file, keep):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.request("GET", path)
    response = connection.getresponse()
    response.read(1000)
    os.truncate(file, keep % file.stat().st_size)
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        response.read()
    connection.close()


@pytest.mark.parametrize("name", ["frames/0.vti", "surface.vtp?frame=0"])
def test_a_frame_that_shrinks_fails_only_its_download(server, name):
    document = server.solve(moving_job((600, 600), duration=1e-4, frames=2))
    home = document["links"]["self"]
    assert_cut_off(server, f"{home}/{name}", min(folder_of(server, document).glob("frame*")), 4096)
    assert server.get(f"{home}/fields/stress.npy?frame=1&stride=10").status == 200


def test_an_upload_that_shrinks_fails_only_its_download(server):
    document = server.upload(array_file(7, 30 << 20))
    (file,) = server.data.glob(f"files/*/{document['id']}")
    assert_cut_off(server, document["links"]["content"], file, 4096)
    assert server.delete(document["links"]["self"]).status == 204


@pytest.mark.parametrize("name", ["fields/stress.bin", "solution.vti"])
@pytest.mark.parametrize("keep", [-8, 4096])
def test_a_file_that_shrinks_fails_only_its_download(server, name, keep):
    """The last eight bytes go without a signal; whole pages raise SIGBUS."""
    document = server.solve(make_job((1000, 1000), solver={"tolerance": 1e-2}))
    file = folder_of(server, document) / "result.pnr"
    assert_cut_off(server, f"{document['links']['self']}/{name}", file, keep)
    assert "cut short" in problem(server.get(f"{document['links']['self']}/{name}"), 500)["detail"]
    assert field(server, server.solve(make_job()), "stress").shape == (17, 17, 4)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer holds on to freed memory")
def test_the_allocator_keeps_no_frames_of_a_large_job(tmp_path):
    """Blocks of this size lie where glibc would otherwise move its thresholds."""
    with Daemon(tmp_path, *ALL_IN_CHILDREN) as daemon:
        few, many = (
            daemon.solve(moving_job((260, 260), duration=0.1, frames=count)) for count in (2, 16)
        )
    assert many["usage"]["peak_memory_bytes"] < 1.2 * few["usage"]["peak_memory_bytes"]
