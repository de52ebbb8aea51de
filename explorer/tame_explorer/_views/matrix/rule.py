"""The update rule with the present settings, in MathML, which browsers typeset by themselves."""

import re

from tame_explorer._session.session import Session
from tame_explorer._views.widgets.base import View
from tame_explorer._views.widgets.components import Html
from tame_explorer._views.widgets.markup import Markup, hint, tag
from tame_explorer._views.widgets.style import BLUE

# In these, {name} is a live value, ^ and _ raise and lower the next sign, and spaces part the signs.
_RULES = {
    "tame": (
        "x ← unit ( {alpha} · unit ( T x^{power} + {beta} x ) + {rest} w )",
        "x is X as a vector, w the prior, T the tensor of motif pairs. “unit” scales to length 1.",
    ),
    "isorank": (
        "x ← {alpha} · share ( R x + {beta} x ) + {rest} w",
        "R spreads a score over the neighbours' pairs. “share” scales to a sum of 1, like the prior w.",
    ),
    "balanced": (
        "X ← ( balance ( exp ( s ( {alpha} t + {rest} p ) ) ) + {beta} X ) / {total}",
        "t is a pair's gain in edges and motifs, p its gain from the prior, and s rises at each step. "
        "“balance” scales rows and columns to sums of at most 1.",
    ),
}
_POWERS = {"edge": 1, "triangle": 2, "wedge": 2, "square": 3, "clique4": 3}


def typeset(formula: str, **values: float) -> Markup:
    def sign(word: str) -> Markup:
        if script := re.fullmatch(r"(.+)([\^_])(.+)", word):
            return tag("msup" if script[2] == "^" else "msub", sign(script[1]), sign(script[3]))
        if word.startswith("{"):
            return tag(
                "mn", f"{values[word[1:-1]]:.4g}", style=f"color: {BLUE}; font-weight: 700; padding: 0 2px"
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
        formula, legend = _RULES[session.method]
        values = {"alpha": session.alpha, "rest": 1 - session.alpha, "beta": session.beta}
        rule = typeset(formula, **values, total=1 + session.beta, power=_POWERS[session.motif])
        title = tag("b", f"The next step, with α = {session.alpha:g} and β = {session.beta:g}")
        self._html.write(
            tag("div.callout", title, tag("p.scroll", rule, style="padding: 4px 0; margin: 0"), hint(legend))
        )
