"""A job's downloads, opened as a user's program would open them."""
import io

import numpy as np


def download(server, document, name, **options):
    answer = server.get(f"/v1/jobs/{document['id']}/{name}", **options)
    assert answer.status in (200, 206), answer.body
    return answer


def field(server, document, name, query=""):
    return np.load(io.BytesIO(download(server, document, f"fields/{name}.npy?{query}").body))


def coordinates(document):
    """One array for each axis, with the shape of a field without its components."""
    grid = document["result"]["grid"]
    axes = [np.linspace(a, b, n + 1) for a, b, n in zip(grid["min"], grid["max"], grid["cells"])]
    return np.meshgrid(*axes, indexing="ij")
