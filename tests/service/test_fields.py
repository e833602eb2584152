"""Field downloads, opened with NumPy and VTK and held against closed forms."""
import io
import itertools
import json
import struct

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from support.daemon import make_job
from support.downloads import coordinates, download, field

LAMBDA, MU = 2.0, 0.75
GRADIENT = np.array([[0.3, -0.2, 0.7], [0.5, 0.1, -0.4], [-0.6, 0.9, 0.25]])
TENSOR = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])
GRIDS = {
    2: {"cells": [90, 70], "min": [-1, 0.5], "max": [2, 2.5]},
    3: {"cells": [18, 16, 14], "min": [-1, 0.5, 3], "max": [1, 2, 4.5]},
}


def linear_formulas(d):
    return ["+".join(f"({g})*{x}" for g, x in zip(row, "xyz")) for row in GRADIENT[:d, :d]]


@pytest.fixture(scope="module", params=[2, 3])
def linear(server, request):
    """A linear displacement, which the scheme reproduces; `exact` is off by a known amount."""
    d = request.param
    exact = linear_formulas(d)
    exact[1] += "-Shift*h*delta*lambda*mu*x*y"
    job = make_job(
        grid=GRIDS[d],
        horizon={"length": 0.125},
        material={"lambda": LAMBDA, "mu": MU},
        parameters={"Shift": 1 / 3},
        constraint=linear_formulas(d),
        exact=exact,
        solver={"tolerance": 1e-13},
    )
    return server.solve(job)


def linear_fields(document):
    points = np.stack(coordinates(document), axis=-1)
    d = points.shape[-1]
    gradient = np.zeros((3, 3))
    gradient[:d, :d] = GRADIENT[:d, :d]
    strain = (gradient + gradient.T) / 2
    stress = 2 * MU * strain + LAMBDA * strain.trace() * np.eye(3)
    deviator = stress - stress.trace() / 3 * np.eye(3)
    error = np.zeros_like(points)
    h = max(document["result"]["spacing"])
    error[..., 1] = h * 0.125 * LAMBDA * MU * points[..., 0] * points[..., 1] / 3
    ones = np.ones_like(points[..., :1])
    return {
        "displacement": points @ GRADIENT[:d, :d].T,
        "coefficients": points @ GRADIENT[:d, :d].T,
        "error": error,
        "dilatation": ones * strain.trace(),
        "strain": ones * strain[TENSOR][: 2 * d],
        "stress": ones * stress[TENSOR][: 2 * d],
        "von_mises": ones * np.sqrt(1.5 * np.sum(deviator**2)),
    }


@pytest.fixture(scope="module", params=[2, 3])
def varied(server, request):
    """No two nodes or components agree, so a wrong order shows."""
    d = request.param
    forces = ["exp(x)*y", "sin(3*x)-y", "x*y*z"][:d]
    return server.solve(make_job(grid=GRIDS[d], horizon={"ratio": 1.5}, body_force=forces))


@pytest.fixture(scope="module")
def holed(server):
    boundary = [{"on": "xmin", "displacement": [0, 0]}, {"on": "xmax", "traction": [1, 0]}]
    return server.solve(make_job((32, 24), domain="(x-0.4)^2+(y-0.6)^2>0.041", boundary=boundary))


def read_with(reader, body, folder):
    (folder / "download").write_bytes(body)
    reader.SetFileName(str(folder / "download"))
    reader.Update()
    return reader.GetOutput()


def point_array(image, array):
    """As [x, y, z, component]."""
    return vtk_to_numpy(array).reshape(*image.GetDimensions()[::-1], -1).transpose(2, 1, 0, 3)


def pixels(answer, folder):
    """As [x, y, RGBA], with y up."""
    image = read_with(vtkPNGReader(), answer.body, folder)
    return point_array(image, image.GetPointData().GetScalars())[:, :, 0].astype(int)


def test_every_listed_field_matches_its_closed_form(server, linear):
    expected = linear_fields(linear)
    assert set(linear["result"]["fields"]) == set(expected)
    for name, want in expected.items():
        got = field(server, linear, name)
        assert got.shape == want.shape
        assert got.shape[-1] == len(linear["result"]["fields"][name]["components"])
        np.testing.assert_allclose(got, want, rtol=0, atol=1e-7, err_msg=name)


