from typing import NamedTuple
class Weights(NamedTuple):
    edges: float
    similarity: float
def anneal(*a):
    raise NotImplementedError
