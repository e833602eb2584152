"""Checks that includes point one way.

Usage: layers.py [PROJECT_FOLDER]

- The entries of a folder, at any depth, must not include each other in a circle. A sub-folder
  counts as one entry. So does a source with its header, if they lie directly in one of TOPS.
- The solver must not include the layers above it, nor their libraries.
"""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

TOPS = (Path("solver"), Path("api"), Path("server"), Path("clients/cli"))
INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)
NOT_IN_SOLVER = re.compile(
    r"(api|server|clients|cjson|uv)/|(cJSON\w*|uv|sqlite3\w*|microhttpd\w*)\.h$"
)

# For each entry, the entries that it includes, each with one include that shows it.
Graph = dict[Path, dict[Path, str]]


def includes(root: Path) -> Iterator[tuple[Path, Path]]:
    """Yields each file with each header that it includes, as paths from the root."""
    for top in TOPS:
        for file in sorted((root / top).rglob("*.[ch]")):
            source = file.relative_to(root)
            for name in INCLUDE.findall(file.read_text(encoding="utf-8")):
                beside = Path(os.path.normpath(source.parent / name))
                yield source, beside if (root / beside).is_file() else Path(name)


def entry(folder: Path, file: Path) -> Path:
    """The entry of the folder that holds the file."""
    path = folder / file.relative_to(folder).parts[0]
    return path.with_suffix("") if folder in TOPS else path


def reachable(graph: Graph, start: Path) -> set[Path]:
    found: set[Path] = set()
    pending = [start]
    while pending:
        new = graph.get(pending.pop(), {}).keys() - found
        found |= new
        pending += new
    return found


def circles(graph: Graph) -> list[tuple[Path, ...]]:
    """The strongly connected components that have more than one entry."""
    reach = {start: reachable(graph, start) for start in graph}
    components = {tuple(sorted(b for b in reach[a] if a in reach.get(b, ()))) for a in graph}
    return sorted(components - {()})


def faults(root: Path) -> Iterator[str]:
    graph: Graph = defaultdict(dict)
    for source, header in includes(root):
        if source.parts[0] == "solver" and NOT_IN_SOLVER.match(header.as_posix()):
            yield f"{source} includes {header}, which the solver must not use"
        if (root / header).is_file():
            folder = Path(os.path.commonpath([source.parent, header.parent]))
            user, used = entry(folder, source), entry(folder, header)
            if user != used:
                graph[user].setdefault(used, f"{source} includes {header}")
    for circle in circles(graph):
        examples = [graph[a][b] for a in circle for b in circle if b in graph[a]]
        yield "\n    ".join([f"a circle: {', '.join(map(str, circle))}", *examples])


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    found = list(faults(root))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
