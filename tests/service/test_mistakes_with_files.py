"""Jobs whose files are sound, and that may not mean what they say."""
import io
import struct

import numpy as np
import pytest
from PIL import Image

from support.daemon import make_job
from support.shapes import block, inp, npy, stl, tube


def plane_deck(outline):
    """A fan of triangles round the origin."""
    count = len(outline)
    nodes = [f"{k}, {x!r}, {y!r}" for k, (x, y) in enumerate([*outline, (0, 0)], 1)]
    fan = [f"{k}, {k}, {k % count + 1}, {count + 1}" for k in range(1, count + 1)]
    return "\n".join(["*NODE", *nodes, "*ELEMENT, TYPE=CPS3", *fan, ""]).encode()


def part(server, content, **settings):
    domain = {"file": server.upload(content)["id"]}
    return make_job(grid={"spacing": 0.25}, horizon={"ratio": 2}, domain=domain, **settings)


def warnings(server, job):
    return " ".join(server.solve(job)["result"]["warnings"])


def picking(server, content, point, **narrowed):
    held = {"on": {"near": point}, "displacement": [0] * len(point), **narrowed}
    return warnings(server, part(server, content, boundary=[held]))


@pytest.mark.parametrize("sides, warns", [(4, False), (8, True), (24, False)])
def test_one_strip_of_a_coarse_bore_gets_a_warning(server, sides, warns):
    content = stl(tube(1, 2, 1, sides), (0, 1, 4, 5))
    found = picking(server, content, [0.8, 0.2, 0])
    assert ("crease of 45 degrees" in found) == ("strip" in found) == warns
    assert "fillets" not in found


def test_a_flat_face_that_runs_into_fillets_gets_a_warning(server):
    turns = [(k, (k + step / 6) * np.pi / 2) for k in range(4) for step in range(7)]
    centres = [(1.8, 0.8), (-1.8, 0.8), (-1.8, -0.8), (1.8, -0.8)]
    outline = [(centres[k] + 0.2 * np.array([np.cos(a), np.sin(a)])).tolist() for k, a in turns]
    assert "only 14% of what it picks" in picking(server, plane_deck(outline), [2, 0])
    assert "fillets" not in picking(server, plane_deck(outline), [2, 0], where="x > 1.99")


def test_a_point_between_two_faces_gets_a_warning(server):
    deck = plane_deck([(1, 1), (-1, 1), (-1, -1), (1, -1)])
    assert "equally near two faces" in picking(server, deck, [1, 1])
    assert picking(server, deck, [1, 0.9]) == ""


def test_the_field_of_a_part_with_a_hole_loads_another_job(server):
    x, y = np.meshgrid(*[np.linspace(0, 1, 17)] * 2, indexing="ij")
    field = np.where(np.hypot(x - 0.5, y - 0.5) > 0.3, 2.0, np.nan)
    job = make_job(
        (16, 16),
        arrays={"f": {"file": server.upload(npy(field))["id"], "at": "nodes"}},
        domain="hypot(x - 0.5, y - 0.5) > 0.3",
        body_force=["f", 0],
        boundary=[{"on": "xmin", "displacement": [0, 0]}, {"on": "domain", "traction": [0, "f"]}],
    )
    result = server.solve(job)["result"]
    assert result["boundary"][0]["force"][0] == pytest.approx(-2 * result["volume"], rel=1e-6)
    assert result["boundary"][1]["force"][1] == pytest.approx(2 * 0.6 * np.pi, rel=0.01)
    shaped = {**job, "domain": "f > 0", "boundary": job["boundary"][:1], "body_force": [0, 0]}
    assert "holds NaN" in warnings(server, shaped)


@pytest.mark.parametrize(
    "grid, box, words",
    [
        ({}, {}, "4 times as long"),
        ({"max": [4, 1]}, {}, ""),
        ({"max": [4, 1]}, {"max": [4000, 1000]}, "far larger"),
        ({"max": [4, 1]}, {"max": [0.004, 0.001]}, "far smaller"),
    ],
)
def test_an_array_of_another_size_gets_a_warning(server, grid, box, words):
    job = make_job(
        grid={"cells": [16, 8], **grid},
        arrays={"p": {"file": server.upload(npy(np.ones((8, 2))))["id"], **box}},
        domain="p > 0",
        boundary=[{"on": "xmin", "displacement": [0, 0]}],
    )
    found = warnings(server, job)
    assert words in found and bool(words) == bool(found)


