"""A sweep on the server: one job for each combination of the varied values."""
from __future__ import annotations

from .errors import Document
from .job import Job
from .resource import Resource, flatten
from .transport import read_body, route


class Sweep(Resource):
    collection = "sweeps"

    def rows(self) -> list[Document]:
        """A row for each job: the varied values under their pointers, then its outcome so far."""
        return [
            {**row["values"], **flatten({key: row[key] for key in row if key != "values"})}
            for row in self._whole()["rows"]
        ]

    def job(self, index: int) -> Job:
        """The job of that row."""
        rows = self.document.get("rows") or self._whole()["rows"]
        return Job(self._transport, self._transport.ask("GET", route("jobs", rows[index]["id"])))

    def csv(self) -> str:
        """The table as the server writes it, for a spreadsheet."""
        table = self._transport.request("GET", self._route("table.csv"), read_body)
        return table.decode("utf-8-sig")
