"""From the command line's files and overrides to a Problem."""

import re
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tame
from tame import io
from tame._base.errors import InputError
from tame._cli.terminal import note, printable, progress_bar
from tame.io._fetch import DATASETS, credit
from tame.io._text.options import OVERRIDES
from tame.io._write import check_writable

# Each input's name in flags, and the kind of data it is.
ROLES = {
    "g": "network",
    "h": "network",
    "similarity": "similarity",
    "truth": "pairs",
    "pairs": "pairs",
    "annotations": "annotations",
    "expression": "expression",
}
# Bare flags go to the networks, except these, which only one input could mean.
_BARE = {"score": "similarity", "evidence": "annotations"}


def flag_for(role: str, option: str) -> str:
    return f"--{option}" if not role or _BARE.get(option) == role else f"--{role}-{option}"


def in_flags(text: str, role: str) -> str:
    """Turn a reader's "the columns option" into the flag that the user would type."""
    names = "|".join(option.name for option in OVERRIDES)
    text = text.replace("turn off the filters option", "use --no-filters")
    return re.sub(rf"\bthe ({names}) option\b", lambda match: flag_for(role, match[1]), text)


@contextmanager
def speaking_of(role: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(in_flags(printable(str(error)), role)) from None


def read(args: Namespace, role: str, reader: Callable[..., Any], *sources: Any) -> Any:
    """Call a reader with this input's overrides, and pass on what the user should know."""
    overrides = {}
    for name in [*(option.name for option in OVERRIDES), "labels"]:
        value = getattr(args, f"{role}_{name}", None)
        if value is None and role in ([_BARE[name]] if name in _BARE else ["g", "h"]):
            value = getattr(args, name, None)
        if value is not None:
            overrides[name] = value
    with speaking_of(role), progress_bar() as progress:
        result = reader(*sources, progress=progress, **overrides)
    report = result.report
    name = printable(report.name)
    if report.filters:
        lost = "; ".join(f"{count:,} ({reason})" for reason, count in report.filters.items())
        note(f"note: {name}: rows left out: {printable(lost)}.")
    for warning in report.warnings:
        note(f"warning: {name}: {in_flags(printable(warning), role)}")
    return result


def load_problem(args: Namespace, files: list[str]) -> tame.Problem:
    truth = args.truth
    if len(files) != (0 if args.example else 2):
        hint = " Put --truth after the networks: it takes one or two files." * bool(truth and len(files) < 2)
        raise InputError(f"give either two networks, G and H, or --example NAME.{hint}")
    if truth and len(truth) > 2:
        raise InputError("--truth takes one list of pairs, or two tables of node and group.")
    sources = {"similarity": args.similarity, "truth": truth}
    if args.example in DATASETS:
        with progress_bar() as progress:
            sources = tame.fetch(args.example, progress=progress) | {k: v for k, v in sources.items() if v}
        files = [sources["g"], sources["h"]]
        note(f"Data: {credit(args.example)}")
    elif args.example:
        if args.similarity or truth:
            raise InputError(f"the example {args.example} is complete: it takes no --similarity or --truth.")
        return tame.example(args.example)
    g, h = (read(args, role, io.read_network, file) for role, file in zip("gh", files, strict=True))
    readers = {"similarity": io.read_similarity, "truth": io.read_pairs}
    given = {role: reader for role, reader in readers.items() if sources.get(role) is not None}
    return tame.Problem(
        g, h, **{role: read(args, role, reader, sources[role], g, h) for role, reader in given.items()}
    )


def load_biology(args: Namespace, problem: tame.Problem) -> dict[str, Any]:
    """The arguments of `tame.evaluate`, read before any long work so that a bad file costs nothing."""
    found = {}
    if args.annotations:
        sides = zip(args.annotations, (problem.g, problem.h), strict=True)
        found["annotations"] = [read(args, "annotations", io.read_annotations, *side) for side in sides]
    if args.expression is not None:
        found["expression"] = read(
            args, "expression", io.read_expression, args.expression, problem.g, problem.h
        )
    return found


def check_output(args: Namespace) -> None:
    if args.output is None:
        return
    check_writable(args.output)
    others = [args.similarity, getattr(args, "expression", None), *(getattr(args, "annotations", None) or [])]
    output = Path(args.output).expanduser().resolve()
    for file in filter(None, [*args.files, *(args.truth or []), *others]):
        if output.is_file() and Path(file).expanduser().resolve() == output:
            raise InputError(f"{args.output} is one of the inputs. Choose another path for -o.")
