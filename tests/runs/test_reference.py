"""The paper's own problems, against values from the authors' program and from independent solvers."""

import pytest

import tame
from tame._product.space import space_of


@pytest.fixture(scope="module")
def cg1(data):
    folder = data / "napabench"
    return tame.Problem(
        *(folder / "CG_1" / name for name in ("A.net", "B.net", "A-B.sim")), folder / "ancestors.tsv"
    )


@pytest.fixture(scope="module")
def yeast_human(data):
    names = ("yeast_net", "human_net", "yeast-human")
    return tame.Problem(*(data / "yeast-human" / f"BioGRID_full_{name}.smat" for name in names))


@pytest.mark.parametrize(
    ("name", "options", "eigenvalues", "triangles"),
    [
        ("cg1", {}, [0.07422148, 4.733079, 21.80142], [6710, 7213, 6566]),
        ("cg1", {"alpha": 0.85}, [0.07422148, 4.492666, 19.83964], [6556, 6011, 4176]),
        ("cg1", {"beta": 0, "constraint": "pairs"}, [0.07422148, 1.321323, 4.151288], [7347, 7446, 7416]),
        ("yeast_human", {"beta": 10}, [1.03526, 13360.9, 71048.4], [35189, 53820, 50204]),
        ("yeast_human", {"beta": 1, "constraint": "pairs"}, [1.03526, 429.8178, 1651.795], None),
    ],
)
def test_eigenvalues_and_triangles(request, name, options, eigenvalues, triangles):
    steps = tame.align(request.getfixturevalue(name), **options, refine="none").steps[1:]
    assert [step.eigenvalue for step in steps] == pytest.approx(eigenvalues, rel=1e-4)
    if triangles:
        assert [step.scores.triangles for step in steps] == pytest.approx(triangles, rel=0.01)


def test_the_default_alignment_of_cg1(cg1):
    result = tame.align(cg1)
    assert [result.steps[0].scores[key] for key in ("edges", "triangles", "correct")] == [4753, 2381, 1326]
    assert result.best_step == 2
    assert result.scores.triangles >= 8000


def test_ctame_keeps_the_papers_triangles(yeast_human):
    tensor = space_of(yeast_human, "nodes").tensor("triangle")
    assert (yeast_human.g.n_triangles, yeast_human.h.n_triangles) == (347_079, 407_650)
    assert (len(tensor.g.members), len(tensor.h.members)) == (289_893, 251_555)
