"""Yeast against human: what each alignment keeps of the biology, and whether its modules are complexes.

The modules are judged by CYC2008, a curated catalogue of yeast's complexes that nothing else here reads.
A module matches a complex when ``shared² / (size of one * size of the other)`` is at least 0.25, counting
yeast's genes; complexes with fewer than three genes in the network are left out.
"""

import pandas as pd

import tame
from benchmarks.data import Data
from benchmarks.measure import row, table
from tame._runs.baselines import baselines, prior_alone

MATCH = 0.25


def run(data: Data, u: float) -> None:
    folder = data.folder / "yeast-human"
    if not (folder / "complexes_yeast.tsv").exists():
        print(f"\nThe biology needs complexes_yeast.tsv and the annotations in {folder}.")
        return
    problem = data.yeast_human()
    terms = [
        tame.io.read_annotations(folder / f"go_{name}.tsv.gz", network)
        for name, network in (("yeast", problem.g), ("human", problem.h))
    ]
    ontology = tame.io.read_ontology(folder / "go.obo.gz")
    catalogue = pd.read_csv(folder / "complexes_yeast.tsv", sep="\t", dtype=str)
    genes = catalogue[catalogue.entrez.isin(problem.g.labels)].groupby("complex").entrez.agg(set)
    complexes = {name.removeprefix("S.cer: "): members for name, members in genes.items() if len(members) > 2}
    orthologues = set(
        pd.read_csv(folder / "orthologs.tsv", sep="\t", dtype=str, header=None).itertuples(False)
    )

    def closest(members: list[str]) -> tuple[float, str]:
        return max(
            (len(c & set(members)) ** 2 / (len(c) * len(members)), name) for name, c in complexes.items()
        )

    columns = "Triangles", "Orthologues", "F-PF", "Modules", "Named", "Match", "Of the top ten"
    table(f"Yeast-human: biology, and modules against {len(complexes)} complexes", "Alignment", *columns)
    chance = baselines(problem, annotations=terms)["random"]
    row("Random", chance.triangles, None, chance.f_pf, *[None] * 4)
    alignments = {
        "The prior alone": lambda: prior_alone(problem),
        "tame.align": lambda: tame.align(problem).alignment,
        "The prior, annealed": lambda: [
            *tame.refine(problem, prior_alone(problem), "anneal", similarity_weight=2000, effort=0.3)
        ][-1],
        "tame.solve": lambda: tame.solve(problem).alignment,
    }
    for name, make in alignments.items():
        alignment = make()
        scores = tame.evaluate(problem, alignment, annotations=terms)
        found = tame.modules(alignment, terms, ontology)
        matched = [closest(members)[0] >= MATCH for members in found.g]
        kept, named = len(orthologues & set(alignment)), int((found.term != "").sum())
        row(name, scores.triangles, kept, scores.f_pf, len(found), named, sum(matched), sum(matched[:10]))

    table(f"The top ten of {name}", "Named", "q", "Pairs", "Closest complex", "In it", "Overlap")
    for module in found.head(10).itertuples():
        overlap, best = closest(module.g)
        shared = f"{len(complexes[best] & set(module.g))} of {len(complexes[best])}"
        row(module.name, f"{module.q:.0e}", module.pairs, best, shared, f"{overlap:.2f}")
