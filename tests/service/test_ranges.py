"""Downloads in parts, and conditional ones."""
import pytest

from support.daemon import make_job, wait_until
from support.operating import connect, metric, open_get, problem

# Each spans several of the server's pieces. The first has a size that is known beforehand.
FILES = ["fields/stress.npy", "fields/stress.json"]


@pytest.fixture(scope="module")
def home(server):
    return server.solve(make_job((300, 300)))["links"]["self"]


@pytest.mark.parametrize("name", FILES)
def test_a_range_is_that_part_of_the_whole(server, home, name):
    whole = server.get(f"{home}/{name}")
    size = len(whole.body)
    assert whole.headers["Accept-Ranges"] == "bytes" and size > 2 << 20
    for asked, first, last in [
        ("0-0", 0, 0),
        ("5-1048580", 5, 1048580),
        ("1000001-", 1000001, size - 1),
        ("-7", size - 7, size - 1),
        (f"{size - 3}-{10**30}", size - 3, size - 1),
    ]:
        part = server.get(f"{home}/{name}", headers={"Range": f"bytes={asked}"})
        assert part.status == 206
        assert part.headers["Content-Range"] == f"bytes {first}-{last}/{size}"
        assert part.body == whole.body[first : last + 1]
    for asked in (f"{size}-", "-0"):
        beyond = server.get(f"{home}/{name}", headers={"Range": f"bytes={asked}"})
        problem(beyond, 416)
        assert beyond.headers["Content-Range"] == f"bytes */{size}"


@pytest.mark.parametrize("header", ["bytes=0-1,5-6", "bytes=9-2", "bytes=-", "bytes=", "rows=1-2"])
def test_other_ranges_get_the_whole(server, home, header):
    path = f"{home}/fields/von_mises.bin?stride=10"
    answer = server.get(path, headers={"Range": header})
    assert (answer.status, len(answer.body)) == (200, 31 * 31 * 8)


def test_an_etag_names_one_set_of_bytes(server, home):
    path = f"{home}/fields/stress.npy?stride=10"
    etag = server.get(path).headers["ETag"]
    other = server.get(f"{home}/fields/stress.npy?stride=20").headers["ETag"]
    assert etag != other
    same = server.get(path, headers={"If-None-Match": f"{other}, W/{etag}"})
    assert (same.status, same.body, same.headers["ETag"]) == (304, b"", etag)
    assert server.get(path, headers={"If-None-Match": other}).status == 200
    assert server.get(path, headers={"Range": "bytes=9-", "If-Range": etag}).status == 206
    assert server.get(path, headers={"Range": "bytes=9-", "If-Range": other}).status == 200


def test_head_tells_the_size_and_the_shape(server, home):
    head = server.request("HEAD", f"{home}/fields/displacement.bin")
    assert (head.body, head.headers["X-Shape"]) == (b"", "301,301,2")
    assert int(head.headers["Content-Length"]) == 301 * 301 * 2 * 8


def test_a_download_survives_the_deletion_of_its_job(server):
    home = server.solve(make_job((500, 500)))["links"]["self"]
    whole = server.get(f"{home}/solution.vti").body
    with open_get(server, f"{home}/solution.vti") as connection:
        stream = connection.makefile("rb")
        while stream.readline() != b"\r\n":
            pass
        assert server.delete(home).status == 204
        assert stream.read(len(whole)) == whole
        stream.close()


def test_abandoned_downloads_are_let_go(server, home):
    for _ in range(8):
        with open_get(server, f"{home}/fields/stress.csv") as connection:
            assert connection.recv(100).startswith(b"HTTP/1.1 200")
    wait_until(lambda: metric(server, "http_connections") == 1, "their connections to close")


def test_nothing_follows_the_answer_to_head(server):
    links = server.solve(make_job((200, 200)))["links"]
    field = links["fields"]["stress"] + ".json"
    paths = (field, links["events"])
    text = "".join(f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\n\r\n" for path in paths)
    with connect(server, text) as connection:
        first, second, rest = connection.makefile("rb").read().split(b"\r\n\r\n", 2)
    assert first.startswith(b"HTTP/1.1 200") and second.startswith(b"HTTP/1.1 200") and not rest
    assert f"Content-Length: {len(server.get(field).body)}" in first.decode()
