"""Lists what programs can rely on: names, signatures, routes, flags and settings."""

import argparse
import ast
import dataclasses
import dis
import hashlib
import inspect
import logging
import pkgutil
import re
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

from celery import current_app
from django.core.management import get_commands
from django.db.migrations.loader import MigrationLoader
from django.urls import URLResolver, get_resolver, reverse

from tests.releases.installation import API, command

PACKAGES = ("evaluation", "fatigue_db")
PUBLIC_PACKAGES = ("evaluation", "fatigue_db.exchange.reading")
PROTOCOLS = {"__bool__", "__call__", "__contains__", "__getitem__", "__iter__", "__len__"}
ABSENT = object()


def public_names():
    """By module. Names that a module only imports are public where its `__all__` has them."""
    names = {}
    for name in (name for package in PUBLIC_PACKAGES for name in _modules_of(package)):
        module = import_module(name)
        defined = {one for one in _defined_in(module) if not one.startswith("_")}
        names[name] = sorted(defined | set(getattr(module, "__all__", ())))
    return names


def _modules_of(package):
    found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    return [package, *(one.name for one in found if "._" not in one.name)]


def _defined_in(module):
    for node in ast.parse(Path(module.__file__).read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (one.id for one in ast.walk(target) if isinstance(one, ast.Name))


def library(names):
    """Describes those of the names that can be imported, wherever they are defined now."""
    described = {}
    for module_name, own in names.items():
        try:
            module = import_module(module_name)
        except ModuleNotFoundError:
            continue
        exported = getattr(module, "__all__", ())
        described[module_name] = {
            name: _described(value, is_exported=name in exported and name != "__version__")
            for name in own
            if (value := getattr(module, name, ABSENT)) is not ABSENT
        }
    return described


def _described(value, is_exported):
    described = {"in __all__": True} if is_exported else {}
    if inspect.isclass(value) and _is_ours(value):
        return described | _class(value)
    if callable(value) and _is_ours(value):
        return described | signature(value)
    if is_exported and isinstance(value, dict | tuple | list):
        return described | {"holds": [one for one in value if _is_literal(one)]}
    if is_exported and _is_literal(value):
        return described | {"value": repr(value)}
    return described


def _is_ours(value):
    return getattr(value, "__module__", "").partition(".")[0] in PACKAGES


def _is_literal(value):
    if isinstance(value, tuple):
        return all(map(_is_literal, value))
    return value is None or isinstance(value, str | bytes | int | float)


def _class(cls):
    ours = [base for base in cls.__mro__ if _is_ours(base)]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    for base in ours:
        if inspect.isfunction(init := vars(base).get("__init__")):
            names |= {s.argval for s in dis.get_instructions(init) if s.opname == "STORE_ATTR"}
    described = {"bases": [b.__name__ for b in cls.__mro__[1:-1] if b.__name__[0] != "_"]}
    described |= signature(cls)
    for name in sorted(name for name in names if name[0] != "_" or name in PROTOCOLS):
        member = inspect.getattr_static(cls, name, None)
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        described[f".{name}"] = signature(getattr(cls, name)) if is_method else {}
    return described


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        # An exception without an __init__ of its own.
        return {}
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": [p.name for p in named if p.kind != p.POSITIONAL_ONLY],
        "variadic": [p.kind.description for p in parameters if p not in named],
        "required": [p.name for p in named if p.default is p.empty],
        "defaults": {p.name: _default(p.default) for p in named if p.default is not p.empty},
    }


def _default(value):
    # The repr of any other object may hold an address, or fields that were added later.
    return repr(value) if _is_literal(value) else f"<{type(value).__name__}>"


def commands():
    described = {name: {} for name, app in get_commands().items() if app.startswith(PACKAGES)}
    described |= {name: {} for name in ("changepassword", "migrate") if name in get_commands()}
    for name in re.findall(r"^  (\w\S*)", command("--help"), re.M):
        with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as shown:
            command(name, "--help")
        described[name] = _arguments(shown.call_args.args[0]._actions)
    return dict(sorted(described.items())) | {"--version": {"answers": bool(command("--version"))}}


def _arguments(actions):
    described = {"positional": [], "required": []}
    for action in actions:
        place = f"argument {len(described['positional']) + 1}"
        if not action.option_strings:
            described["positional"].append(place)
        for name in action.option_strings or [place]:
            described["required"] += [name] * action.required
            described[name] = {"takes a value": action.nargs != 0}
            if action.default not in (None, argparse.SUPPRESS):
                described[name]["default"] = _default(action.default)
            if action.choices:
                described[name]["choices"] = list(action.choices)
    return described


