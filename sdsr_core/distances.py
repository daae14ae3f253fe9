"""The mean similarity of every pair of species, from alignments or from gene trees."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from sdsr_core.alphabet import STATE_OF, STATES
from sdsr_core.dataset import Dataset, Floats, Gene, GeneTree
from sdsr_core.kernels.simd import LANES
from sdsr_core.kernels.similarity import FLOOR, Words, add_logdet_similarity, add_mismatch_similarity
from sdsr_core.parallel import threaded_map
from sdsr_core.progress import track
from sdsr_core.similarity import row_start
from sdsr_core.speciestree.evidence import internode_distances

ROWS_PER_TILE = 64
#: The sites of one batch of genes. A tile's bit planes then stay in the processor's cache.
SITES_PER_BATCH = 16_000
GAMMA_SHAPE = 1.0


def _bits(gene: Gene) -> int:
    return (len(STATES[gene.kind]) - 1).bit_length()


def _bit_planes(gene: Gene, species: int) -> Words:
    translated = gene.codes().tobytes().translate(STATE_OF[gene.kind].tobytes().ljust(256))
    states = np.frombuffer(translated, np.int8).reshape(-1, gene.sites)
    blocks, words = -(-species // LANES), -(-gene.sites // 64)
    planes = np.zeros((blocks * LANES, _bits(gene) + 1, words * 8), np.uint8)
    for plane, marked in enumerate((states >= 0, *(states & 1 << bit != 0 for bit in range(_bits(gene))))):
        planes[gene.species, plane, : -(-gene.sites // 8)] = np.packbits(marked, axis=1)
    return planes.view(np.uint64).reshape(blocks, LANES, -1, words).transpose(0, 3, 2, 1).ravel()


def _batches(genes: Sequence[Gene]) -> Iterator[list[Gene]]:
    for kind in STATES:
        batch: list[Gene] = []
        room = SITES_PER_BATCH
        for gene in (gene for gene in genes if gene.kind == kind):
            batch.append(gene)
            room -= gene.sites
            if room <= 0:
                yield batch
                batch, room = [], SITES_PER_BATCH
        if batch:
            yield batch


def _add_batch(batch: list[Gene], distance: str, tiles: dict[int, Floats], species: int, threads: int) -> None:
    parts = list(threaded_map(partial(_bit_planes, species=species), batch, threads))
    states = len(STATES[batch[0].kind])
    genes = (
        np.concatenate(parts),
        np.cumsum([0, *map(len, parts)]),
        np.array([gene.sites for gene in batch], np.int64),
        (0,) * _bits(batch[0]),
        states,
    )

    def add(first: int) -> None:
        sums, weights = tiles[first]
        if distance == "logdet":
            marks, joint = np.empty(2 * states * LANES, np.uint64), np.empty(states**2 * LANES, np.float32)
            add_logdet_similarity(*genes, first, first + len(sums), sums, weights, marks, joint)
        else:
            shape = GAMMA_SHAPE if distance == "gamma" else 0.0
            add_mismatch_similarity(*genes, shape, first, first + len(sums), sums, weights)

    # The widest tiles go first, so that the threads finish together.
    list(threaded_map(add, reversed(tiles), threads))


def _from_alignments(genes: Sequence[Gene], species: int, distance: str, threads: int) -> Floats:
    tiles = {
        first: np.zeros((2, min(ROWS_PER_TILE, species - first), first + ROWS_PER_TILE), np.float32)
        for first in range(0, species, ROWS_PER_TILE)
    }
    batches = list(_batches(genes))
    for batch in track(batches, len(batches), "similarity") if len(batches) > 1 else batches:
        _add_batch(batch, distance, tiles, species, threads)
    triangle = np.empty(row_start(species), np.float32)
    while tiles:
        first, (sums, weights) = tiles.popitem()
        rows = np.arange(first, first + len(sums))
        with np.errstate(invalid="ignore"):
            means = (sums / weights)[np.arange(sums.shape[1]) < rows[:, None]]
        triangle[row_start(first) : row_start(first + len(sums))] = np.minimum(means, 1)
    return triangle


def _from_trees(trees: Sequence[GeneTree], species: int) -> Floats:
    square = internode_distances(trees, species)
    triangle = np.concatenate([square[row, :row] for row in range(species)])
    del square
    # Any scale keeps similarities multiplicative along a tree. This one leaves them well apart.
    triangle *= -4 / np.fmax.reduce(triangle, initial=1)
    np.maximum(np.exp(triangle, out=triangle), FLOOR, out=triangle)
    return triangle


def similarity_triangle(data: Dataset, distance: str, threads: int) -> Floats:
    """The `triangle` of `sdsr_core.similarity.Similarity`."""
    if data.gene_trees:
        return _from_trees(data.gene_trees, len(data.species))
    return _from_alignments(data.genes, len(data.species), distance, threads)