@pytest.mark.parametrize("name", ["displacement", "stress", "von_mises"])
def test_all_formats_hold_the_same_bits(server, varied, name):
    want = field(server, varied, name)
    raw = download(server, varied, f"fields/{name}.bin")
    assert raw.headers["X-Shape"] == ",".join(map(str, want.shape))
    assert raw.body == want.astype("<f8").tobytes()
    text = download(server, varied, f"fields/{name}.json").json
    assert text == {"shape": list(want.shape), "data": want.ravel().tolist()}

    table = download(server, varied, f"fields/{name}.csv").body
    rows = np.loadtxt(io.BytesIO(table), delimiter=",", skiprows=1)
    points = np.stack(coordinates(varied), axis=-1)
    d = points.shape[-1]
    np.testing.assert_allclose(rows[:, :d], points.reshape(-1, d), rtol=0, atol=1e-14)
    np.testing.assert_array_equal(rows[:, d:].ravel(), want.ravel())
    parts = varied["result"]["fields"][name]["components"]
    columns = [f"{name}_{part}" for part in parts] if len(parts) > 1 else [name]
    assert table.decode().split("\n")[0].split(",") == [*"xyz"[:d], *columns]


def test_stride_slice_and_component_pick_what_numpy_picks(server, varied):
    whole = field(server, varied, "stress")
    d = whole.ndim - 1
    slices = [None] + ([(0, 18), (1, 5), (2, 0)] if d == 3 else [])
    for stride, cut in itertools.product([1, 4, 1000], slices):
        index = [slice(None, None, stride)] * d
        query = f"stride={stride}"
        if cut:
            index[cut[0]] = cut[1]
            query += f"&slice={'xyz'[cut[0]]}:{cut[1]}"
        want = whole[tuple(index)]
        norm = np.sqrt(np.sum(want**2 * [1, 1, 1, 2, 2, 2][: 2 * d], axis=-1, keepdims=True))
        for component, part in [("", want), ("xy", want[..., 3:4]), ("1", want[..., 1:2])]:
            got = field(server, varied, "stress", query + (component and f"&component={component}"))
            assert got.shape == part.shape
            np.testing.assert_allclose(got, part, rtol=0, atol=1e-13 * abs(whole).max())
        got = field(server, varied, "stress", query + "&component=magnitude")
        np.testing.assert_allclose(got, norm, rtol=0, atol=1e-13 * abs(whole).max())


@pytest.mark.parametrize("stride", [1, 3])
def test_vtk_reads_every_field_at_its_place(server, varied, stride, tmp_path):
    body = download(server, varied, f"solution.vti?stride={stride}").body
    image = read_with(vtkXMLImageDataReader(), body, tmp_path)
    result, data = varied["result"], image.GetPointData()
    d = len(result["spacing"])
    assert list(image.GetOrigin()[:d]) == result["grid"]["min"]
    assert list(image.GetSpacing()[:d]) == [stride * h for h in result["spacing"]]
    assert data.GetVectors().GetName() == "displacement"
    assert data.GetTensors().GetNumberOfComponents() == 6
    assert data.GetNumberOfArrays() == len(result["fields"])
    for name in result["fields"]:
        want = field(server, varied, name, f"stride={stride}")
        got = point_array(image, data.GetArray(name))
        got = got[:, :, 0] if d == 2 else got
        count = want.shape[-1]
        np.testing.assert_allclose(got[..., :count], want, rtol=0, atol=1e-13 * abs(want).max())
        assert not got[..., count:].any()


def test_a_picture_shows_the_values_in_viridis_with_y_up(server, varied, tmp_path):
    values = np.linalg.norm(field(server, varied, "displacement"), axis=-1)
    values = values[:, :, 7] if values.ndim == 3 else values
    answer = download(server, varied, "fields/displacement.png")
    low, high = map(float, answer.headers["X-Range"].split(","))
    assert (low, high) == pytest.approx((values.min(), values.max()), rel=1e-12)
    colours = pixels(answer, tmp_path)
    assert colours.shape == (*values.shape, 4)
    assert colours.reshape(-1, 4)[values.argmin()].tolist() == [68, 1, 84, 255]
    assert colours.reshape(-1, 4)[values.argmax()].tolist() == [253, 231, 37, 255]
    # Viridis's green channel only rises.
    assert (np.diff(colours[..., 1].ravel()[values.ravel().argsort()]) >= 0).all()


