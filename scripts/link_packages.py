"""Lay out the packages of pyproject.toml under their installed names, as links, for mypy."""

import shutil
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "build" / "typed"


def main() -> None:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    folders = settings["package-dir"]
    shutil.rmtree(TARGET, ignore_errors=True)
    for package, folder in folders.items():
        for source in (ROOT / folder).rglob("*.py"):
            link = TARGET.joinpath(*package.split("."), source.relative_to(ROOT / folder))
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(source)


if __name__ == "__main__":
    main()
