"""The names that the user has given the two networks."""

import param

from tame_explorer._session.part import Part

MOST_KEPT = 200  # letters of a name, of which the page shows the first few


class Naming(Part):
    given = param.Parameter(("", ""), doc="For G and for H. An empty one leaves the file's name.")

    def rename(self, side: str, name: str) -> None:
        name, (g, h) = name.strip()[:MOST_KEPT], self.given
        self.given = (g, name) if side == "h" else (name, h)
