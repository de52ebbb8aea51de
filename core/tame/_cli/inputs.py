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
from tame._base.work import Work
from tame._cli.terminal import note, printable, progress_bar
from tame._measures.biology import read_biology, read_terms
from tame._sequences.search import search
from tame.io._fetch import DATASETS, credit
from tame.io._sequences import Sequences, read_sequences
from tame.io._similarity import Similarity
from tame.io._text.options import OVERRIDES
from tame.io._write import check_writable

# Each input's name in flags, and the kind of data it is.
PROBLEM_ROLES = {
    "g": "network",
    "h": "network",
    "similarity": "similarity",
    "truth": "pairs",
    "known": "pairs",
    "forbidden": "pairs",
    "features": "features",
    "aliases": "aliases",
}
ROLES = PROBLEM_ROLES | {"pairs": "pairs", "annotations": "annotations", "expression": "expression"}
# Bare flags go to the networks, except these, which only one input could mean.
_BARE = {"score": "similarity", "evidence": "annotations"}


def flag_for(role: str, option: str) -> str:
    bare = role in ("", "network") or _BARE.get(option) == role or option in ("weighted", "directed")
    return f"--{option}" if bare else f"--{role}-{option}"


def in_flags(text: str, role: str) -> str:
    """Turn a reader's "the columns option" into the flag that the user would type."""
    names = "|".join(option.name for option in OVERRIDES)
    text = text.replace("turn off the filters option", "use --no-filters").replace(
        "give aliases", "give --aliases"
    )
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
        if value is None and role in ([_BARE[name]] if name in _BARE else ["g", "h", "network"]):
            value = getattr(args, name, None)
        if value is not None:
            overrides[name] = value
    with speaking_of(role), progress_bar() as progress:
        result = reader(*sources, progress=progress, **overrides)
    tell(result.report, role)
    return result


def tell(report: io.Report, role: str) -> None:
    name, counts = printable(report.name), report.counts
    lines = list(report.notes)
    if report.filters:
        lost = "; ".join(f"{count:,} ({reason})" for reason, count in report.filters.items())
        lines.append(f"rows left out: {lost}.")
    if "rows_joined" in counts and not any(
        re.search("(rows|sequences) join", line) for line in lines + report.warnings
    ):
        lines.insert(0, f"{counts['rows_joined']:,} of {counts['rows_joined']:,} rows join.")
    for level, texts in [("note", lines), ("warning", report.warnings)]:
        for text in texts:
            note(f"{level}: {name}: {in_flags(printable(text), role)}")


def load_problem(args: Namespace, files: list[str]) -> tame.Problem:
    truth = args.truth
    if len(files) != (0 if args.example else 2):
        hint = " Put --truth after the networks: it takes one or two files." * bool(truth and len(files) < 2)
        raise InputError(f"give either two networks, G and H, or --example NAME.{hint}")
    if truth and len(truth) > 2:
        raise InputError("--truth takes one list of pairs, or two tables of node and group.")
    check_one_prior(args)
    sources = {role: getattr(args, role) for role in ("similarity", "truth", "known", "forbidden")}
    if args.example in DATASETS:
        with progress_bar() as progress:
            sources = tame.fetch(args.example, progress=progress) | {k: v for k, v in sources.items() if v}
        files = [sources.pop("g"), sources.pop("h")]
        if args.sequences:
            del sources["similarity"]
        note(f"Data: {credit(args.example)}")
    elif args.example:
        return _example(args)
    networks = [read(args, role, io.read_network, file) for role, file in zip("gh", files, strict=True)]
    networks = with_aliases(args, networks)
    given = {
        role: read(args, role, getattr(io, f"read_{ROLES[role]}"), source, *networks)
        for role, source in sources.items()
        if source is not None
    }
    if args.features:
        sides = zip(args.features, networks, strict=True)
        given["features"] = [read(args, "features", io.read_features, *side) for side in sides]
    told = [(part.report, len(part.report.warnings)) for part in given.get("features", [])]
    with speaking_of("features"):
        problem = tame.Problem(networks[0], networks[1], **given)
    for report, count in told:  # matching the two tables' columns may have added some
        for warning in report.warnings[count:]:
            note(f"warning: {printable(report.name)}: {printable(warning)}")
    if args.sequences:  # last, so that a mistake in another input costs no search
        found = searched(
            *(
                read(args, "sequences", read_sequences, *side)
                for side in zip(args.sequences, networks, strict=True)
            )
        )
        problem.similarity, problem.reports["similarity"] = found.matrix, found.report
    return problem