def routes(curator):
    described = {}
    for name, path, route in _routes(get_resolver().url_patterns):
        arguments = dict.fromkeys(route.pattern.regex.groupindex, "999999")
        # A view that names no methods takes both of a browser's.
        allowed = curator.options(reverse(name, kwargs=arguments)).get("Allow", "GET, POST")
        usual = "GET POST PUT PATCH DELETE" if name.startswith("api:") else "GET POST"
        described[name] = {"path": path, "methods": [m for m in usual.split() if m in allowed]}
    return described


def _routes(patterns, namespace="", prefix="/"):
    for entry in patterns:
        path = prefix + re.sub(r"^\^|\$$|\\Z$", "", str(entry.pattern))
        if isinstance(entry, URLResolver):
            inner = f"{entry.namespace}:" if entry.namespace else namespace
            yield from _routes(entry.url_patterns, inner, path)
        else:
            yield namespace + entry.name, path, entry


def rest(curator):
    """Each operation of the OpenAPI schema, with the keys that it takes and gives."""
    schema = curator.get(f"{API}schema/?format=json").json()
    components, described = schema["components"]["schemas"], {}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            parameters = operation.get("parameters", [])
            query = {
                "properties": {one["name"]: one["schema"] for one in parameters},
                "required": [one["name"] for one in parameters if one.get("required")],
            }
            keys = {"operationId": operation["operationId"]}
            _add_keys(keys, "parameters", query, components, is_sent=True)
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                _add_keys(keys, kind, body["schema"], components, is_sent=True)
            for status, response in operation["responses"].items():
                keys[status] = {}
                for body in response.get("content", {}).values():
                    _add_keys(keys, status, body.get("schema", {}), components, is_sent=False)
            described[f"{method.upper()} {path}"] = keys
    return described


def _add_keys(keys, path, schema, components, is_sent):
    """Flattens a schema, so that the names of its components do not matter."""
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    entry = keys.setdefault(path, {})
    if "type" in schema:
        entry["types"] = sorted({*entry.get("types", []), schema["type"]})
    if "enum" in schema:
        entry["choices"] = [*entry.get("choices", []), *schema["enum"]]
    if is_sent and "default" in schema:
        entry["default"] = repr(schema["default"])
    if is_sent and schema.get("nullable"):
        entry["takes null"] = True
    if is_sent and "properties" in schema:
        entry["required"] = [*entry.get("required", []), *schema.get("required", [])]
    for part in (*schema.get("allOf", []), *schema.get("oneOf", []), *schema.get("anyOf", [])):
        _add_keys(keys, path, part, components, is_sent)
    if "items" in schema:
        _add_keys(keys, f"{path}[]", schema["items"], components, is_sent)
    for name, part in schema.get("properties", {}).items():
        _add_keys(keys, f"{path}.{name}", part, components, is_sent)


def checkout():
    return Path(import_module("fatigue_db").__file__).parent.parent


def settings():
    """The environment variables that the code and the compose file name."""
    code = "".join(path.read_text("utf-8") for path in checkout().glob("fatigue_db/**/*.py"))
    compose = (checkout() / "docker-compose.yml").read_text("utf-8")
    return {
        "product": sorted({*re.findall(r'"(FATIGUE_DB_\w+|DATABASE_URL|REDIS_URL)"', code)})
        + re.findall(r'\("(SECRET_KEY)"\)', code)[:1],
        "compose": sorted({*re.findall(r"\$\{(\w+)", compose)}),
    }


def tasks():
    current_app.loader.import_default_modules()
    return sorted(name for name in current_app.tasks if not name.startswith("celery."))


def loggers():
    made = logging.root.manager.loggerDict.items()
    return sorted(name for name, logger in made if isinstance(logger, logging.Logger))


def documented_loggers():
    manual = "".join(path.read_text("utf-8") for path in checkout().glob("docs/*.md"))
    return [name for name in loggers() if "." in name and f"\n| `{name}` |" in manual]


def migrations():
    digests = {}
    for (app, name), migration in sorted(MigrationLoader(None).disk_migrations.items()):
        if _is_ours(migration):
            # Read as text, as git may have changed the line ends.
            code = Path(sys.modules[migration.__module__].__file__).read_text("utf-8")
            digests[f"{app}.{name}"] = hashlib.sha256(code.encode()).hexdigest()
    return digests


def listing(curator, released=None):
    """With an earlier listing, the library's names are those of that listing."""
    return {
        "library": library(released["library"] if released else public_names()),
        "commands": commands(),
        "routes": routes(curator),
        "rest": rest(curator),
        "settings": settings(),
        "tasks": tasks(),
        "loggers": loggers() if released else documented_loggers(),
        "migrations": migrations(),
    }
