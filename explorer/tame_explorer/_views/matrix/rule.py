"""The update rule with the present settings, in MathML, which browsers typeset by themselves."""

import re

from tame_explorer._engine import DEGREES, METHODS
from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag


def typeset(formula: str, **values: float) -> Markup:
    def sign(word: str) -> Markup:
        if script := re.fullmatch(r"(.+)([\^_])(.+)", word):
            return tag("msup" if script[2] == "^" else "msub", sign(script[1]), sign(script[3]))
        if word.startswith("{"):
            return tag(
                "mn",
                f"{values[word[1:-1]]:.4g}",
                style="color: var(--accent); font-weight: 700; padding: 0 2px",
            )
        return tag("mi" if word.isalpha() else "mn" if word.isdigit() else "mo", word, stretchy="false")

    return tag("math", *map(sign, formula.split()))


class Rule(View):
    watches = ("method", "beta", "alpha", "motif")

    def __init__(self, session: Session, tab: str = "") -> None:
        super().__init__(session, tab)
        self.layout = self._html = Html()

    def refresh(self) -> None:
        session = self.session
        method, power = METHODS[session.method], len(DEGREES[session.motif]) - 1
        values = {"alpha": session.alpha, "rest": 1 - session.alpha, "beta": session.beta}
        rule = typeset(method.formula, **values, total=1 + session.beta, power=power)
        title = tag("b", f"The next step, with α = {session.alpha:g} and β = {session.beta:g}")
        line = tag("p.scroll", rule, style="padding: 4px 0; margin: 0")
        self._html.write(tag("div.callout", title, line, hint(method.legend)))
