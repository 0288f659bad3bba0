"""Public functions explain their arguments, and each top-level name has an example."""

import inspect
import pkgutil
import re
from importlib import import_module

import seizurewaves as sw


def public_things():
    yield from (getattr(sw, name) for name in sw.__all__)
    for found in pkgutil.walk_packages(sw.__path__, "seizurewaves."):
        if "._" in found.name:
            continue
        module = import_module(found.name)
        for name, thing in vars(module).items():
            defined_here = getattr(thing, "__module__", None) == found.name
            if not name.startswith("_") and (
                defined_here or name in getattr(module, "__all__", ())
            ):
                yield thing


def public_functions():
    things = list(public_things())
    for kind in filter(inspect.isclass, things[:]):
        things += [value for name, value in vars(kind).items() if not name.startswith("_")]
    return set(filter(inspect.isfunction, things))


def test_a_function_of_three_or_more_arguments_explains_each():
    unexplained = {}
    for function in public_functions():
        arguments = set(inspect.signature(function).parameters) - {"self"}
        section = inspect.getdoc(function).partition("Parameters\n----------\n")[2]
        headings = " ".join(re.findall(r"^\S[^:\n]*", section.split("\n\n")[0], re.MULTILINE))
        missing = arguments - set(re.findall(r"\w+", headings))
        if len(arguments) >= 3 and missing:
            unexplained[function.__qualname__] = missing
    assert unexplained == {}


def test_each_top_level_name_has_an_example():
    assert [name for name in sw.__all__ if ">>>" not in getattr(sw, name).__doc__] == []


def test_each_returned_type_has_a_public_home():
    homes = set(filter(inspect.isclass, public_things()))
    returned = " ".join(str(f.__annotations__.get("return")) for f in public_functions())
    types = {pkgutil.resolve_name(name) for name in re.findall(r"seizurewaves[\w.]+", returned)}
    assert sw.Verdict in types and types <= homes
