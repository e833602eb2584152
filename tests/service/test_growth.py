"""Slow cracks against Griffith's loads, and the ways in which loading ends."""
import math

import numpy as np
import pytest

from support.daemon import make_job
from support.downloads import coordinates, field
from verification.fracture_cases import compact_tension_load, edge_factor

BRITTLE = {"young": 1, "poisson": 0.25, "fracture_energy": 1}
PULLED = [{"on": ["ymin", "ymax"], "pressure": -1}]
GRIPPED = [{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "displacement": [0, 1]}]
GRIFFITH = 0.06  # what the manual promises for a crack of eight horizons along the grid


def strip(cells=(60, 120), length=0.4, height=1.007, **settings):
    job = make_job(
        grid={"cells": cells, "max": [1, 2]},
        material=BRITTLE,
        boundary=PULLED,
        cracks=[{"points": [[0, height], [length, height]]}],
        growth={"until": "peak", "frames": 1},
    )
    return {**job, **settings}


def square(cells=32, **settings):
    job = make_job(
        (cells, cells),
        material=BRITTLE,
        boundary=GRIPPED,
        cracks=[{"points": [[0, 0.51], [0.5, 0.51]]}],
        growth={"frames": 1},
    )
    return {**job, **settings}


def peak_of(server, job):
    return server.solve(job)["result"]["growth"]["peak_factor"]


@pytest.mark.parametrize(
    "settings",
    [
        {"material": {**BRITTLE, "poisson": 0}, "height": 1},
        {"material": {**BRITTLE, "poisson": 0.45}, "length": 0.41},
        {"kernel": "constant"},
        {"cells": (60, 160)},
    ],
    ids=["nu 0, through nodes", "nu 0.45", "another kernel", "unequal spacings"],
)
def test_a_strip_breaks_at_griffiths_load(server, settings):
    job = strip(**settings)
    toughness = 1 / math.sqrt(1 - job["material"]["poisson"] ** 2)
    load = toughness / edge_factor(settings.get("length", 0.4))
    assert peak_of(server, job) == pytest.approx(load, rel=GRIFFITH)


def test_cooling_breaks_a_part_as_the_same_stretch_does(server):
    material = {**BRITTLE, "plane": "stress"}
    pin = {"at": [1, 0], "displacement": [0, None]}

    def ends(value):
        return [
            {"on": "ymin", "displacement": [None, 0]},
            {"on": "ymax", "displacement": [None, value]},
            pin,
        ]

    until = {"until": "peak", "frames": 1}
    pulled = square(material=material, boundary=ends(1), growth=until)
    cooled = square(
        material={**material, "expansion": 0.5}, temperature=-2, boundary=ends(0), growth=until
    )
    assert peak_of(server, cooled) == pytest.approx(peak_of(server, pulled), rel=0.01)


def test_point_loads_break_the_crack_and_not_their_own_nodes(server):
    """The static K of the same job gives the load."""
    boundary = [{"at": [0.1, 1.5], "force": [0, 1]}, {"at": [0.1, 0.5], "force": [0, -1]}]
    job = strip(boundary=boundary, material={"young": 1, "poisson": 0.25, "toughness": 1})
    static = {**job, "material": {"young": 1, "poisson": 0.25}}
    del static["growth"]
    k = server.solve(static)["result"]["cracks"][0]["tips"][0]["k1"]
    assert peak_of(server, job) == pytest.approx(1 / k, rel=GRIFFITH)


def test_a_bent_beam_parts_straight_up_to_its_load(server):
    boundary = [
        {"at": [0.25, 0], "displacement": [0, 0]},
        {"at": [2.75, 0], "displacement": [None, 0]},
        {"at": [1.5, 1], "force": [0, -1]},
    ]
    job = square(
        grid={"cells": [72, 24], "max": [3, 1]},
        boundary=boundary,
        cracks=[{"points": [[1.5, 0], [1.5, 0.4]]}],
    )
    document = server.solve(job)
    result = document["result"]
    assert (result["growth"]["ended"], result["fracture"]["pieces"]) == ("parted", 2)
    assert result["energy"]["fracture"] == pytest.approx(0.6, rel=0.2)
    x, _ = broken_places(server, document)
    assert np.abs(x - 1.5).max() < 3 / 24


