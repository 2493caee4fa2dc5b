"""What is public is promised. `public_api.txt` may gain lines; it must never lose one.

After adding something on purpose, run this file as a script to record it.
"""

import inspect
import tomllib
import typing
from pathlib import Path

import attrs
import typer

import ratewell
import ratewell.cli
import ratewell_contracts
import ratewell_cycle
import ratewell_reports
import ratewell_web
from ratewell._hooks import specs
from ratewell._runner import build_app

PUBLIC_MODULES = [ratewell, ratewell.cli, ratewell_contracts]
PUBLIC_MODULES += [ratewell_cycle, ratewell_reports, ratewell_web]
RECORDED = Path(__file__).with_name("public_api.txt")


def parameters(name, function):
    """A line for each parameter, with its position if it has one, and `?` if it is optional."""
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self" and parameter.kind in (
            parameter.POSITIONAL_OR_KEYWORD,
            parameter.KEYWORD_ONLY,
        ):
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}:"
            optional = "" if parameter.default is parameter.empty else "?"
            yield f"{name}({place}{parameter.name}{optional})"


def members(name, cls):
    fields = [field.name for field in attrs.fields(cls)] if attrs.has(cls) else []
    keys = list(getattr(cls, "__optional_keys__", ()))
    yield from (f"{name}.{field}" for field in fields + keys if not field.startswith("_"))
    if attrs.has(cls) and not any(field.startswith("_") for field in fields):
        yield from parameters(name, cls)
    for owner in (base for base in cls.__mro__ if base.__module__.startswith("ratewell")):
        for member in (attribute for attribute in vars(owner) if not attribute.startswith("_")):
            if callable(getattr(cls, member)):
                yield from parameters(f"{name}.{member}", getattr(cls, member))
            else:
                yield f"{name}.{member}"


def surface():
    for module in PUBLIC_MODULES:
        for short in module.__all__:
            name, thing = f"{module.__name__}.{short}", getattr(module, short)
            yield from parameters(name, thing) if inspect.isfunction(thing) else [name]
            if inspect.isclass(thing):
                yield from members(name, thing)
    for name, hook in vars(specs).items():
        if hasattr(hook, "ratewell_spec") and inspect.isfunction(hook):
            yield f"hook {name}"
            yield from (
                f"hook {name}({parameter})" for parameter in inspect.signature(hook).parameters
            )
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"command {name}"
        flags = (flag for option in command.params for flag in option.opts if flag.startswith("-"))
        yield from (f"command {name} {flag}" for flag in flags)


def test_nothing_promised_has_gone():
    # An argument that has become optional still takes every call that it took.
    offered = {form for line in surface() for form in (line, line.replace("?)", ")"))}
    assert set(RECORDED.read_text().splitlines()) - offered == set()


def test_nothing_became_public_by_accident():
    assert set(surface()) - set(RECORDED.read_text().splitlines()) == set()


def test_every_public_function_and_class_has_hints_that_resolve():
    for module in (ratewell, ratewell.cli):
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(thing):
                assert "return" in typing.get_type_hints(thing), thing
            elif inspect.isclass(thing):
                assert isinstance(typing.get_type_hints(thing), dict)


def test_the_version_is_the_distributions(root):
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert ratewell.__version__ == project["version"]


if __name__ == "__main__":
    earlier = RECORDED.read_text().splitlines() if RECORDED.exists() else []
    RECORDED.write_text("\n".join(sorted({*earlier, *surface()})) + "\n")
