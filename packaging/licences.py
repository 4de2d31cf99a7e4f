"""Writes the licences of the crates that the program is built from: licences.py TARGET FILE."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

STARTS: tuple[str, ...] = ("licen", "copying", "copyright", "notice", "ofl", "ufl")


def cargo(*words: str) -> str:
    return subprocess.run(["cargo", *words, "--locked"], check=True, capture_output=True, encoding="utf-8").stdout


def texts(crate: dict) -> list[str]:
    """Fonts have licences of their own, beside them."""
    folder: Path = Path(crate["manifest_path"]).parent
    files: list[Path] = [path for path in folder.iterdir() if path.name.lower().startswith(STARTS)]
    files += folder.glob("fonts/*.txt")
    found: list[str] = [path.read_text("utf-8", "replace").strip() for path in sorted(files) if path.is_file()]
    return found or [f"The licence is {crate['license']}. Its text is at {crate['repository']}."]


def main(target: str, output: str) -> None:
    tree: str = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--target", target)
    linked: set[tuple[str, ...]] = {tuple(line.split()[:2]) for line in tree.splitlines()}
    users: dict[str, list[str]] = defaultdict(list)
    for crate in json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]:
        if (crate["name"], "v" + crate["version"]) in linked and crate["name"] != "dendra":
            for text in texts(crate):
                users[text].append(f"{crate['name']} {crate['version']}")
    parts: list[str] = [f"{'=' * 80}\n{', '.join(names)}\n\n{text}\n" for text, names in users.items()]
    Path(output).write_text("\n".join(parts), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