def test_a_picture_clips_to_the_range_given(server, varied, tmp_path):
    values = field(server, varied, "displacement")[..., 1]
    cut = "&slice=x:4" if values.ndim == 3 else ""
    values = values[4] if cut else values
    low, high = np.quantile(values, [0.3, 0.7]).tolist()
    answer = download(
        server, varied, f"fields/displacement.png?component=y&min={low}&max={high}{cut}"
    )
    assert [float(bound) for bound in answer.headers["X-Range"].split(",")] == [low, high]
    green = pixels(answer, tmp_path)[..., 1]
    assert set(green[values <= low]) == {1} and set(green[values >= high]) == {231}


def test_outside_a_meshfree_body_there_is_no_value(server, holed, tmp_path):
    x, y = coordinates(holed)
    outside = (x - 0.4) ** 2 + (y - 0.6) ** 2 < 0.041
    assert "damage" in holed["result"]["fields"] and "coefficients" not in holed["result"]["fields"]
    for name in holed["result"]["fields"]:
        assert (np.isnan(field(server, holed, name)) == outside[..., None]).all(), name
    data = download(server, holed, "fields/von_mises.json").json["data"]
    assert [value is None for value in data] == outside.ravel().tolist()
    table = download(server, holed, "fields/von_mises.csv").body
    rows = np.loadtxt(io.BytesIO(table), delimiter=",", skiprows=1)
    assert (np.isnan(rows[:, 2]) == outside.ravel()).all()
    alpha = pixels(download(server, holed, "fields/von_mises.png"), tmp_path)[..., 3]
    assert (alpha == np.where(outside, 0, 255)).all()


@pytest.mark.parametrize(
    "name, status, words",
    [
        ("fields/damage.npy", 404, "von_mises"),
        ("fields/stress.xls", 404, "npy"),
        ("convergence.csv", 404, "study"),
        ("fields/stress.npy?stride=0", 400, "at least 1"),
        ("fields/stress.npy?stride=2.5", 400, "whole number"),
        ("fields/stress.npy?stride=99999999999999999999", 400, "whole number"),
        ("fields/stress.npy?stride=1&stride=2", 400, "stride"),
        ("fields/stress.npy?slice=z:15", 400, "`slice`"),
        ("fields/stress.npy?slice=z", 400, "`slice`"),
        ("fields/stress.npy?component=x", 400, "xx, yy"),
        ("fields/stress.npy?component=6", 400, "magnitude"),
        ("fields/stress.npy?min=0", 400, "stride, slice, component"),
        ("fields/stress.png?min=nan", 400, "finite"),
        ("fields/stress.png?min=2&max=1", 400, "above"),
        ("matrix.mtx?stride=2", 400, "none"),
    ],
)
def test_a_wrong_download_says_what_would_do(server, varied, name, status, words):
    answer = server.get(f"/v1/jobs/{varied['id']}/{name}")
    assert answer.status == status
    assert words in answer.json["detail"]


def test_the_stored_file_can_be_read_from_its_description_alone(server, varied):
    (path,) = server.data.rglob(f"{varied['id']}/result.pnr")
    stored = path.read_bytes()
    magic, version, start, size = struct.unpack_from("<8sQQQ", stored)
    assert (magic, version, size) == (b"PNRESULT", 2, len(stored))
    header = json.loads(stored[32:start].rstrip(b"\0"))

    def part(entry):
        return stored[start + entry["offset"] :][: entry["size"]]

    assert json.loads(part(header["texts"]["result"])[:-1]) == varied["result"]
    entry = header["arrays"]["coefficients"]
    values = np.frombuffer(part(entry), "<f8").reshape(entry["shape"])
    box = (slice(1, -1),) * (values.ndim - 1)
    np.testing.assert_array_equal(values[box], field(server, varied, "coefficients"))
