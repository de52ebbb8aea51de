"""Panel in a notebook."""

import sys

import panel as pn


def load_scripts() -> None:
    """Load Panel's scripts from the package and not from the internet, unless the user has loaded them.

    Panel 1.9 has no public way to ask whether they have, and a second call would undo their choices.
    """
    shell = sys.modules.get("IPython") and sys.modules["IPython"].get_ipython()
    if getattr(shell, "kernel", None) and not pn.extension._loaded:
        pn.extension(inline=True)
