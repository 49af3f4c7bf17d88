"""Prints the licences of other people's code in the compiled libraries.

    python bindings/python/notices.py > bindings/python/licenses/LICENSE-THIRD-PARTY
    python bindings/python/notices.py cadical > bindings/python/licenses/LICENSE-CADICAL

The C library has no crate that the Python package lacks, so these serve both.
"""

import json
import subprocess
import sys
from pathlib import Path

HEADING = """\
The compiled library holds code from other projects. CaDiCaL's licence is in LICENSE-CADICAL. The
Rust crates that offer the Apache License 2.0, and Rust's standard library, are used under that
licence, which is in LICENSE-APACHE. The licences of the others follow.
"""
# A crate that offers one of these needs no text of its own.
COVERED = {"Apache-2.0", "0BSD"}


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--quiet"]
    return subprocess.check_output(command, cwd=Path(__file__).parent, text=True)


def linked_crates() -> list[tuple[str, str, Path]]:
    """The name, the licence and the folder of each crate in the library on Linux."""
    target = "x86_64-unknown-linux-gnu"
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", f"--target={target}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={target}"))
    return sorted(
        (crate["name"], crate["license"], Path(crate["manifest_path"]).parent)
        for crate in metadata["packages"]
        if (crate["name"], f"v{crate['version']}") in linked
    )


def is_covered(licence: str) -> bool:
    choices = licence.replace("/", " OR ").split(" OR ")
    return " AND " not in licence and not COVERED.isdisjoint(choices)


def licence_files(folder: Path) -> list[Path]:
    """A crate's own, and those of a library in a folder of the crate, as zstd is."""
    files = sorted([*folder.glob("LICEN[SC]E*"), *folder.glob("zstd/LICENSE")])
    return [file for file in files if "APACHE" not in file.name]


def main() -> None:
    crates = linked_crates()
    if sys.argv[1:] == ["cadical"]:
        [folder] = [folder for name, _, folder in crates if name == "cadical-sys"]
        print((folder / "cadical/LICENSE").read_text(), end="")
        return
    print(HEADING, end="")
    for name, licence, folder in crates:
        if not is_covered(licence):
            print(f"\n==== {name}: {licence}")
            for file in licence_files(folder):
                print(f"\n{file.read_text().strip()}")


if __name__ == "__main__":
    main()
