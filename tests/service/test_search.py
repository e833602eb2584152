"""Searching the lists, and folding a sweep into one entry."""
from urllib.parse import urlencode

from support.daemon import Daemon, make_job
from support.operating import problem


def test_the_lists_are_searched_and_folded(tmp_path):
    def listed(collection="jobs", **query):
        return daemon.get(f"/v1/{collection}?{urlencode(query)}").json

    def names(collection="jobs", **query):
        return [entry["name"] for entry in listed(collection, **query)[collection]]

    with Daemon(tmp_path) as daemon:
        odd = daemon.solve(make_job((4, 4), name="50%_' OR 1 --"))
        vary = {"/body_force": [[0, 0], ["1/(x-0.25)", 0], [1, 0]]}
        body = {"name": "Loads", "job": make_job((4, 4), name="member"), "vary": vary}
        sweep = daemon.finish(daemon.post("/v1/sweeps", body).json)
        daemon.solve(make_job((4, 4), name="Größe"))

        for text in ("%", "_'", "' or 1 --", odd["id"][:12]):
            assert names(search=text) == [odd["name"]]
        assert names(search="größ") == ["Größe"] and names(search=odd["id"][1:]) == []
        assert len(names(search="loads")) == len(names(search=sweep["id"])) == 3
        assert [names("sweeps", search=text) for text in ("OAD", "x")] == [["Loads"], []]

        assert names(fold="sweeps") == ["Größe", "Loads", odd["name"]]
        assert listed(fold="sweeps", status="failed")["jobs"] == listed("sweeps")["sweeps"]
        assert names(fold="sweeps", search="loads", status="succeeded") == ["Loads"]
        first = listed(fold="sweeps", limit=2)
        assert names(fold="sweeps", after=first["next"]) == [odd["name"]]
        assert "fold must be sweeps" in problem(daemon.get("/v1/jobs?fold=1"), 400)["detail"]
