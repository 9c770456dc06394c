"""Checks the layers of src/ against the table in docs/architecture.md. See `make lint`."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYER = re.compile(r"^\| `src/(\w+)/` \|", re.MULTILINE)
INCLUDE = re.compile(r'#include "(\w+)/')
STORAGE = re.compile(r"(?:->|\.)storage\b")
STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
FLAG = re.compile(r"(?<![\w-])--[a-z]")
KNOW_STORAGE = ("chain", "kernels")
COMMANDS = ("cli", "mpi")


def faults_in_line(line: str, layer: str, layers: list[str]) -> Iterator[str]:
    used = INCLUDE.match(line)
    if used and used[1] in layers[layers.index(layer) + 1:]:
        yield f"{layer}/ uses {used[1]}/, which is a later layer"
    if layer not in KNOW_STORAGE and STORAGE.search(line):
        yield "only chain/ and kernels/ may know how a chain is stored"
    if layer not in COMMANDS and any(FLAG.search(text) for text in STRING.findall(line)):
        yield "a message of the library names a flag of the command"


def faults(root: Path) -> Iterator[str]:
    layers = LAYER.findall((root / "docs/architecture.md").read_text(encoding="utf-8"))
    for folder in sorted(path for path in (root / "src").iterdir() if path.is_dir()):
        if folder.name not in layers:
            yield f"src/{folder.name}: this folder has no row in docs/architecture.md"
            continue
        for path in sorted(folder.rglob("*.[ch]")):
            for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
                for fault in faults_in_line(line, folder.name, layers):
                    yield f"{path.relative_to(root)}:{number}: {fault}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    sys.exit("\n".join(found) if found else 0)
