"""Projects, generated code and links all lead back to the same result."""

import io
import json
import zipfile
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import tame
from oracles import bilateral
from tame._methods import step
from tame._methods.settings import METHODS
from tame_explorer import Explorer
from tame_explorer._session import inputs
from tame_explorer._session.pins import Pins
from tame_explorer._sharing import link, project
from tame_explorer._sharing.snippet import snippet

VERSION_1, VERSION_2, VERSION_3 = (Path(__file__).with_name(f"version-{k}.tame") for k in (1, 2, 3))


@pytest.fixture
def worked():
    """A session with two kinds of step, two refinements and a kept run."""
    explorer = Explorer("classroom")
    explorer.advance(1)
    explorer.advance(2, beta=5, alpha=0.9)
    session = explorer._session
    session.refiner.options = {"swap": {"rounds": 1}, "anneal": {"effort": 0.05, "seed": 4}}
    for options in ({}, {"method": "anneal", "start": "last"}):
        session.refiner.param.update(options)
        session.refiner.refine()
        session.worker.wait()
    session.keep_current()
    return session


def run_snippet(session):
    names = {}
    exec(snippet(session.data, session.results.current, session.results.min_confidence), names)
    return names["alignment"]


def test_the_code_repeats_each_result(worked):
    assert len(worked.results.current.passes) == 2
    assert run_snippet(worked).to_dict() == worked.alignment.to_dict()
    for index in range(4):
        worked.steps.go_to(index)
        assert run_snippet(worked).to_dict() == worked.alignment.to_dict()


def test_the_code_repeats_a_stopped_refinement_and_a_minimum_confidence(session):
    session.steps.choose_method("balanced")
    session.steps.replay([session.steps.settings] * METHODS["balanced"].iterations)
    session.worker.wait()
    session.refiner.method, session.results.min_confidence = "anneal", 0.5
    session.results.param.watch(lambda _: session.jobs.stop(), "stack")
    session.refiner.refine()
    session.worker.wait()
    assert 0 < len(session.results.exported) < len(session.alignment)
    assert run_snippet(session).to_dict() == session.results.exported.to_dict()


def test_file_names_and_overrides_stay_text_in_the_code(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for slot, name in (("g", "a'); raise SystemExit #.txt"), ("h", "b''' {x}.txt")):
        Path(name).write_bytes(data := b"n p q\nn q r\nn r p\n")
        session.uploads.put(
            slot, inputs.Entry(inputs.Received.of(name, data, session.uploads.share), {"columns": "2,3"})
        )
    session.load_files()
    session.worker.wait()
    assert run_snippet(session).to_dict() == session.alignment.to_dict()
    assert set(session.alignment.to_dict()) == set("pqr")


def test_a_project_comes_back_whole(worked, tmp_path):
    terms = "".join(f"{label}\tGO:000000{k % 3}\n" for k, label in enumerate(worked.problem.g.labels))
    worked.uploads.put(
        "annotations_g", inputs.Entry(inputs.Received.of("go.tsv", terms.encode(), worked.uploads.share))
    )
    worked.worker.wait()
    (tmp_path / "p.tame").write_bytes(project.write(project.Project.of(worked)))
    opened = Explorer.open(tmp_path / "p.tame")._session
    assert (opened.steps.index, opened.steps.path(3), opened.results.current.passes) == (
        worked.steps.index,
        worked.steps.path(3),
        worked.results.current.passes,
    )
    assert np.array_equal(opened.steps.frame.x, worked.steps.frame.x)
    assert opened.alignment.scores == worked.alignment.scores
    assert [(run.name, run.curve) for run in opened.comparison.runs] == [
        (run.name, run.curve) for run in worked.comparison.runs
    ]
    assert (
        opened.uploads.biology["annotations_g"].value.terms
        == worked.uploads.biology["annotations_g"].value.terms
    )
    assert run_snippet(opened).to_dict() == worked.alignment.to_dict()


def test_a_version_1_file_still_opens():
    explorer = Explorer.open(VERSION_1)
    assert (explorer.step.index, explorer.step.settings.beta) == (2, 5)
    assert explorer.alignment.to_dict() == {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5}
    assert explorer.alignment.scores.triangles == 2


def steered_session():
    """All that version 2 added. Saved, it is ``version-2.tame``."""
    arcs = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2), (1, 0)]
    g = tame.Network("abcde", arcs, "G", weights=[1, 2, 3, 4, 5, 6, 7.5], directed=True)
    h = tame.Network(range(1, 6), arcs, "H", weights=[1, 2, 3, 4, 5, 6, 7.5], directed=True)
    features = np.array([[0, 1], [1, 0], [0.5, 0.5], [2, 2], [np.nan] * 2])
    symbols = pd.DataFrame({"id": list("abcde"), "symbol": ["ACT1", "MYO1", "TUB1", "CDC42", "RHO1"]})
    given = {"known": [("a", 1)], "features": (features, features), "aliases": (symbols, None)}
    session = Explorer(tame.Problem(g, h, np.eye(5) + 0.5, **given))._session
    session.solver.effort = 0.2
    pin, forbid = partial(session.steering.pin, 1, 1), partial(session.steering.forbid, 3, 3)
    for act in (
        session.step,
        pin,
        session.step,
        session.solver.trace_frontier,
        session.solve,
        forbid,
        session.solve,
    ):
        act()
        session.worker.wait()
    session.keep_current()
    return session