def test_the_first_bonds_that_snap_are_not_the_peak(server):
    job = strip((30, 60), material={"young": 1, "poisson": 0.25, "critical_stretch": 1})
    assert peak_of(server, job) == peak_of(server, {**job, "growth": {"frames": 1}})


def test_a_gripped_slab_tears_at_griffiths_load(server):
    """Ahead of a long crack the slab holds E u²/2 per area, which has to be G."""
    thickness = 4 / 25
    corners = [[0, 0.5, 0], [0.6, 0.5, 0], [0.6, 0.5, thickness], [0, 0.5, thickness]]
    job = square(
        grid={"cells": [30, 25, 4], "max": [1.2, 1, thickness]},
        material={**BRITTLE, "poisson": 0},
        cracks=[{"points": corners}],
        boundary=[{**side, "displacement": [*side["displacement"], 0]} for side in GRIPPED],
        growth={"until": "peak", "frames": 1},
    )
    assert peak_of(server, job) == pytest.approx(math.sqrt(2), rel=GRIFFITH)


def test_a_bar_snaps_at_its_critical_stretch(server):
    job = make_job(
        (24, 24),
        material={"young": 5, "poisson": 0, "critical_stretch": 0.01},
        boundary=GRIPPED,
        growth={"frames": 1},
    )
    result = server.solve(job)["result"]
    assert result["growth"]["first_factor"] == pytest.approx(0.01, rel=1e-6)
    assert result["fracture"]["strength"] == pytest.approx(0.05, rel=1e-9)
    assert result["growth"]["ended"] == "parted"


def broken_places(server, document):
    x, y = coordinates(document)
    broken = (field(server, document, "damage")[..., 0] > 0.3) & (x > 0.55)
    return x[broken], y[broken]


def test_a_crack_follows_a_weak_interface(server):
    tough = {**BRITTLE, "young": 3, "fracture_energy": 20}
    document = server.solve(square(regions=[{"where": "y>0.51", "material": tough}]))
    result = document["result"]
    x, y = broken_places(server, document)
    assert x.max() == 1 and np.abs(y - 0.51).max() < 3 / 32
    assert (result["growth"]["ended"], result["fracture"]["pieces"]) == ("parted", 2)
    assert result["energy"]["fracture"] == pytest.approx(0.5, rel=0.25)


def test_a_crack_crosses_into_another_material(server):
    beyond = {**BRITTLE, "young": 2, "fracture_energy": 2}
    result = server.solve(square(regions=[{"where": "x>0.74", "material": beyond}]))["result"]
    assert (result["growth"]["ended"], result["fracture"]["pieces"]) == ("parted", 2)
    assert result["energy"]["fracture"] == pytest.approx(0.24 + 2 * 0.26, rel=0.15)


@pytest.mark.parametrize(
    "settings",
    [
        {"unbreakable": "x>0.7"},
        {"regions": [{"where": "x>0.7", "material": {"young": 1, "poisson": 0.25}}]},
    ],
    ids=["a condition", "a material with no limit"],
)
def test_what_cannot_break_stops_a_crack(server, settings):
    document = server.solve(square(growth={"max_factor": 1.6, "frames": 1}, **settings))
    assert document["result"]["growth"]["ended"] == "max_factor"
    assert document["result"]["fracture"]["area"] > 0.05
    x, _ = coordinates(document)
    assert not field(server, document, "damage")[x > 0.7 + 3 / 32].any()


def test_a_block_parts_in_three_dimensions(server):
    job = make_job(
        grid={"cells": [12, 12, 4], "max": [1, 1, 1 / 3]},
        material=BRITTLE,
        cracks=[{"points": [[0, 0.54, 0], [0.5, 0.54, 0], [0.5, 0.54, 1 / 3], [0, 0.54, 1 / 3]]}],
        boundary=[{**side, "displacement": [*side["displacement"], 0]} for side in GRIPPED],
        growth={"frames": 1},
    )
    document = server.solve(job)
    result = document["result"]
    assert (result["growth"]["ended"], result["fracture"]["pieces"]) == ("parted", 2)
    energy = result["energy"]
    assert energy["strain"] + energy["fracture"] == pytest.approx(energy["work"], rel=0.02)
    assert np.isfinite(field(server, document, "stress")).all()


