"""The list of jobs and a job's own page."""
import json
import subprocess

import pytest

from support.browser import slow_study
from support.daemon import Daemon, make_job
from support.operating import endless_job
from support.series import breaking_job, moving_job

HOSTILE = "<script>alert(1)</script><img src=x> 'a' \"b\" $(touch c) `touch d` \\ \nJSON\n力"


def row(name):
    return f'//li[.//a[.="{name}"]]'


def test_the_list_follows_jobs_and_cancels_and_deletes_them(page, tmp_path):
    with Daemon(tmp_path, "--workers", 1, "--threads", 1) as server:
        page.open(server)
        first, second = (server.post("/v1/jobs", endless_job(name=name)).json for name in "ab")
        page.see("Number 1 in the queue")
        page.visible(row("a") + '[contains(., "Running") and contains(., "residual")]//progress')
        page.press("Cancel", row("b"))
        page.visible(row("b") + '[contains(., "Cancelled")]')
        assert server.get(f"/v1/jobs/{second['id']}").json["status"] == "cancelled"

        page.press("Delete", row("a"))
        page.press("Keep it")
        page.until(lambda: not page.all("[aria-busy]"), "the question to go")
        assert server.get(f"/v1/jobs/{first['id']}").status == 200
        page.press("Delete", row("a"))
        page.press("Delete", "//dialog")
        page.until(lambda: len(page.all(".entries li")) == 1, "the row to go")
        assert server.get(f"/v1/jobs/{first['id']}").status == 404


def test_a_job_page_shows_levels_as_they_finish_and_outlasts_a_restart(page, tmp_path):
    with Daemon(tmp_path, "--threads", 1) as server:
        page.open(server, f"jobs/{server.post('/v1/jobs', slow_study()).json['id']}")
        page.see("32 × 32", "table")
        page.see("level", ".progress")
        server.stop()
        page.see("The server does not answer")
        server.flags += ["--port", str(server.port)]
        server.start()
        page.until(lambda: not page.find("#offline").is_displayed(), "the connection")
        page.press("Cancel")
        page.see("Cancelled")


def test_the_list_has_pages_and_a_filter(page, tmp_path):
    with Daemon(tmp_path) as server:
        failed = server.run(make_job((4, 4), name="bad", body_force=["1/(x-0.25)", 0]))
        for index in range(26):
            server.solve(make_job((4, 4), name=f"job {index}"))
        page.open(server)
        assert page.find(".entries a").text == "job 25"
        page.press("Older")
        page.see("bad")
        assert [link.text for link in page.all(".entries .title a")] == ["job 0", "bad"]
        page.choose("Status", "Failed")
        page.until(lambda: len(page.all(".entries li")) == 1, "one row")
        page.press("bad")
        page.see(failed["error"]["detail"])


def test_the_list_folds_a_sweep_and_is_searched(page, tmp_path):
    def names():
        return [link.text for link in page.all(".entries .title a")]

    with Daemon(tmp_path) as server:
        server.solve(make_job((4, 4), name="Bracket & 100% <b>"))
        vary = {"/material/poisson": [0.1, 0.2, 0.3]}
        body = {"name": "ratios", "job": make_job((4, 4)), "vary": vary}
        sweep = server.finish(server.post("/v1/sweeps", body).json)
        page.open(server)
        assert names() == ["ratios", "Bracket & 100% <b>"]
        page.visible(row("ratios") + '[contains(., "3 of 3 succeeded")]')
        page.type("Search", "bracket & 100%")
        page.until(lambda: names() == ["Bracket & 100% <b>"], "the one match")
        page.driver.refresh()
        assert page.value("Search") == "bracket & 100%" and len(names()) == 1
        page.type("Search", "nothing")
        page.see("No job matches")
        page.type("Search", "RAT")
        page.press("ratios")
        assert page.opened_id("sweeps") == sweep["id"]


