"""The main job from what `cmake --install` and CPack make, outside the checkout."""
import json
import re

import pytest

from support.daemon import BUILD, ROOT, SANITIZED, Daemon
from support.programs import MAIN_JOB, MAIN_L2, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not for installing")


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
