"""Fields as NumPy's arrays and as matplotlib's pictures."""
import pickle
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import perinav
from support.daemon import make_job


@pytest.fixture(scope="module")
def client(server):
    return perinav.Client(server.url)


@pytest.fixture
def sheared(client):
    """Its displacement is (y, 2x), on a square grid, where a wrong broadcast is no error."""
    return client.solve(make_job((8, 8), exact=["y", "2*x"], body_force=[0, 0]))


def drawn(field, *component, **options):
    """The axes, and the values of their picture by [across, up]."""
    ax = field.plot(*component, ax=Figure().subplots(), **options)
    mesh = ax.collections[0]
    assert mesh.colorbar and ax.get_aspect() == 1
    rows, columns, _ = mesh.get_coordinates().shape
    return ax, mesh.get_array().reshape(rows - 1, columns - 1).T


def test_numpy_takes_a_field_as_its_values(sheared):
    field = sheared.field()
    x, y = field.coordinates
    expected = np.stack([y, 2 * x], -1)
    assert np.asarray(field) is field.values and field.shape == (9, 9, 2) and len(field) == 9
    assert np.nanmax(field) == np.max(field) == field.max() == pytest.approx(2)
    for got, wanted in [
        (1 - 2 * field, 1 - 2 * expected),
        (field - field, 0 * expected),
        (np.ones(2) + field, 1 + expected),
        (np.exp(-field), np.exp(-expected)),
        (field @ [1, 1], y + 2 * x),
        (np.linalg.norm(field, axis=-1), np.hypot(y, 2 * x)),
        (np.concatenate([field, field]), np.concatenate([expected, expected])),
        (np.where(field > 1.1, field, 0), np.where(expected > 1.1, expected, 0)),
        (field[8, 4], [0.5, 2]),
        (field[..., 1], field["y"]),
        (field[field > 1.9], [2] * 9),
    ]:
        assert type(got) is np.ndarray and got.shape == np.shape(wanted)
        np.testing.assert_allclose(got, wanted, atol=1e-9)
    field *= 3
    assert field["y"].max() == pytest.approx(6)


def test_an_array_over_the_nodes_acts_node_by_node(sheared):
    field = sheared.field(component="y")
    x, _ = field.coordinates
    np.testing.assert_allclose(field - 2 * x, np.zeros((9, 9, 1)), atol=1e-9)
    chosen = np.where(x > 0.5, field, -x)
    np.testing.assert_allclose(chosen, np.where(x > 0.5, 2 * x, -x)[..., None], atol=1e-9)
    assert np.allclose(field, 2 * x) and not np.allclose(2 * x.T, field)
    assert np.isclose(field, 2 * x).shape == np.clip(field, 0, x).shape == (9, 9, 1)


def test_a_plane_or_a_frame_that_cannot_be_is_named(sheared):
    with pytest.raises(ValueError, match="an axis and a plane"):
        sheared.field(slice="z")
    with pytest.raises(IndexError, match="from -1 to 0"):
        sheared.field(frame=-2)


def test_a_field_is_still_a_key_and_an_item(sheared):
    one, other = sheared.field(), sheared.field()
    assert {one: 1, other: 2}[other] == 2 and [None, one, other].index(other) == 2 and one
    assert (one == one.values).all() and not (one != one.values).any()
    copy = pickle.loads(pickle.dumps(one))
    np.testing.assert_array_equal(perinav.Field("u", copy.values, ("x", "y"), copy.axes), one)


def test_a_plot_shows_a_component_or_the_magnitude(sheared):
    x, y = sheared.field().coordinates
    ax, values = drawn(sheared.field(), "y", vmax=5)
    np.testing.assert_allclose(values, 2 * x, atol=1e-9)
    assert (ax.get_title(), ax.get_xlabel(), ax.get_xlim()) == ("displacement y", "x", (0, 1))
    assert ax.collections[0].get_clim()[1] == 5
    np.testing.assert_allclose(drawn(sheared.field())[1], np.hypot(y, 2 * x), atol=1e-9)
    np.testing.assert_allclose(drawn(sheared.field("strain"))[1], np.sqrt(2 * 1.5**2))
    with pytest.raises(KeyError, match="components"):
        sheared.field().plot("xx")
    with pytest.raises(ValueError, match="three axes"):
        sheared.field().plot(slice="z")


@pytest.mark.parametrize("scheme", ["collocation", "meshfree"])
def test_what_is_outside_is_blank(client, scheme):
    held = {"boundary": [{"on": "ymin", "displacement": [0, 1]}]} if scheme == "meshfree" else {}
    job = client.solve(make_job(domain="x + 2*y < 1.53", scheme=scheme, **held))
    field = job.field(stride=2)
    x, y = field.coordinates
    clear = abs(x + 2 * y - 1.53) > 0.2
    np.testing.assert_array_equal(drawn(field)[1].mask[clear], (x + 2 * y > 1.53)[clear])
    outside = job.field("depth", stride=2)["value"] < 0
    np.testing.assert_array_equal(outside[clear], (x + 2 * y > 1.53)[clear])


def pulled(cells, load, **settings):
    held = {"on": "ymin", "displacement": [0] * len(cells)}
    return make_job(cells, boundary=[held, load], horizon={"ratio": 2}, **settings)


@pytest.mark.parametrize("cells, at", [((48, 48), [0.5, 1]), ((16, 16, 16), [0.5, 1, 0.5])])
def test_a_singular_peak_leaves_colours_for_the_rest(client, cells, at):
    job = client.solve(pulled(cells, {"at": at, "force": [0, 1, 0][: len(at)]}))
    ax, values = drawn(job.field("von_mises"))
    mesh = ax.collections[0]
    assert np.ma.median(values) < 0.05 * values.max()
    assert np.ma.median(mesh.norm(values)) > 0.1 and np.mean(values > mesh.norm.vmax) < 0.05
    assert "singular peak" in ax.get_title() and mesh.colorbar.extend == "max"

    ax, _ = drawn(job.field("von_mises"), vmin=0)
    assert ax.collections[0].get_clim() == (0, values.max()) and "singular" not in ax.get_title()
    ax, values = drawn(job.field("displacement"))
    assert ax.collections[0].get_clim()[1] == values.max()


def test_a_peak_that_is_not_singular_keeps_its_colour(client):
    load = {"on": "ymax", "traction": [0, 1]}
    job = client.solve(pulled((64, 64), load, domain="hypot(x - 0.5, y - 0.5) > 0.1"))
    ax, values = drawn(job.field("von_mises"))
    mesh = ax.collections[0]
    assert mesh.get_clim()[1] == values.max() and mesh.colorbar.extend == "neither"


def test_a_solid_is_cut_through_its_peak(client):
    grid = {"cells": [8, 4, 6], "max": [4, 1, 3]}
    field = client.solve(make_job(grid=grid, exact=[0, 0, "-x-y-z"], body_force=[0] * 3)).field()
    ax, values = drawn(field, "z")
    assert (ax.get_title(), ax.get_ylabel()) == ("displacement z at y = 1", "z")
    assert values.shape == (9, 7) and values.min() == pytest.approx(-8)
    assert drawn(field, slice="x")[0].get_title().endswith("at x = 4")
    assert drawn(field, slice=("z", 1))[1].max() == pytest.approx(5.5)
    with pytest.raises(IndexError, match="0 to 6"):
        field.plot(slice=("z", 7))


def test_without_matplotlib_the_error_says_what_to_install(sheared, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        sheared.field().plot()
