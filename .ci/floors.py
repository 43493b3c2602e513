"""Print the lowest version that pyproject.toml allows of each package that a user can get, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

DEVELOPERS_EXTRAS = {"test", "lint"}

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
requirements = list(project["dependencies"])
for extra, packages in project["optional-dependencies"].items():
    if extra not in DEVELOPERS_EXTRAS:
        requirements += packages

for requirement in requirements:
    versions, semicolon, marker = requirement.partition(";")
    found = re.match(r"([\w.-]+).*>=\s*([\w.]+)", versions)
    if found is None:
        sys.exit(f"pyproject.toml gives no lowest version in {requirement!r}. Add one with >=.")
    print(f"{found[1]}=={found[2]}{semicolon}{marker}")
