"""How well each individual groups with its own species, and which sit with another."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdsr_core.kernels.neighbours import nearest_species
from sdsr_core.model.dataset import Dataset, has_several_samples
from sdsr_core.model.findings import OTHER_SPECIES, Finding
from sdsr_core.model.genes import GeneTree, Indices
from sdsr_core.model.provenance import IndividualRecord

#: The chance of naming any individual of sound data, even if two of their species are one population.
FALSE_ALARM = 0.01
#: What the other individuals do is expected of one, as if they had failed to in this many more genes.
DOUBT = 10
#: An individual is only left out if it is with the other species this many times as often as with its own.
CLEAR = 4
MOST_NAMED = 5


def neighbours(tree: GeneTree, species_of: Indices, rng: np.random.Generator) -> Indices:
    """At each leaf, the species that it sits with. Without lengths, the branches are counted."""
    species = np.where(tree.leaf_samples >= 0, species_of[tree.leaf_samples], np.int32(-1))
    lengths = tree.lengths if tree.lengths.any() else tree.inner_supports(weighted=False)
    # Among equally near leaves, chance decides and not their order.
    jitter = rng.random(len(species)) * (species >= 0) * 1e-6 * max(float(lengths.mean()), 1e-9)
    found = np.empty_like(species)
    nearest_species(tree.parents, species, lengths + jitter, found, np.empty((2 * len(species), 3)))
    return found


def check_individuals(data: Dataset) -> tuple[IndividualRecord, ...]:
    """A record for each individual that shares a gene tree with another of its species."""
    if data.multi_copy or not data.gene_trees or not has_several_samples(data):
        return ()
    rng, count = np.random.default_rng(0), len(data.species)
    rows, leaves_of, genes_of = [], np.zeros(count), np.zeros(count)
    for tree in data.gene_trees:
        leaves = tree.leaf_samples >= 0
        samples = tree.leaf_samples[leaves]
        sampled = np.bincount(data.species_of[samples], minlength=count)
        leaves_of, genes_of = leaves_of + sampled, genes_of + (sampled > 0)
        fellows = sampled[data.species_of[samples]] - 1
        rows.append(np.stack([samples, neighbours(tree, data.species_of, rng)[leaves], fellows])[:, fellows > 0])
    samples, beside, fellows = np.hstack(rows)
    chosen, index, genes = np.unique(samples, return_inverse=True, return_counts=True)
    species, is_own = data.species_of[chosen], beside == data.species_of[samples]
    own = np.bincount(index[is_own], minlength=len(chosen))

    pairs, times = np.unique(index[~is_own] * count + beside[~is_own], return_counts=True)
    order = np.lexsort((-times, pairs // count))
    owners, firsts = np.unique(pairs[order] // count, return_index=True)
    other, with_other = np.full(len(chosen), -1), np.zeros(len(chosen), int)
    other[owners], with_other[owners] = pairs[order[firsts]] % count, times[order[firsts]]

    # Were the two species one population, each of their leaves would be the nearest equally often.
    mean_fellows = np.bincount(index, fellows) / genes
    by_chance = mean_fellows / (mean_fellows + (leaves_of / np.maximum(genes_of, 1))[other])
    by_example = (np.bincount(species, own)[species] - own) / (np.bincount(species, genes)[species] - genes + DOUBT)
    from scipy.special import bdtrc

    p = bdtrc(with_other - 1, with_other + own, 1 - np.maximum(by_chance, by_example))
    is_misplaced = (with_other > own) & (2 * own < genes) & (p < FALSE_ALARM / max(len(chosen), 1))
    columns = (column.tolist() for column in (chosen, species, genes, own, other, with_other, is_misplaced))
    return tuple(
        IndividualRecord(data.samples[sample], data.species[one], n, k, data.species[two] * (two >= 0), j, misplaced)
        for sample, one, n, k, two, j, misplaced in zip(*columns, strict=True)
    )


def _evidence(record: IndividualRecord) -> str:
    return (
        f"{record.name} is listed as {record.species}, but sits with {record.other_species} in "
        f"{record.with_other_species:,} of {record.genes:,} genes, and with its own species in "
        f"{record.with_own_species:,}."
    )


def mislabelled_rows(data: Dataset, records: Sequence[IndividualRecord]) -> Iterator[Finding]:
    """The rows of those that clearly sit apart from individuals that agree with each other."""
    for record in (one for one in records if one.misplaced and one.with_other_species >= CLEAR * one.with_own_species):
        votes = [1 - 2 * one.misplaced for one in records if one.species == record.species]
        if sum(votes) > 0:
            first = int(np.searchsorted(data.species_of, data.species.index(record.species)))
            sample = data.samples.index(record.name, first)
            trees = (tree for tree in data.gene_trees if sample in tree.leaf_samples)
            yield from (Finding(tree.name, sample, OTHER_SPECIES, _evidence(record)) for tree in trees)


def warning_of_misplaced(records: Sequence[IndividualRecord]) -> Iterator[str]:
    misplaced = sorted((one for one in records if one.misplaced), key=lambda one: -one.with_other_species / one.genes)
    if misplaced:
        more = f" So do {len(misplaced) - MOST_NAMED:,} more." * (len(misplaced) > MOST_NAMED)
        yield (
            f"{' '.join(map(_evidence, misplaced[:MOST_NAMED]))}{more} Check the labels and the mapping; of two "
            "individuals that disagree, either may be the wrong one. individuals.tsv has the counts."
        )
