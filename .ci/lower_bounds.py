"""Print each of the project's lower bounds as an exact pin, for pip's --constraint."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in [*project["dependencies"], *project["optional-dependencies"]["dask"]]:
    name, oldest = requirement.split(">=")
    print(f"{name}=={oldest}")
