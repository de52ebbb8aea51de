"""The public interface is a promise. Add to public.txt when you add to it; never change or remove a line."""

import argparse
import inspect
import re
import subprocess
import sys
from pathlib import Path

import tame
import tame_explorer
import tame_explorer.plots
from tame._cli.parser import build_parser


def signature(function):
    shown = inspect.signature(function)
    parameters = [
        p.replace(annotation=p.empty) for p in shown.parameters.values() if not p.name.startswith("_")
    ]
    return str(shown.replace(parameters=parameters, return_annotation=shown.empty))


def interface():
    for module in (tame, tame.io, tame_explorer, tame_explorer.plots):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(thing):
                yield path + signature(thing)
            elif inspect.isclass(thing):
                yield path + ("" if issubclass(thing, Exception | dict) else signature(thing))
                for member, value in dict(vars(thing)).items():
                    if not member.startswith("_") and member not in getattr(thing, "__annotations__", {}):
                        value = getattr(thing, member) if isinstance(value, classmethod) else value
                        yield f"{path}.{member}" + (
                            signature(value) if inspect.isroutine(value) and callable(value) else ""
                        )
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        yield from (
            f"tame {name} {flag}"
            for flag in parser._option_string_actions
            if not re.match("--no-.*-|-h$", flag)
        )


def test_names_arguments_and_flags_are_as_promised():
    promised = Path(__file__).with_name("public.txt").read_text("utf-8").splitlines()
    assert set(interface()) == set(promised)


def test_importing_leaves_out_what_only_some_runs_need():
    code = "import sys, tame._cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    slow = {"scipy.optimize", "scipy.special", "scipy.sparse.csgraph", "pandas", "networkx"}
    assert not slow & set(loaded.split())
