"""Find the packages in the folders that pyproject.toml maps, which setuptools cannot do itself."""

import tomllib
from pathlib import Path

from setuptools import find_packages, setup

FOLDERS = tomllib.loads(Path("pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
INNER = [f"{name}.{each}" for name, folder in FOLDERS.items() for each in find_packages(folder)]

setup(packages=[*FOLDERS, *INNER])
