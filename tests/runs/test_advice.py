import networkx as nx
import numpy as np

import tame
from tame._runs.advice import suggest


def test_solve_is_suggested_with_a_reason_and_only_where_it_helps():
    classroom, hub = tame.example("classroom"), nx.wheel_graph(1200)
    assert suggest(classroom, tame.align(classroom).alignment) is None
    assert "keep only" in suggest(classroom, tame.Alignment(classroom, np.arange(300)))
    assert "no prior" in suggest(tame.example("no-prior"))
    assert "known pairs" in suggest(tame.example("foothold"))
    assert "0%" in suggest(tame.Problem(nx.path_graph(4), nx.path_graph(4), np.eye(4)))
    assert "1,199 neighbours" in suggest(tame.Problem(hub, hub, {(0, 0): 1}))
