"""What a section of docs/verification.md is made with: a daemon, the examples, and Markdown."""
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]


@dataclass
class Workshop:
    daemon: Any  # a support.daemon.Daemon
    pictures: Path  # the folder beside the page

    def example(self, name: str) -> Json:
        """The job that the daemon ships under this id."""
        job: Json = json.loads(self.download(f"/v1/examples/{name}"))
        return job

    def solve(self, job: Json) -> Json:
        """The job's document. A job that does not succeed stops the run."""
        document: Json = self.daemon.solve(job)
        return document

    def download(self, path: str, body: Optional[Json] = None) -> bytes:
        answer = self.daemon.request("GET" if body is None else "POST", path, body)
        if answer.status != 200:
            raise RuntimeError(f"{path} answered {answer.status}: {answer.body!r}")
        return bytes(answer.body)

    def field(self, document: Json, name: str, frame: Optional[int] = None) -> NDArray[np.float64]:
        query = "" if frame is None else f"?frame={frame}"
        content = self.download(f"/v1/jobs/{document['id']}/fields/{name}.npy{query}")
        values: NDArray[np.float64] = np.load(io.BytesIO(content))
        return values

    def picture(self, document: Json, download: str, name: str) -> str:
        """Saves one of a job's downloads under this file name, and returns its Markdown."""
        self.pictures.mkdir(exist_ok=True)
        (self.pictures / name).write_bytes(self.download(f"/v1/jobs/{document['id']}/{download}"))
        return f"![{document['name']}]({self.pictures.name}/{name})"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def spread(errors: Sequence[float]) -> str:
    return f"{100 * min(errors):+.1f} to {max(errors):+.1%}"


def cells(level: Json) -> str:
    return " x ".join(str(count) for count in level["cells"])


def error_and_order(level: Json) -> str:
    order = "" if level["order"] is None else f" ({level['order']:.2f})"
    return f"{level['errors']['l2']:.3e}{order}"


def studies_table(studies: dict[str, Json]) -> str:
    """One column for each job document, with the l2 error and the order of each level."""
    columns = [document["result"]["study"]["levels"] for document in studies.values()]
    rows = [[cells(levels[0]), *map(error_and_order, levels)] for levels in zip(*columns)]
    return table(["cells", *studies], rows)
