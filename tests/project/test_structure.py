"""Imports run one way, all that is imported is locked, and migrations match the models."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions

import pytest
from django.core.management import call_command

from tests.support import ROOT

BASE = {"common", "environment", "celery", "__version__"}
BELOW_RECORDS = BASE | {"plots", "history", "accounts", "catalogue"}
RECORDS = BELOW_RECORDS | {"records"}
MAY_USE = {
    "common": BASE,
    "plots": set(),
    "backup": BASE,
    "hosting": BASE,
    "jobs": BASE,
    "history": BASE,
    "accounts": BASE | {"history"},
    "catalogue": BASE | {"accounts", "history"},
    "records": BELOW_RECORDS,
    "duplicates": RECORDS,
    "suggestions": RECORDS,
    "review": RECORDS | {"duplicates", "entry"},
    "exchange": RECORDS,
    "analysis": RECORDS | {"duplicates", "exchange", "jobs"},
    "entry": RECORDS | {"duplicates", "exchange"},
    "imports": RECORDS | {"duplicates", "exchange", "jobs"},
    "derivation": RECORDS | {"analysis", "duplicates", "exchange", "jobs", "suggestions"},
    "exports": RECORDS | {"exchange", "analysis", "derivation"},
    "design": RECORDS | {"exchange", "analysis", "entry"},
}
# These two put the others together, and may use any of them.
TOP = {"pages", "cli"}


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported_by(folder):
    return {name for path in (ROOT / folder).rglob("*.py") for name in imports_in(path)}


def outside_packages(folder):
    tops = {name.split(".")[0] for name in imported_by(folder)}
    return tops - set(sys.stdlib_module_names) - {folder, "evaluation"}


@pytest.mark.parametrize("package", MAY_USE)
def test_imports_run_one_way(package):
    names = imported_by(f"fatigue_db/{package}")
    used = {name.split(".")[1] for name in names if name.startswith("fatigue_db.")}
    assert used <= MAY_USE[package] | {package}


def test_every_package_has_its_layer():
    packages = {path.parent.name for path in ROOT.glob("fatigue_db/*/__init__.py")}
    assert packages == MAY_USE.keys() | TOP


def test_the_reader_imports_no_app():
    names = imported_by("fatigue_db/exchange/reading")
    used = {".".join(name.split(".")[1:3]) for name in names if name.startswith("fatigue_db.")}
    assert used == {
        "common.plausibility",
        "common.text",
        "exchange.decoding",
        "exchange.errors",
        "exchange.reading",
    }


@pytest.mark.parametrize("package", ["evaluation", "fatigue_db"])
def test_no_modules_import_each_other_in_a_circle(package):
    """Imports under TYPE_CHECKING count, as do those inside functions."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / package).rglob("*.py")
    }
    graph = {
        module: {name if name in paths else name.rpartition(".")[0] for name in imports_in(path)}
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) >= len(paths)


def test_the_library_needs_only_numpy_and_scipy():
    assert outside_packages("evaluation") == {"numpy", "scipy"}


@pytest.mark.parametrize("package", ["evaluation", "fatigue_db.exchange.reading"])
def test_a_public_package_does_not_load_django(package, tmp_path):
    script = f"import sys, {package}; print('django' in sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert loaded.strip() == "False"


def test_the_run_lock_holds_all_that_the_site_imports():
    locked = set(re.findall(r"^([\w-]+)==", (ROOT / "requirements/run.lock").read_text(), re.M))
    providers = packages_distributions()
    needed = {
        providers[name][0].lower().replace("_", "-") for name in outside_packages("fatigue_db")
    }
    assert "django" in needed
    assert needed <= locked


@pytest.mark.parametrize("name", ["run", "dev", "bench"])
def test_a_lock_names_no_index(name):
    assert "://" not in (ROOT / "requirements" / f"{name}.lock").read_text()


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out
