"""Terminal branches in coalescent units, from how often two individuals of a species meet before they leave it."""

import math
from dataclasses import replace

import numpy as np

from sdsr_core.inference.speciestree.evidence import QuartetCounter, batches
from sdsr_core.inference.speciestree.support import coalescent_length
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.quartets import SUMS, Integers
from sdsr_core.model.dataset import Dataset, has_several_samples
from sdsr_core.model.genes import GeneTree

#: In each gene, a species' individuals are dealt into this many hands. Each pair from two hands is counted.
HANDS = 8


def terminal_lengths(topology: Topology, data: Dataset, threads: int) -> dict[str, float]:
    """For each species that has two individuals in a gene, by the quartets of these and its two neighbouring groups."""
    if data.multi_copy or not has_several_samples(data):
        return {}
    hands = np.minimum(np.bincount(data.species_of), HANDS)
    firsts = np.cumsum(hands) - hands
    # The counter colours species, so each hand poses as one.
    dealt = Dataset(("",) * int(hands.sum()), (), tuple(_dealt(tree, data, firsts) for tree in data.gene_trees))
    counter = QuartetCounter(dealt, weighted=False, threads=threads)
    circle = np.concatenate([firsts[one] + np.arange(hands[one]) for one in topology.circle.tolist()])
    starts = np.append(0, np.cumsum(hands[topology.circle]))[topology.starts]
    sizes = topology.sums(hands)

    lengths, several = {}, np.flatnonzero(hands > 1)
    for some in batches(len(several), HANDS * len(data.gene_trees)):
        species, strokes = several[some], []
        for half in 3 * species:
            neighbour = min(topology.children(topology.back[[half]])[0], key=sizes.__getitem__)
            others = [(starts[neighbour], sizes[neighbour], 2), (starts[half], sizes[half], 1)]
            strokes += [[*others, (starts[half] + hand, 1, 0)] for hand in range(sizes[half])]
        counts = counter.count_strokes(circle, np.array(strokes), len(data.gene_trees))[..., SUMS : SUMS + 3]
        by_gene = np.add.reduceat(counts, np.cumsum(hands[species]) - hands[species])
        votes = (by_gene / np.maximum(by_gene.sum(axis=2, keepdims=True), 1)).sum(axis=1)
        for one, (agreeing, *rest) in zip(species.tolist(), votes.tolist(), strict=True):
            genes = agreeing + sum(rest)
            lengths[data.species[one]] = coalescent_length(agreeing, genes) if genes else math.nan
    return lengths


def _dealt(tree: GeneTree, data: Dataset, firsts: Integers) -> GeneTree:
    leaves = np.argsort(tree.leaf_samples, kind="stable")[len(tree.parents) // 2 :]
    species, hands = data.species_of[tree.leaf_samples[leaves]], tree.leaf_samples.copy()
    hands[leaves] = firsts[species] + (np.arange(len(leaves)) - np.searchsorted(species, species)) % HANDS
    return replace(tree, leaf_samples=hands)
