"""The benchmark problems. Those with a truth are shuffled, since their files list partners in order."""

from pathlib import Path

import numpy as np

import tame
from tame._model import shuffle
from tame.io._fetch import FAMILIES, cache

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "data"


class Data:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or (BESIDE_THE_CHECKOUT if BESIDE_THE_CHECKOUT.is_dir() else cache())
        if self.folder == cache():
            tame.fetch("napabench")
            tame.fetch("yeast-human")

    def families(self) -> list[str]:
        return [name for name in FAMILIES if (self.folder / "napabench" / name).is_dir()]

    def napabench_files(self, family: str) -> list[Path]:
        return [self.folder / "napabench" / family / name for name in ("A.net", "B.net", "A-B.sim")]

    def napabench(self, family: str, groups: bool = False) -> tame.Problem:
        """The truth is the 2,000 pairs that descend from one ancestral node, or else the wider groups."""
        g, h, similarity = self.napabench_files(family)
        ancestors = [(f"a{k}", f"b{k}") for k in range(1, 2001)]
        truth = (g.with_suffix(".fo"), h.with_suffix(".fo")) if groups else ancestors
        return shuffled(tame.Problem(g, h, similarity, truth))

    def yeast_human_files(self) -> list[Path]:
        names = ("yeast_net", "human_net", "yeast-human")
        return [self.folder / "yeast-human" / f"BioGRID_full_{name}.smat" for name in names]

    def yeast_human(self, truth: Path | None = None) -> tame.Problem:
        """Under Entrez ids."""
        names = ("yeast.el", "human.el", "BioGRID_full_yeast-human.evals")
        g, h, similarity = (self.folder / "yeast-human" / name for name in names)
        return tame.Problem(g, h, similarity, truth)

    def noisy_yeast(self) -> dict[str, tame.Problem]:
        """SANA's syeast0.el against each noisier syeastNN.el in the folder noisy-yeast."""
        problems = {}
        for path in sorted(self.folder.glob("noisy-yeast/syeast??.el")):
            g = tame.io.read_network(path.with_name("syeast0.el"))
            problem = tame.Problem(g, path, truth=[(name, name) for name in g.labels])
            problems[f"Noisy yeast {int(path.stem[-2:])}%"] = shuffled(problem)
        return problems


def shuffled(problem: tame.Problem, seed: int = 0) -> tame.Problem:
    return shuffle.shuffled(problem, np.random.default_rng(seed))[0]
