"""Keeps the import paths of earlier releases working, after their modules were merged."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType

# Each old module, and the module that it was merged into.
MOVED = {
    "column_units": "quantities",
    "describing": "messages",
    "findings": "messages",
    "flag_columns": "runouts",
    "limits": "sheet",
    "lives": "runouts",
    "locations": "labels",
    "outcomes": "runout_words",
    "path_headings": "paths",
    "plausibility": "checks",
    "ratios": "stresses",
    "row_checks": "checks",
    "series_names": "labels",
    "units": "headings",
    "unnamed": "roles",
    "vocabulary": "headings",
}
# Renamed constants of the old modules. The change from MOST_ to MAX_ needs no entry.
RENAMED = {
    "HIGHEST_USUAL_STRESS": "MAX_USUAL_STRESS",
    "LOWEST_USUAL_STRESS": "MIN_USUAL_STRESS",
    "SHORTEST_USUAL_LIFE": "MIN_USUAL_LIFE",
}


def register_released_modules(package: ModuleType) -> None:
    """Make each old path importable. The module behind it is loaded on first use."""
    for old, new in MOVED.items():
        alias = module_from_spec(ModuleSpec(f"{package.__name__}.{old}", loader=None))
        vars(alias)["__getattr__"] = partial(_attribute, f"{package.__name__}.{new}")
        sys.modules[alias.__name__] = alias
        setattr(package, old, alias)


def _attribute(module_name: str, name: str) -> object:
    """Look up a name of an old module in the module that replaced it."""
    # Tools that inspect every loaded module ask for `__file__` and the like.
    if name.startswith("__") and name != "__all__":
        raise AttributeError(name)
    module = import_module(module_name)
    if name == "__all__":
        return [public for public in vars(module) if not public.startswith("_")]
    return getattr(module, RENAMED.get(name, name.replace("MOST_", "MAX_")))