def test_a_name_stays_text_in_the_page_and_in_the_curl_command(page, server, tmp_path):
    first = server.solve(make_job(name=HOSTILE))
    for route, name in (("jobs", ".entries a"), (f"jobs/{first['id']}", "h1")):
        page.open(server, route)
        assert page.find(name).get_property("textContent") == HOSTILE
        assert not page.all("main script, main img")
    command = page.find("pre").get_property("textContent")
    answer = subprocess.run(["sh", "-c", command], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(answer.stdout)["job"] == first["job"]
    assert not list(tmp_path.iterdir())


def test_a_study_shows_its_table_plots_warnings_and_files(page, server):
    job = make_job(
        (8, 8), study={"levels": 3}, solver={"method": "iterative"}, probes=[[0.25, 0.5]]
    )
    document = server.solve(job)
    result = document["result"]
    page.open(server, f"jobs/{document['id']}")
    page.see(result["warnings"][0], ".notice")
    rows, levels = page.table("Convergence study"), result["study"]["levels"]
    assert [each["Cells"] for each in rows] == ["8 × 8", "16 × 16", "32 × 32"]
    assert [each["Order"] for each in rows] == ["–"] + [f"{k['order']:.2f}" for k in levels[1:]]
    errors = [level["errors"]["l2"] for level in levels]
    assert [float(each["L2 error"]) for each in rows] == pytest.approx(errors, rel=5e-3)

    def curve(card):
        return page.find(f'[aria-label="{card}"] .drawing polyline').get_attribute("points").split()

    figures = {each.pop("Cells"): each for each in page.table("Figures of each level")}
    for name, read in (
        ("Peak von Mises", lambda level: level["peak"]["von_mises"]),
        ("Probe 0 uy", lambda level: level["probes"][0]["displacement"][1]),
    ):
        shown = [float(figures[name][f"{n} × {n}"]) for n in (8, 16, 32)]
        assert shown == pytest.approx([read(level) for level in levels], rel=1e-4)
    assert len(curve("Convergence study")) == 3
    assert len(curve("Residual history")) == len(result["solver"]["history"])
    page.choose("Field to download", "Stress")
    for link, path in ((".npy", "fields/stress.npy"), ("convergence.csv", "convergence.csv")):
        expected = server.get(f"/v1/jobs/{document['id']}/{path}").body
        assert page.download(link, path.split("/")[-1]) == expected


def test_probes_reactions_and_tips_are_tabulated(page, server):
    job = make_job(
        (32, 32),
        boundary=[{"on": "ymin", "displacement": [0, 0]}, {"on": "ymax", "force": [1, 5]}],
        cracks=[{"points": [[0, 0.5], [0.5, 0.5]]}],
        probes=[[0.75, 1]],
    )
    document = server.solve(job)
    probe, tip = document["result"]["probes"][0], document["result"]["cracks"][0]["tips"][0]
    page.open(server, f"jobs/{document['id']}")
    assert page.table("Reactions and loads") == [
        {"Condition": "#0 displacement on ymin", "Fx": "-1", "Fy": "-5", "Mz": "-1.5"},
        {"Condition": "#1 force on ymax", "Fx": "1", "Fy": "5", "Mz": "1.5"},
    ]
    shown = {**page.table("Probes")[0], **page.table("Crack tips")[0]}
    assert shown["Probe"] == shown["Crack"] == "0"
    expected = [probe["displacement"][1], probe["stress"][0][1], tip["k1"], tip["k2"]]
    assert [float(shown[k]) for k in ("uy", "σxy", "KI", "KII")] == pytest.approx(expected, 1e-4)


def test_a_torque_is_tabulated_without_the_rounding_of_its_forces(page, server):
    boundary = [{"on": "xmin", "displacement": [0, 0, 0]}, {"on": "xmax", "moment": [7, 0, 0]}]
    page.open(server, f"jobs/{server.solve(make_job((6, 6, 6), boundary=boundary))['id']}")
    for shown, torque in zip(page.table("Reactions and loads"), ("-7", "7")):
        assert list(shown.values())[1:] == ["0", "0", "0", torque, "0", "0"]


@pytest.mark.parametrize("route", ["jobs/0000", "nowhere", "new?example=none"])
def test_a_wrong_link_says_so(page, server, route):
    page.open(server, route)
    assert page.find(".notice.error p").text
    page.press("All jobs")
    page.see("Jobs", "h1")


def test_no_page_is_wider_than_a_narrow_window(page, server):
    job = make_job((6, 6, 6), name="x" * 200, probes=[[0.5] * 3], study={"levels": 2})
    page.emulate(width=340)
    for route, last in (("new", ".verdict b"), (f"jobs/{server.solve(job)['id']}", ".colour-bar")):
        page.open(server, route)
        page.find(last)
        assert page.script("return document.documentElement.scrollWidth") <= 340
    page.press("Jobs")
    page.find(".entries")
    assert page.script("return document.documentElement.scrollWidth") <= 340


def test_the_theme_follows_the_system_until_the_user_chooses(page, server):
    def is_dark():
        colour = page.find("body").value_of_css_property("background-color")
        return int(colour.split(",")[1]) < 128

    page.open(server)
    assert not is_dark()
    page.emulate(scheme="dark")
    page.open(server)
    assert is_dark()
    page.press("Light theme")
    page.open(server)
    assert not is_dark()


@pytest.mark.parametrize("job", [moving_job(), breaking_job(until="peak")])
def test_a_job_with_frames_has_a_page(page, server, job):
    page.open(server, f"jobs/{server.solve(job)['id']}")
    page.see("Strain energy")
    page.see("history.csv")
