"""What a program can rely on, as JSON. Run as a script on a release, it prints that record."""

import hashlib
import importlib
import inspect
import json
import tempfile

import typer

import benchmarks
import instances
import minlp
from benchmarks.cli import app
from instances import library
from instances.families import FAMILIES

PACKAGES = ["instances", "greedy", "minlp", "benchmarks"]


def parameters_of(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []
    return [f"{each.kind.name} {each.name}{default_of(each)}" for each in parameters]


def default_of(parameter):
    return "" if parameter.default is parameter.empty else f"={parameter.default!r}"


def members_of(kind):
    names = {*vars(kind), *vars(kind).get("__annotations__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def public_names():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def draw_digest(family):
    draws = [instances.generate(family, seed).channels for seed in range(20)]
    return hashlib.sha256(repr(draws).encode()).hexdigest()[:16]


def array_names():
    link = instances.load("cambridge")
    suite = {"methods": ["exact"], "instances": [{"builtin": "cambridge"}]}
    with tempfile.TemporaryDirectory() as folder:
        benchmarks.run(suite, folder, jobs=1)
        made = [benchmarks.arrays(folder), minlp.solve_draws(link, [link.gain_db])]
    return {type(each).__name__: sorted({*vars(each), *members_of(type(each))}) for each in made}


def surface():
    named = dict(public_names())
    commands = typer.main.get_command(app).commands
    return {
        "parameters": {
            name: parameters_of(value)
            for name, value in named.items()
            if callable(value) and value is not instances.Status
        },
        "members": {
            name: members_of(value) for name, value in named.items() if inspect.isclass(value)
        },
        "values": {name: list(value) for name, value in named.items() if not callable(value)},
        "flags": {
            name: [flag for parameter in command.params for flag in parameter.opts]
            for name, command in commands.items()
        },
        "draws": {family: [draw_digest(family)] for family in FAMILIES},
        "library": {name: [entry.digest] for name, entry in library.entries().items()},
        "arrays": array_names(),
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