def check_one_prior(args: Namespace) -> None:
    if args.sequences and args.similarity:
        raise InputError("give either --similarity, or the --sequences from which to make one.")


def with_aliases(args: Namespace, networks: list[tame.Network]) -> list[tame.Network]:
    return [
        network if file == "-" else read(args, "aliases", io.read_aliases, file, network).network
        for network, file in zip(networks, args.aliases or "-" * len(networks), strict=True)
    ]


def searched(of_g: Sequences, of_h: Sequences) -> Similarity:
    with progress_bar() as progress:
        found = search(of_g, of_h, Work(progress))
    tell(found.report, "sequences")
    return found


def _example(args: Namespace) -> tame.Problem:
    for flag in ("similarity", "sequences", "truth", "features", "aliases", "weighted", "directed"):
        if getattr(args, flag, None):
            raise InputError(f"the example {args.example} is complete: it takes no --{flag}.")
    problem = tame.example(args.example)
    if args.known is None and args.forbidden is None:
        return problem
    g, h = problem.g, problem.h
    return problem.with_pins(
        *(
            [(g.labels[i], h.labels[j]) for i, j in getattr(problem, role)]
            if getattr(args, role) is None
            else read(args, role, io.read_pairs, getattr(args, role), g, h)
            for role in ("known", "forbidden")
        )
    )


def load_biology(args: Namespace, problem: tame.Problem) -> dict[str, Any]:
    """The arguments of `tame.evaluate`, read before any long work so that a bad file costs nothing."""
    return comparable(problem, load_evidence(args, problem))


def comparable(problem: tame.Problem, evidence: dict[str, Any]) -> dict[str, Any]:
    """What can judge an alignment. The terms of one network alone serve only to predict."""
    if None in evidence.get("annotations", ()):
        read_terms(problem, evidence["annotations"], evidence.get("ontology"))  # a mistake costs no solve
        evidence = {"expression": evidence.get("expression")}
    return read_biology(problem, **evidence)


def load_evidence(args: Namespace, problem: tame.Problem) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if args.annotations:
        if "-" in args.annotations and getattr(args, "predict", None) is None:
            raise InputError(
                "--annotations needs a file for each network. One is enough only to predict terms."
            )
        found["annotations"] = [
            None if file == "-" else read(args, "annotations", io.read_annotations, file, network)
            for file, network in zip(args.annotations, (problem.g, problem.h), strict=True)
        ]
    if args.expression is not None:
        found["expression"] = read(
            args, "expression", io.read_expression, args.expression, problem.g, problem.h
        )
    if args.ontology is not None:
        found["ontology"] = read(args, "ontology", io.read_ontology, args.ontology)
    return found


def make_folder(path: str) -> Path:
    try:
        (folder := Path(path).expanduser()).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {printable(path)}: {error.strerror}.") from None
    return folder


def check_output(args: Namespace, *more: tuple[str, Path]) -> None:
    """`more` are other paths that will be written, each after its flag."""
    given = [getattr(args, name, None) for name in ("files", "ontology", "sequences", *ROLES)]
    files = [file for one in given if one for file in ([one] if isinstance(one, str) else one)]
    taken = {Path(file).expanduser().resolve(): "one of the inputs" for file in files}
    taken = {path: what for path, what in taken.items() if path.is_file()}
    outputs = ("-o", getattr(args, "output", None)), ("--modules", getattr(args, "modules", None)), *more
    for flag, output in outputs:
        if output is not None:
            check_writable(output)
            if (path := Path(output).expanduser().resolve()) in taken:
                raise InputError(f"{output} is {taken[path]}. Choose another path for {flag}.")
            taken[path] = f"also the path for {flag}"
