"""Makes the tables and pictures of docs/verification.md again, through a daemon of its own.

Between `<!-- begin NAME -->` and `<!-- end NAME -->` the page holds what `make(workshop)` in
sections/NAME.py returns. A new section needs that module and that pair of lines.
"""
import argparse
import importlib
import re
import sys
import tempfile
from pathlib import Path

from workshop import Workshop

TESTS = Path(__file__).resolve().parents[1]
SECTION = re.compile(r"(<!-- begin (\w+) -->\n).*?(<!-- end \2 -->)", re.DOTALL)


def main() -> None:
    sys.path.insert(0, str(TESTS))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help="those to make; by default all")
    parser.add_argument("--page", type=Path, default=TESTS.parent / "docs/verification.md")
    arguments = parser.parse_args()
    page = arguments.page.read_text(encoding="utf-8")
    known = [found[2] for found in SECTION.finditer(page)]
    for name in set(arguments.sections) - set(known):
        parser.error(f"there is no section {name}; the page has {', '.join(known)}")

    daemon_type = importlib.import_module("support.daemon").Daemon
    with tempfile.TemporaryDirectory() as folder, daemon_type(folder) as daemon:
        workshop = Workshop(daemon, arguments.page.with_suffix(""))

        def remake(found: re.Match[str]) -> str:
            if arguments.sections and found[2] not in arguments.sections:
                return found[0]
            text = importlib.import_module(f"sections.{found[2]}").make(workshop)
            print(f"{found[2]}\n\n{text}\n", flush=True)
            return f"{found[1]}\n{text}\n\n{found[3]}"

        arguments.page.write_text(SECTION.sub(remake, page), encoding="utf-8")


if __name__ == "__main__":
    main()