def held(session):
    problem, solution = session.problem, session.results.solution
    arrays = problem.g.arcs, problem.h.arcs, solution.x
    results = (
        *session.results.stack,
        *session.solver.frontier,
        *(run.result for run in session.comparison.runs),
    )
    alignments = [frame.summary.alignment for frame in session.steps.frames] + [r.alignment for r in results]
    return (
        [matrix.toarray().tolist() for matrix in arrays],
        (problem.g.names, problem.g.aliases, problem.g.weighted, problem.h.directed, session.steering.pins),
        [side.tobytes() for side in problem.features],
        (solution.alpha, solution.notes, solution.stopped, solution.verdict),
        [(a.to_frame().to_dict("list"), Pins.of(a.problem)) for a in alignments],
        [(result.passes, result.pins) for result in results],
    )


def test_pins_features_weights_names_and_solutions_come_back(tmp_path):
    session = steered_session()
    (tmp_path / "p.tame").write_bytes(project.write(project.Project.of(session)))
    opened = Explorer.open(tmp_path / "p.tame")._session
    assert held(opened) == held(session) and np.array_equal(opened.steps.frame.x, session.steps.frame.x)
    assert run_snippet(opened).to_dict() == session.alignment.to_dict()


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"weights": [2, -1, 3, -4]},
        {"weights": [2, -1, 3, -4], "directed": True},
        {"weights": [2e-60, -1e-60, 3e200, -4]},
    ],
)
def test_loops_and_signs_come_back(more, tmp_path):
    network = tame.Network("abc", [[0, 1], [1, 2], [2, 0], [1, 1]], **more)
    (tmp_path / "p.tame").write_bytes(
        project.write(project.Project.of(Explorer(tame.Problem(network, network))._session))
    )
    opened = Explorer.open(tmp_path / "p.tame").problem.g
    assert opened.loops.tolist() == network.loops.tolist() and not (opened.arcs != network.arcs).nnz


def test_a_version_2_file_still_opens_with_its_saved_pairs(monkeypatch):
    monkeypatch.setattr(tame, "solve", None)
    monkeypatch.setattr(step, "match", lambda x, *_, **__: np.full(5, -1))
    session = Explorer.open(VERSION_2)._session
    problem = session.problem
    assert session.alignment.to_dict() == {"a": 1, "b": 2, "c": 3, "e": 5}
    assert [len(frame.summary.alignment) for frame in session.steps.frames] == [5, 5, 5]
    assert session.steering.pins == Pins.at([(0, 0), (1, 1)], [(3, 3)]) and session.results.solution.notes
    assert (problem.g.names[0], problem.h.arcs[1, 0], problem.h.arcs[0, 1]) == ("ACT1", 7.5, 1)
    assert problem.features[1].shape == (5, 2) and len(session.solver.frontier) > 2


def rivalled_session():
    """All that version 3 added. Saved, it is ``version-3.tame``."""
    problem = bilateral(size=20, kept=0.95)
    problem.g.unused = problem.h.unused = ("weights",)
    session = Explorer(problem)._session
    session.solve()
    session.worker.wait()
    return session


