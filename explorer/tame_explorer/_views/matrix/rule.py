"""The update rule with the present settings, in MathML, which browsers typeset by themselves."""

import re

from tame_explorer._engine import AUTO, DEGREES, METHODS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag


def typeset(formula: str, **values: float | str) -> Markup:
    def sign(word: str) -> Markup:
        if script := re.fullmatch(r"(.+)([\^_])(.+)", word):
            return tag("msup" if script[2] == "^" else "msub", sign(script[1]), sign(script[3]))
        if word.startswith("{"):
            return tag(
                "mn",
                value if isinstance(value := values[word[1:-1]], str) else f"{value:.4g}",
                style="color: var(--accent); font-weight: 700; padding: 0 2px",
            )
        return tag("mi" if word.isalpha() else "mn" if word.isdigit() else "mo", word, stretchy="false")

    return tag("math", *map(sign, formula.split()))


class Rule(View):
    watches = ("steps.method", "steps.beta", "steps.alpha", "steps.motif")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html()

    def refresh(self) -> None:
        steps = self.session.steps
        method, power = METHODS[steps.method], len(DEGREES[steps.motif]) - 1
        shifts = {"beta": "β"} if steps.beta == AUTO else {"beta": steps.beta, "total": 1 + steps.beta}
        rule = typeset(method.formula, alpha=steps.alpha, rest=1 - steps.alpha, power=power, **shifts)
        beta = "a β of its own choice" if steps.beta == AUTO else f"β = {steps.beta:g}"
        title = tag("b", f"The next step, with α = {steps.alpha:g} and {beta}")
        line = tag("p.scroll", rule, style="padding: 4px 0; margin: 0")
        self._html.write(tag("div.callout", title, line, hint(method.legend)))
