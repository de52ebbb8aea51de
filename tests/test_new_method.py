"""A method is added in one place, and then works in Python, on the command line and on the page."""

import json

import numpy as np
import panel as pn
import pytest

import tame
from tame._cli import main
from tame._methods.method import Method, Update, register, unit_vector
from tame._methods.settings import METHODS
from tame_explorer import Explorer
from tame_explorer._views.page import VIEWS
from tame_explorer._views.widgets.components import Html


class Squaring(Method):
    name, title = "squaring", "Squaring"
    about = "Squares every cell."
    formula, legend = "x ← unit ( x^2 )", "The networks play no part."
    beta, iterations = 7.0, 2

    def update(self, space, step, settings, work):
        squares = unit_vector(space, step) ** 2
        return Update(squares / np.linalg.norm(squares), state=(self.state(step) or 0) + 1)

    def best(self, steps):
        return max(steps, key=lambda step: self.state(step) == 1)


@pytest.fixture(autouse=True)
def squaring():
    register(Squaring())
    yield
    del METHODS["squaring"]


def after_two_steps(problem):
    powers = problem.similarity.toarray() ** 4
    return pytest.approx(powers / np.linalg.norm(powers), abs=1e-6)


def test_in_python():
    problem = tame.example("toy")
    *_, step = tame.iterate(problem, method="squaring", iterations=2)
    assert step.x == after_two_steps(problem)


def test_on_the_command_line(capsys):
    assert main(["align", "--example", "toy", "--method", "squaring", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (len(result["steps"]), result["best_step"]) == (3, 1)


def test_on_the_page():
    explorer = Explorer("toy")
    views, session = [explorer.view(name).__panel__() for name in VIEWS], explorer._session
    next(html for view in views for html in view.select(Html) if "Change the method" in html.markup)._on_key(
        ""
    )
    widgets = {widget.label: widget for view in views for widget in view.select(pn.widgets.Widget)}
    widgets["Method"].value = widgets["Method"].options["Squaring"]
    widgets["Step"].clicks += 1
    widgets["Step"].clicks += 1
    session.choice.select("0:1")
    session.worker.wait()
    assert explorer.step.x == after_two_steps(explorer.problem)
    assert (widgets["β, the shift"].value, session.jobs.notice) == (7, None)
    shown = "".join(html.markup for view in views for html in view.select(Html))
    assert Squaring.about in shown and Squaring.legend in shown and "1 ★" in shown
