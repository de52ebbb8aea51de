"""Run with ``panel serve explorer/app.py --address 127.0.0.1``."""

from tame_explorer import Explorer

Explorer().servable()
