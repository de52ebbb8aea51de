import gzip
import sys

import h5py
import numpy as np
import pytest

import tame
from tame.io import Upload

IDS = [f"9606.ENSP0000000000{k}" for k in range(7)]
VECTORS = np.random.default_rng(0).normal(size=(7, 5)).astype(np.float16)
NETWORK = tame.Network([IDS[k] for k in (5, 0, 3, 2)], [(0, 1), (2, 3)])


def as_string(file):
    file["proteins"], file["embeddings"] = np.array(IDS, "S"), VECTORS
    file.create_group("metadata").attrs["embedding_dim"] = 5


def all_species(file):
    as_string(file.create_group("species/9606"))
    for taxon in "10090", "9913":
        file[f"species/{taxon}/proteins"] = [id_.replace("9606.ENS", f"{taxon}.ENSX") for id_ in IDS]
        file[f"species/{taxon}/embeddings"] = -VECTORS


def one_for_each(file):
    file.update(zip(IDS, VECTORS, strict=True))


def by_residue(file):
    file.update((id_, np.outer([0, 1, 2], vector)) for id_, vector in zip(IDS, VECTORS, strict=True))


def by_hash(file):
    for k, id_ in enumerate(IDS):
        file.create_dataset(f"hash{k}", data=VECTORS[k]).attrs["original_id"] = id_


def saved(path, fill):
    with h5py.File(path := path / "embeddings.h5", "w") as file:
        fill(file)
    return path


@pytest.mark.parametrize("fill", [as_string, all_species, one_for_each, by_residue, by_hash])
def test_each_layout_gives_the_features_that_its_numbers_would(fill, tmp_path, monkeypatch):
    monkeypatch.setattr("tame.io._formats.hdf5.ROWS_AT_ONCE", 2)
    path, plain = saved(tmp_path, fill), VECTORS[[5, 0, 3, 2]].astype(float)
    expected = tame.Problem(NETWORK, NETWORK, features=(plain, plain)).features[0]
    for source in (
        path,
        Upload("e.h5", path.read_bytes()),
        Upload("e.h5.gz", gzip.compress(path.read_bytes())),
    ):
        problem = tame.Problem(NETWORK, NETWORK, features=(source, plain))
        assert np.allclose(problem.features[0], expected) and not problem.reports["features_g"].warnings
    assert tame.io.describe(path).counts["columns"] == 5


def test_data_outside_the_file_is_never_read(tmp_path):
    (tmp_path / "inner").mkdir()
    other = saved(tmp_path / "inner", one_for_each)
    linked = saved(tmp_path, lambda file: file.update({IDS[0]: h5py.ExternalLink(other, IDS[0])}))
    with pytest.raises(tame.InputError, match="holds no embeddings"):
        tame.io.read_features(linked, NETWORK)
    raw = saved(tmp_path, lambda file: file.create_dataset(IDS[0], (8,), "u1", external=[(other, 0, 8)]))
    with pytest.raises(tame.InputError, match="not an array that the file itself holds"):
        tame.io.read_features(raw, NETWORK)


@pytest.mark.parametrize(
    "fill, message",
    [
        (lambda file: None, "holds no embeddings"),
        (lambda file: file.update(proteins=IDS, embeddings=VECTORS[:3]), "a row of numbers for each protein"),
        (lambda file: file.update({IDS[0]: [1, 2], IDS[2]: [1, 2, 3]}), "as many numbers as the first"),
        (lambda file: file.update(other=[1.0, 2.0]), "ids do not join"),
        (lambda file: file.create_dataset(IDS[0], (10**10,), "f4", chunks=(10,)), "more than"),
    ],
)
def test_other_content_is_refused_by_its_cause(fill, message, tmp_path):
    with pytest.raises(tame.TameError, match=message):
        tame.io.read_features(saved(tmp_path, fill), NETWORK)


def test_a_cut_file_and_a_missing_library_are_named(tmp_path, monkeypatch):
    path = saved(tmp_path, as_string)
    with pytest.raises(tame.InputError, match="damaged or cut off"):
        tame.io.read_features(Upload("e.h5", path.read_bytes()[:900]), NETWORK)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(tame.InputError, match=r"pip install \"\.\[sequences\]"):
        tame.io.read_features(path, NETWORK)


def test_the_shared_case(data):
    g, h, *features = (
        data / "cases" / "embeddings-hdf5" / f"{n}.{e}" for e in ("tsv", "h5") for n in ("human", "mouse")
    )
    assert [side.shape for side in tame.Problem(g, h, features=features).features] == [(29, 16), (26, 16)]
