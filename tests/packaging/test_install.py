"""Jobs and the manual, from what `cmake --install` and CPack make, outside the checkout."""
import json
import re
from urllib.parse import urlsplit

import pytest

from support.daemon import BUILD, ROOT, SANITIZED, Daemon
from support.programs import MAIN_JOB, MAIN_L2, run
from support.uploads import box_file

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not for installing")

CHECKOUT_PATH = r"\./run\b|(?<![\w/])(?:api|build|clients|docker|packaging|server|solver|tests)/\w"
# These tell how to build, measure or change the programs, which takes the sources.
ABOUT_THE_SOURCES = (
    "README architecture clients install maintaining performance verification".split()
)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (deb,) = folder.glob("perinav_*.deb")
    run("dpkg-deb", "--extract", deb, folder / "root")
    return deb, folder / "root/usr"


def library_of(prefix):
    (library,) = prefix.glob("lib*/**/libperinav.so")
    return library


def check_example(program, **variables):
    l2, centre = map(float, re.findall(r": (\S+)", run(program, env=variables).stdout))
    assert l2 == MAIN_L2
    assert centre == pytest.approx(2 / 16, abs=0.004)  # the exact value, within the max error


def test_the_example_builds_with_pkg_config(prefix, tmp_path):
    folder = library_of(prefix).parent
    variables = {"PKG_CONFIG_LIBDIR": folder / "pkgconfig"}
    flags = run("pkg-config", "--cflags", "--libs", "perinav", env=variables).stdout.split()
    source = prefix / "share/doc/perinav/example/verify.c"
    strict = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    run("cc", *strict, source, *flags, "-o", tmp_path / "verify")
    check_example(tmp_path / "verify", LD_LIBRARY_PATH=folder)


def test_the_example_builds_with_cmake(prefix, tmp_path):
    source = prefix / "share/doc/perinav/example"
    generator = re.search(r"CMAKE_GENERATOR:INTERNAL=(.+)", (BUILD / "CMakeCache.txt").read_text())
    run("cmake", "-S", source, "-B", tmp_path, "-G", generator[1], f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    check_example(tmp_path / "verify")


def test_the_library_exports_its_header_and_needs_no_service(prefix):
    declared = re.findall(
        r"^PN_PUBLIC .*?(pn_\w+)\(", (prefix / "include/perinav.h").read_text(), re.M
    )
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", library_of(prefix)).stdout
    assert "pn_solve" in declared and sorted(exported.split()) == sorted(declared)
    dynamic = run("readelf", "--dynamic", library_of(prefix)).stdout
    assert "[libperinav.so.1]" in dynamic
    assert not re.search("cjson|sqlite|microhttpd|libuv|curl", dynamic)


def test_nothing_installed_points_back_to_the_checkout(prefix):
    for path in [*prefix.glob("lib*/**/*.cmake"), *prefix.glob("lib*/**/*.pc")]:
        assert str(ROOT) not in path.read_text()
    for path in [*prefix.glob("bin/*"), library_of(prefix)]:
        assert "PATH" not in run("readelf", "--dynamic", path).stdout


def test_the_main_job_runs_from_the_package(package, tmp_path, monkeypatch):
    _, usr = package
    monkeypatch.setattr("support.daemon.BUILD", usr)
    monkeypatch.chdir(tmp_path)
    with Daemon(tmp_path) as daemon:
        words = ["submit", "-", "--json", "--url", daemon.url]
        document = json.loads(run(usr / "bin/perinav", *words, input=MAIN_JOB, cwd=tmp_path).stdout)
        assert document["result"]["errors"]["l2"] == MAIN_L2
        assert b"<html" in daemon.get("/").body
    assert "ExecStart=perinavd" in (usr / "lib/systemd/system/perinavd.service").read_text()


def test_the_package_depends_on_every_library_that_it_loads(package):
    deb, usr = package
    field = run("dpkg-deb", "--field", deb, "Depends").stdout
    depends = {entry.split()[0] for entry in re.split("[,|]", field)}
    assert not any(name.endswith("-dev") for name in depends)
    dynamic = run("readelf", "--dynamic", *usr.glob("bin/*"), library_of(usr)).stdout
    needed = set(re.findall(r"NEEDED.*\[(.+)\]", dynamic))
    assert any("openblas" in name for name in needed)
    files = run("dpkg-query", "--search", *(f"*/{name}" for name in needed)).stdout
    # OpenBLAS's variants stand behind one package, which chooses among them.
    owners = re.findall(r"^(\S+?)(?:-pthread|-openmp|-serial)?:.*/(.+)$", files, re.M)
    assert {name for owner, name in owners if owner in depends} == needed


def test_a_part_from_a_file_is_solved_by_the_package(package, tmp_path, monkeypatch):
    _, usr = package
    monkeypatch.setattr("support.daemon.BUILD", usr)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my bar.stl").write_bytes(box_file(high=(3, 2, 2)))
    perinav = usr / "bin/perinav"
    job = {
        "domain": {"file": "my bar.stl"},
        "grid": {"spacing": 0.25},
        "horizon": {"ratio": 2},
        "material": {"young": 200, "poisson": 0.3},
        "boundary": [
            {"on": "xmin", "displacement": [0, None, None]},
            {"on": "xmax", "traction": [5, 0, 0]},
        ],
        "probes": [[3, 2, 2]],
    }
    (tmp_path / "bar.json").write_text(json.dumps(job))
    with Daemon(tmp_path) as daemon:
        for words in (["solve"], ["submit", "--url", daemon.url]):
            result = json.loads(run(perinav, *words, "bar.json", "--json").stdout)["result"]
            assert result["probes"][0]["displacement"][0] == pytest.approx(3 * 5 / 200, rel=1e-6)
            assert result["peak"]["von_mises"] == pytest.approx(5, rel=1e-6)


def test_the_copyright_file_covers_every_dependency(package):
    deb, usr = package
    field = run("dpkg-deb", "--field", deb, "Depends").stdout
    depends = {entry.split()[0] for entry in field.split(",")}
    named = re.findall(r"[\w.+-]+", (usr / "share/doc/perinav/copyright").read_text("utf-8"))
    assert "libjs-three" in depends and depends <= set(named)
    assert run("dpkg-deb", "--field", deb, "Maintainer").stdout == "The perinav project\n"


def prose(page):
    return re.sub(r"^ *```.*?^ *```$", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_installed_manual_has_no_dead_link_and_no_lost_page(package):
    folder = (package[1] / "share/doc/perinav").resolve()
    reached, dead = {folder / "README.md"}, []
    for page in folder.rglob("*.md"):
        for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
            scheme, _, path, _, anchor = urlsplit(link)
            if scheme:
                continue
            target = (page.parent / path).resolve() if path else page
            found = target.is_relative_to(folder) and target.is_file()
            if not found or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.name}: {link}")
            if target != page:
                reached.add(target)
    assert dead == []
    assert {path for path in (folder / "docs").rglob("*") if path.is_file()} - reached == set()


def test_the_pages_for_users_need_no_checkout(package):
    pages = list((package[1] / "share/doc/perinav").rglob("*.md"))
    paths = {page.stem: re.findall(CHECKOUT_PATH, page.read_text("utf-8")) for page in pages}
    assert paths["architecture"] and "tutorial" in paths
    assert {name for name in paths if paths[name]} <= set(ABOUT_THE_SOURCES)