def test_a_region_in_other_units_gets_warnings(server):
    where = {"file": server.upload(stl(block((500, 1000, 1000))))["id"]}
    job = part(
        server,
        stl(block((1, 1, 1))),
        regions=[{"where": where, "material": {"young": 7, "poisson": 0}}],
        boundary=[{"on": "xmin", "displacement": [0, 0, 0]}],
    )
    found = warnings(server, job)
    assert "far larger" in found and "own material is not used" in found


def test_a_deck_that_is_cut_at_a_lines_end_gets_a_warning(server):
    deck = inp(block((4, 1, 1), (4, 1, 1)))
    assert server.upload(deck)["warnings"] == []
    (warning,) = server.upload(b"\n".join(deck.splitlines()[:-1]) + b"\n")["warnings"]
    assert "4 of the 20 nodes belong to no element" in warning


def tiff_stack(pages, description):
    """Each page is one pixel, which is the description's first byte."""
    text = description.encode() + b"\0"
    tags = [(tag, 4, 1, value) for tag, value in {256: 1, 257: 1, 258: 8, 262: 1}.items()]
    tags += [(270, 2, len(text), 8), (273, 4, 1, 8), (279, 4, 1, 1)]
    page = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags)
    content = b"II*\0" + struct.pack("<I", 8 + len(text)) + text
    for left in reversed(range(pages)):
        content += page + struct.pack("<I", len(content) + len(page) + 4 if left else 0)
    return content


@pytest.mark.parametrize(
    "description, status",
    [
        ("ImageJ=1.54\nimages=4\nslices=4\n", 201),
        ("ImageJ=1.54\nimages=4\nchannels=2\nslices=2\n", 422),
        ('<OME><Pixels SizeC="1" SizeZ="4" SizeT="1"/></OME>', 201),
        ('<OME><Pixels SizeC="2" SizeZ="2" SizeT="1"/></OME>', 422),
        ('{"shape": [4, 1, 1]}', 201),
        ('{"shape": [2, 2, 1, 1]}', 422),
        ('{"shape": [9, 1, 1], "truncated": true}', 422),
    ],
)
def test_a_stack_whose_channels_take_turns_is_refused(server, description, status):
    answer = server.post("/v1/files", tiff_stack(4, description))
    assert answer.status == status and (b"hyperstack" in answer.body) == (status == 422)


def test_a_file_or_a_set_that_is_named_bare_is_shown_its_form(server):
    held = {"on": "wall", "displacement": [0, 0]}
    errors = server.post("/v1/jobs", make_job(domain="Lug 1.STL", boundary=[held])).json["errors"]
    found = {error["pointer"]: error["detail"] for error in errors}
    assert '{"file": NAME}' in found["/domain"] and '{"set": NAME}' in found["/boundary/0/on"]


def test_a_file_that_has_lost_its_line_ends_is_shown_how_to_send_it(server):
    deck = inp(block((1, 1, 1)))
    assert b"--data-binary" in server.post("/v1/files", deck.replace(b"\n", b"")).body
    assert b"--data-binary" not in server.post("/v1/files", deck[:-10]).body


def test_an_animated_png_is_refused(server):
    frames = [Image.new("L", (2, 2), value) for value in (1, 2)]
    for is_animated, status in ((False, 201), (True, 422)):
        content = io.BytesIO()
        frames[0].save(content, "PNG", save_all=is_animated, append_images=frames[1:])
        answer = server.post("/v1/files", content.getvalue())
        assert answer.status == status and (b"animated" in answer.body) == is_animated


def test_a_spreadsheets_error_is_no_comment(server):
    answer = server.post("/v1/files", b"0,0,1,1\n# fine\n1,0,1,1\n#N/A,1,1,1\n1,1,1,1\n")
    assert answer.status == 422 and b"line 4" in answer.body and b"spreadsheet" in answer.body


def points(header):
    rows = [f"{x} {y} {z} {1 + x // 2} 1" for x, y, z in np.ndindex(4, 2, 2)]
    return "\n".join([f"header: {header}", *rows, ""]).encode()


def test_a_header_must_name_every_column(server):
    answer = server.post("/v1/files", points("x y block_id volume"))
    assert answer.status >= 400 and b"more columns than the header" in answer.body
    (warning,) = server.upload(points("x y z blockid vol"))["warnings"]
    assert "none named block_id" in warning


def test_a_set_may_be_a_number_and_sets_make_no_list(server):
    held = {"on": {"set": 2}, "displacement": [0, 0, 0]}
    job = part(server, points("x y z block_id volume"), boundary=[held])
    assert server.solve(job)["job"]["boundary"][0]["on"] == {"set": "2"}
    answer = server.post(
        "/v1/jobs", {**job, "boundary": [{**held, "on": [{"set": 1}, {"set": 2}]}]}
    )
    assert answer.status >= 400 and b"write a condition for each" in answer.body