def test_rivals_come_back_and_can_still_be_decided(tmp_path):
    session = rivalled_session()
    (tmp_path / "p.tame").write_bytes(project.write(project.Project.of(session)))
    opened = Explorer.open(tmp_path / "p.tame")._session
    (saved,), (rival,) = session.results.solution.rivals, opened.results.solution.rivals
    assert (
        rival.to_frame().equals(saved.to_frame())
        and opened.results.solution.verdict == session.results.solution.verdict
    )
    node = opened.problem.g.index[opened.results.solution.questions(1).g[0]]
    opened.steering.pin(node, rival.partner[node])
    opened.solve()
    opened.worker.wait()
    assert opened.alignment.to_dict() == rival.to_dict() == run_snippet(opened).to_dict()


def test_a_version_3_file_still_opens_with_its_rival(monkeypatch):
    monkeypatch.setattr(tame, "solve", None)
    solution = Explorer.open(VERSION_3)._session.results.solution
    partners = [each.to_dict()["3L"] for each in (solution.alignment, *solution.rivals)]
    assert sorted(partners) == ["3L", "3R"] and "weights that were not used" in solution.verdict


def rewritten(change, extra=b""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        document = json.loads(old.read("project.json"))
        change(document)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "project.json" else old.read(name))
        new.writestr("extra", extra)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: b"", "not a project"),
        (lambda: rewritten(lambda d: d.update(version=4)), "version 4"),
        (lambda: rewritten(lambda d: None, bytes(60_000_000)), "would unpack"),
        (
            lambda: rewritten(lambda d: d["steps"][0]["alignment"].update(partner="extra"), bytes(20)),
            "one-to-one",
        ),
        (lambda: rewritten(lambda d: d["steps"][1]["settings"].update(beta=-1)), "beta"),
        (lambda: rewritten(lambda d: d["refinements"][0]["passes"][0].update({"x); print(": 1})), "damaged"),
        (lambda: rewritten(lambda d: d["h"].update(edges=d["g"]["edges"])), "damaged"),
    ],
)
def test_a_bad_project_is_refused_and_changes_nothing(session, make, words):
    before = session.data
    project.open_project(session, inputs.Received.of("bad.tame", make(), session.uploads.share))
    session.worker.wait()
    assert words in session.jobs.notice.text and session.data is before


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=["1", "2"])
def test_a_damaged_project_gives_a_result_or_our_error(session, path):
    rng, whole, refused = np.random.default_rng(0), path.read_bytes(), 0
    for _ in range(300):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(len(data), size=2)] = rng.integers(256, size=2)
        try:
            project.read(tame.io.Upload("p", data.tobytes()), session.uploads.share)
        except tame.TameError:
            refused += 1
    assert refused > 100


def test_a_link_opens_the_same_view(worked, open_session):
    worked.steps.go_to(2)
    worked.steps.beta, worked.place.tab = "auto", "triangles"
    worked.display.param.update(colour="equal", show_truth=True, window=(1.5, 30, 2, 20))
    worked.display.reorder("blocks")
    worked.worker.wait()
    other = open_session("toy")
    link.follow(other, dict(parse_qsl(link.query(worked)[1:])), "toy")
    other.worker.wait()
    assert np.array_equal(other.steps.frame.x, worked.steps.frame.x)
    assert np.array_equal(other.display.ordering.columns, worked.display.ordering.columns)
    assert (other.steps.index, other.steps.beta, other.place.tab) == (2, "auto", "triangles")
    assert other.display.values() | {"ordering": 0} == worked.display.values() | {"ordering": 0}


@pytest.mark.parametrize(
    "query",
    [
        "example=../x",
        "step=-1",
        "step=1e9",
        "beta=nan",
        "method=x",
        "zoom=1,2",
        "motif=y",
        "pin=1",
        "lesson=x",
    ],
)
def test_a_senseless_link_opens_the_default_with_a_message(session, query):
    link.follow(session, dict(parse_qsl(query)), "toy")
    session.worker.wait()
    assert session.data.example == "toy" and "cannot be followed" in session.jobs.notice.text
