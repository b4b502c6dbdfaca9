"""pyproject.toml names all that the package imports. `make test-lowest` shows whether its floors are true."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.pages import ROOT
from tests.processes import cli

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = ("ocr", "train", "dashboard")
PINNED_BY_ANOTHER = {
    "distributed",
    "aiobotocore",
    "botocore",
    "llvmlite",
}  # dask, s3fs and numba choose these


def imported():
    for file in (ROOT / "pipeline").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_import_is_declared():
    lines = [*PROJECT["dependencies"], *(line for extra in FOR_USERS for line in EXTRAS[extra])]
    declared = {canonicalize_name(Requirement(line).name) for line in lines} | PINNED_BY_ANOTHER
    owners = packages_distributions()
    undeclared = [
        module
        for module in sorted(set(imported()) - {"broadsheet", *sys.stdlib_module_names})
        if declared.isdisjoint(map(canonicalize_name, owners.get(module, [module])))
    ]
    assert undeclared == []


def test_every_dependency_has_a_floor():
    lines = [*PROJECT["dependencies"], *(line for extra in EXTRAS.values() for line in extra)]
    assert [line for line in lines if not line.startswith("broadsheet[") and "=" not in line] == []


def test_typer_and_click_work_together():
    assert "Error: Missing argument" in cli("run").stderr
    assert "\\[" not in cli("run", "--help").stdout
