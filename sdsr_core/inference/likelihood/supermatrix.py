"""The joint likelihood of all genes on the species tree: one set of lengths, and a rate and a model for each gene.

The tree is worked on in pieces. What lies outside a piece enters it exactly, as partial likelihoods at its leaves.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from sdsr_core.inference import memory
from sdsr_core.inference.likelihood.engine import Likelihood, bytes_for, new_shape
from sdsr_core.inference.likelihood.loci import fit_loci
from sdsr_core.inference.likelihood.pieces import Flags, Piece, pieces_of, widened
from sdsr_core.inference.speciestree.constraint import Constraint
from sdsr_core.inference.speciestree.lengths import branch_lengths
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.kernels.likelihood import Floats
from sdsr_core.kernels.rearrange import EXHAUSTIVE, FIXED, HELD, MEASURE, Shape
from sdsr_core.kernels.topology import Integers
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.genes import GeneTree
from sdsr_core.util.parallel import threaded_map
from sdsr_core.util.resources import MEGABYTE, require_memory

#: The partial likelihoods of a piece take about this much...
PIECE_BYTES = 200 * MEGABYTE
#: ...but a piece with fewer nodes would leave no room for a move.
SMALLEST_PIECE = 48
#: What is this near a border between pieces is searched again, within the pieces of the next round.
BORDER_STEPS = 3
#: The second round settles the first one's borders. A third is needed only where a border could not be moved.
ROUNDS = 3
#: After so many passes over lengths and gene rates, more change no branch.
RATE_STEPS = 3
#: Each regraft pass is around the moves of the last, and finds about a tenth as many.
REGRAFTS = 3

#: For a half-edge, the partial likelihoods behind it and the length of branch that they have yet to pass.
Outside = dict[int, tuple[Floats, float]]


class Supermatrix:
    """Data with one sample for each species and gene trees, on a tree that changes. Arrays are by half-edge."""

    def __init__(self, topology: Topology, data: Dataset, used: Dataset, free: Integers, threads: int) -> None:
        """Only the genes of `used` have a likelihood, and only the `free` edges are rearranged or measured."""
        self.threads, self.topology = threads, topology
        self.loci = fit_loci(used, threads)
        lengths = np.nan_to_num(branch_lengths(topology, data, threads)).astype(np.float64)
        # From a length of 0, the first fits would take each other's branches for certainties.
        self.lengths = np.maximum(lengths, 0.1 * lengths[topology.edges].mean() + 1e-6)
        self.supports, self.fixed = np.full(len(lengths), 1 / 3), np.full(len(lengths), FIXED)
        self.fixed[free] = self.fixed[topology.back[free]] = 0
        self.bound = np.ones(topology.species, np.int64)
        # Lengths are in substitutions at a site of the mean rate.
        rates, sites = {tree.name: self._rate(tree) for tree in data.gene_trees}, {g.name: g.sites for g in data.genes}
        mean = np.average(list(rates.values()), weights=[sites[t.name] * len(t.parents) for t in data.gene_trees])
        self.rates = np.array([rates[tree.name] for tree in used.gene_trees]) / mean
        per_node = sum(8 * locus.patterns.size * len(locus.species) for locus in self.loci) / topology.species
        self.piece_size = max(int(PIECE_BYTES / per_node), SMALLEST_PIECE)
        require_memory(memory.PROGRAM + memory.held(data) + self._peak_bytes(), "the joint likelihood")

    def _peak_bytes(self) -> int:
        """Each thread holds a piece of every gene, or the whole of one."""
        genes, share = [locus.patterns for locus in self.loci], min(self.piece_size / self.topology.species, 1)
        piece = sum(bytes_for(gene, len(gene.codes) * share) for gene in genes)
        whole = max(bytes_for(gene, len(gene.codes)) for gene in genes)
        return sum(gene.codes.nbytes for gene in genes) + (piece if share == 1 else self.threads * max(piece, whole))

    def _rate(self, tree: GeneTree) -> float:
        """A gene tree's length, over that of the species tree on the same species."""
        edges, species = self.topology.edges, tree.samples
        behind = self.topology.sums(np.bincount(species, minlength=self.topology.species))[edges]
        return max(float(tree.lengths.sum()), 1e-9) / float(self.lengths[edges] @ (behind % len(species) > 0))

    @property
    def free(self) -> Flags:
        return np.asarray(self.fixed & FIXED == 0)

    def hold(self, constraint: Constraint) -> None:
        """Keep its splits. The species that it lacks can still go anywhere."""
        edges = self.topology.inner_edges[constraint.edges_in(self.topology)]
        self.fixed[np.append(edges, self.topology.back[edges])] |= HELD
        self.bound = (constraint.keys > 0).astype(np.int64)

    def climb(self, edges: Integers) -> None:
        """Rearrange the tree, starting around some edges."""
        self._in_rounds(edges, moving=True)

    def measure(self) -> None:
        """Fit the lengths around the free edges, and find their support."""
        self._in_rounds(np.flatnonzero(self.free), moving=False)

    def _in_rounds(self, edges: Integers, *, moving: bool) -> None:
        waiting = np.zeros(len(self.fixed) // 3, bool)
        waiting[edges // 3] = waiting[self.topology.back[edges] // 3] = True
        borders = np.zeros_like(waiting)
        for _ in range(ROUNDS):
            pieces = [
                piece
                for piece in pieces_of(self.topology, self.piece_size, borders)
                if waiting[piece.halves[3 * len(piece.ends) :] // 3].any()
            ]
            if not pieces:
                break
            ends = np.concatenate([piece.ends for piece in pieces])
            ends = ends[self.topology.is_inner(ends)]
            outside = list(threaded_map(partial(self._outside, ends), range(len(self.loci)), self.threads))
            work = partial(self._work, outside, waiting, self.topology.sums(self.bound) > 0, moving)
            back = self.topology.back
            seams = ends[self.free[ends] & (waiting[ends // 3] | waiting[back[ends] // 3])]
            borders = np.zeros_like(waiting)
            sockets = self._put_together(pieces, list(threaded_map(work, pieces, self.threads)))
            borders[sockets[seams] // 3] = borders[sockets[back[seams]] // 3] = True
            borders = widened(self.topology.back, borders, BORDER_STEPS * moving)
            waiting = borders & self.free.reshape(-1, 3).any(axis=1)

    def _outside(self, ends: Integers, index: int) -> Outside:
        found: Outside = {}
        if not len(ends):
            return found
        locus = self.loci[index]
        alone = Likelihood([locus.patterns], [locus.species], new_shape(self.topology.back, self.lengths))
        alone.rates[0] = self.rates[index]
        for half in ends[np.argsort(self.topology.starts[ends], kind="stable")].tolist():
            alone.face(half)
            if (partials := alone.partials(0, half // 3)) is not None:
                found[half] = partials.copy(), alone.sites.slots["length"][half // 3, 0]
        return found

    def _on_piece(self, piece: Piece, outside: list[Outside]) -> Likelihood | None:
        leaf_of = np.full(self.topology.species, -1)
        is_species = ~self.topology.is_inner(piece.ends)
        leaf_of[piece.ends[is_species] // 3] = np.flatnonzero(is_species)
        subtrees = [(int(leaf), int(piece.ends[leaf])) for leaf in np.flatnonzero(~is_species)]
        chosen, genes, leaves = [], [], []
        for index, locus in enumerate(self.loci):
            rows = np.flatnonzero(leaf_of[locus.species] >= 0)
            beyond = [leaf for leaf, half in subtrees if half in outside[index]]
            if len(rows) + len(beyond) > 1:
                chosen.append(index)
                codes = np.pad(locus.patterns.codes[rows], ((0, len(beyond)), (0, 0)))
                genes.append(replace(locus.patterns, codes=codes))
                leaves.append(np.array([*leaf_of[locus.species[rows]], *beyond]))
        if not chosen:
            return None
        shape = new_shape(piece.back, self.lengths[piece.halves])
        shape.fixed[:], shape.supports[:] = self.fixed[piece.halves], self.supports[piece.halves]
        # Where genes lack species, the best arrangement can look hopeless until the lengths around it have moved far.
        likelihood = Likelihood(genes, leaves, shape, EXHAUSTIVE)
        likelihood.rates[:] = self.rates[chosen]
        for gene, index in enumerate(chosen):
            for leaf, half in subtrees:
                if (partials := likelihood.partials(gene, leaf)) is not None:
                    partials[:], likelihood.sites.slots["length"][leaf, gene] = outside[index][half]
        return likelihood

    def _work(self, outside: list[Outside], waiting: Flags, bound: Flags, moving: bool, piece: Piece) -> Shape:
        likelihood = self._on_piece(piece, outside)
        if likelihood is None:
            return new_shape(piece.back, self.lengths[piece.halves])._replace(fixed=self.fixed[piece.halves])
        shape, nodes = likelihood.shape, waiting[piece.halves[::3] // 3]
        shape.bound[: shape.leaves] = bound[piece.ends]
        shape.unsettled[:] = widened(shape.back, nodes, 1).repeat(3)
        for _ in range(RATE_STEPS):
            likelihood.fit_rates()
        shape.unsettled[:] = nodes.repeat(3)
        if not moving:
            likelihood.sweep(MEASURE)
            return shape
        likelihood.settle()
        for _ in range(REGRAFTS):
            # Beside sure branches too: among species that lack its genes, a clade can sit firmly in a wrong place.
            if not likelihood.regraft(nodes=nodes):
                break
            nodes = widened(shape.back, shape.unsettled.reshape(-1, 3).sum(axis=1) > 0, 2)
            likelihood.settle()
        return shape

    def _put_together(self, pieces: list[Piece], shapes: list[Shape]) -> Integers:
        """Write the pieces back. Return, for each half-edge on a border or outside, the one that has its place now."""
        old, back = self.topology.back, self.topology.back.copy()
        sockets = np.arange(len(old))
        for piece, shape in zip(pieces, shapes, strict=True):
            sockets[old[piece.ends]] = piece.halves[shape.back[: 3 * shape.leaves : 3]]
        for piece, shape in zip(pieces, shapes, strict=True):
            own = slice(3 * shape.leaves, None)
            partners = piece.halves[shape.back[own]]
            partners = np.where(shape.back[own] < 3 * shape.leaves, sockets[partners], partners)
            for whole, small in ((self.lengths, shape.lengths), (self.supports, shape.supports)):
                whole[piece.halves[own]] = whole[partners] = small[own]
            self.fixed[piece.halves[own]] = shape.fixed[own]
            back[piece.halves[own]], back[partners] = partners, piece.halves[own]
        # Either piece at a border may have flagged it.
        self.fixed |= self.fixed[back] * (back >= 0)
        self.topology = Topology(back)
        return sockets
