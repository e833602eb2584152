"""surface.vtp and the depth of the nodes, held against shapes whose surfaces are known."""
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter, vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

from support.daemon import make_job
from support.downloads import coordinates, download, field
from support.series import moving_job

CENTRE = np.array([0.51, 0.48, 0.503])
RADIUS = "sqrt((x-0.51)^2 + (y-0.48)^2 + (z-0.503)^2)"


def read(reader, body, folder):
    (folder / "file").write_bytes(body)
    reader.SetFileName(str(folder / "file"))
    reader.Update()
    return reader.GetOutput()


def surface(server, document, folder, query=""):
    """The points, the triangles and the point data."""
    body = download(server, document, f"surface.vtp?{query}").body
    mesh = read(vtkXMLPolyDataReader(), body, folder)
    triangles = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    assert len(triangles) == mesh.GetNumberOfCells() > 0
    return vtk_to_numpy(mesh.GetPoints().GetData()), triangles, mesh.GetPointData()


def enclosed_volume(points, triangles):
    """Checks that each edge is passed once each way."""
    edges = [(a, b) for row in triangles.tolist() for a, b in zip(row, row[1:] + row[:1])]
    assert sorted(edges) == sorted((b, a) for a, b in edges)
    return np.linalg.det(points[triangles]).sum() / 6


def test_a_hollow_ball_has_two_spheres_with_their_fields(server, tmp_path):
    domain = f"abs({RADIUS} - 0.35) < 0.1"
    document = server.solve(make_job((24, 20, 28), domain=domain, exact=["x + 2*y", "z", 1]))
    assert "surface.vtp" in document["result"]["files"]
    points, triangles, data = surface(server, document, tmp_path)
    distance = np.linalg.norm(points - CENTRE, axis=1)
    assert abs(abs(distance - 0.35) - 0.1).max() < 0.1 / 20
    exact = 4 / 3 * np.pi * (0.45**3 - 0.25**3)
    assert enclosed_volume(points, triangles) == pytest.approx(exact, rel=0.02)
    x, y, z = points.T
    wrong = abs(vtk_to_numpy(data.GetVectors()) - np.c_[x + 2 * y, z, 1 + 0 * z]).max(axis=1)
    assert np.mean(wrong < 1e-6) > 0.99  # a few grid lines graze the ball at a single node
    names = {data.GetArrayName(i) for i in range(data.GetNumberOfArrays())}
    assert names == set(document["result"]["fields"])
    assert data.GetArray("stress").GetComponentName(4) == "yz"

    nodes = np.stack(coordinates(document), axis=-1)
    inside = abs(np.linalg.norm(nodes - CENTRE, axis=-1) - 0.35) < 0.1
    assert ((field(server, document, "depth")[..., 0] > 0) == inside).all()
    image = read(vtkXMLImageDataReader(), download(server, document, "solution.vti").body, tmp_path)
    hidden = vtk_to_numpy(image.GetPointData().GetArray("vtkGhostType"))
    assert ((hidden == 0) == inside.ravel(order="F")).all()


@pytest.mark.parametrize("kind", [vtkGeometryFilter, vtkDataSetSurfaceFilter])
def test_vtk_leaves_the_hole_of_a_flat_image_empty(server, tmp_path, kind):
    document = server.solve(make_job((20, 20), domain="max(abs(x-0.5), abs(y-0.5)) > 0.19"))
    image = read(vtkXMLImageDataReader(), download(server, document, "solution.vti").body, tmp_path)
    skin = kind()
    skin.SetInputData(image)
    skin.Update()
    shown = skin.GetOutput()
    if kind is vtkDataSetSurfaceFilter:  # it passes the marks on, and leaves this to its caller
        shown.RemoveGhostCells()
    assert shown.GetNumberOfCells() == 20 * 20 - 8 * 8


@pytest.mark.parametrize("query", ["", "stride=2"])
def test_a_body_that_the_box_cuts_is_closed(server, tmp_path, query):
    held = [{"on": "xmin", "displacement": [0, 0, 0]}]
    job = make_job((16,) * 3, domain="z < 0.31 + 0.3*x + 0.1*y", boundary=held)
    document = server.solve(job | {"body_force": [0, 0, 1]})
    points, triangles, data = surface(server, document, tmp_path, query)
    assert enclosed_volume(points, triangles) == pytest.approx(0.51, rel=0.01)
    assert all(np.isfinite(data.GetArray(name)).all() for name in document["result"]["fields"])


def test_a_ragged_body_is_closed(server, tmp_path):
    job = make_job((12,) * 3, domain="sin(1000*x*y + 777*z*x + 555*y*z + 1) > 0")
    points, triangles, _ = surface(server, server.solve(job), tmp_path)
    assert 0.2 < enclosed_volume(points, triangles) < 0.8
    assert len(np.unique(triangles)) == len(points)


def test_each_frame_of_a_plane_body_is_its_area(server, tmp_path):
    job = moving_job((32, 24), boundary=[], body_force=[0, -2], domain="hypot(x-0.4, y-0.5) > 0.25")
    document = server.solve(job | {"dynamics": {"duration": 2, "frames": 3}})
    for frame in range(3):
        points, triangles, data = surface(server, document, tmp_path, f"frame={frame}")
        a, b, c = points[triangles].transpose(1, 0, 2)
        areas = np.cross(b - a, c - a)[:, 2] / 2
        assert areas.min() >= 0 and areas.sum() == pytest.approx(1 - np.pi / 16, rel=0.005)
        fallen = vtk_to_numpy(data.GetVectors()) - [0, -(frame**2), 0]
        np.testing.assert_allclose(fallen, 0, atol=1e-8)