def test_pressure_alone_breaks_nothing(server):
    job = make_job(material=BRITTLE, boundary=[{"on": "all", "pressure": 1}], growth={})
    result = server.solve(job)["result"]
    assert result["growth"]["ended"] == "no tension" and result["fracture"]["area"] == 0


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"length": 0.15}, "the crack near"),
        ({"horizon": {"ratio": 2}}, "traps a crack"),
        ({"cracks": [], "domain": "hypot(x-0.5, y-1)>=0.15"}, "the notch near"),
        ({"cracks": [], "domain": "hypot(max(x-0.1, 0), y-1)>=0.06"}, "the notch near"),
        ({"boundary": [{"on": "cracks", "pressure": 1}]}, "does not follow"),
        ({"boundary": [{"on": "cracks", "pressure": "1+x"}]}, "does not follow"),
        ({"boundary": [*PULLED, {"at": [0.45, 1], "displacement": [0, 0]}]}, "beside the point"),
    ],
)
def test_a_load_that_cannot_be_trusted_is_warned_of(server, settings, words):
    warnings = server.solve(strip((32, 64), **settings))["result"]["warnings"]
    assert any(words in warning for warning in warnings), warnings


def test_a_long_slot_is_no_short_notch(server):
    job = strip((40, 80), cracks=[], domain="hypot(max(x-0.45, 0), y-1)>=0.04")
    assert not any("horizons" in warning for warning in server.solve(job)["result"]["warnings"])


def test_a_round_outside_is_no_notch(server):
    job = square(16, cracks=[], domain="hypot(x-0.5, y-0.5)<=0.45", unbreakable="y>0.2")
    job.update(boundary=[{"on": "all", "pressure": -1}], growth={"until": "peak", "frames": 1})
    assert not any("the notch" in warning for warning in server.solve(job)["result"]["warnings"])


def test_the_compact_specimen_breaks_at_the_standards_load(server):
    job = server.get("/v1/examples/compact-tension").json
    result = server.solve({**job, "growth": {"until": "peak", "frames": 1}})["result"]
    assert result["growth"]["peak_factor"] == pytest.approx(compact_tension_load(), rel=GRIFFITH)
    assert result["warnings"] == []


def test_a_crack_on_a_plane_of_symmetry_is_warned_of(server):
    roller = {"on": "ymin", "where": "x>0.45", "displacement": [None, 0]}
    boundary = [roller, {"at": [1, 1], "displacement": [0, None]}, {"on": "ymax", "pressure": -1}]
    job = square(24, cracks=[], boundary=boundary, growth={"until": "peak", "frames": 1})
    assert any("both sides" in warning for warning in server.solve(job)["result"]["warnings"])


def test_a_load_that_the_point_itself_decides_is_warned_of(server):
    boundary = [GRIPPED[0], {"at": [0.5, 1], "force": [0, 1]}]
    job = square(24, cracks=[], boundary=boundary, growth={"until": "peak", "frames": 1})
    assert any("beside the point" in w for w in server.solve(job)["result"]["warnings"])


def test_a_crack_along_a_clamp_is_warned_of(server):
    job = square(cracks=[], boundary=[{"on": "xmin", "displacement": [0, 0]}], body_force=[0, -1])
    assert any("times the fracture energy" in w for w in server.solve(job)["result"]["warnings"])


def test_free_expansion_breaks_nothing(server):
    material = {**BRITTLE, "plane": "stress", "expansion": 1}
    job = make_job(material=material, temperature=-1, boundary=[], growth={})
    assert server.solve(job)["result"]["growth"]["ended"] == "no tension"


def test_a_plain_bar_parts_under_a_traction(server):
    job = square(16, cracks=[], boundary=[GRIPPED[0], {"on": "ymax", "pressure": -1}])
    assert server.solve(job)["result"]["growth"]["ended"] == "parted"
