"""The likelihood search for one gene's tree."""

import numpy as np

from sdsr_core.inference.genetrees.rates import site_rates
from sdsr_core.inference.genetrees.recoding import in_four_states
from sdsr_core.inference.likelihood.engine import Likelihood, new_shape, with_fitted_rates
from sdsr_core.inference.likelihood.model import Model
from sdsr_core.inference.likelihood.patterns import Patterns
from sdsr_core.kernels.likelihood import SHORTEST
from sdsr_core.kernels.rearrange import CAREFUL, FIT, QUICK, Effort
from sdsr_core.kernels.topology import Integers
from sdsr_core.model.alphabet import Codes, Kind
from sdsr_core.model.genes import UNRESOLVED, GeneTree, Indices

#: Subtrees next to a branch that is less probable than this are tried elsewhere.
DOUBTFUL = 0.8
#: A branch of less support than this is no better than its alternatives, and counts as a polytomy.
UNSUPPORTED = 0.02


class Search:
    """A gene's site patterns, its model and its current tree."""

    def __init__(self, codes: Codes, kind: Kind, model: Model, back: Integers) -> None:
        gene = Patterns.of(codes, kind, model)
        rates, length = site_rates(gene, back)
        # Beside fragments, the fit ends better from equal lengths than from those of parsimony.
        self.shape = new_shape(back, length)
        if gene.has_few_rows:
            self.use([gene])
            self.likelihood.sweep(FIT)
            gene, stretch = with_fitted_rates(self.likelihood)
            np.maximum(self.shape.lengths * stretch, SHORTEST, out=self.shape.lengths)
            # Few rows have long branches between them, whose lengths sway each other more.
            self.use([gene], CAREFUL)
        elif kind == "protein":
            recoded, simple = in_four_states(gene)
            self.use([gene.with_site_rates(rates, ~simple), recoded.with_site_rates(rates, simple)])
        else:
            self.use([gene.with_site_rates(rates)])

    def use(self, parts: list[Patterns], effort: Effort = QUICK) -> None:
        parts = [part for part in parts if part.size]
        self.likelihood = Likelihood(parts, [np.arange(self.shape.leaves)] * len(parts), self.shape, effort)

    def climb(self) -> None:
        self.likelihood.sweep(FIT)
        self.likelihood.settle()
        if self.likelihood.regraft(DOUBTFUL):
            self.likelihood.settle()

    def gene_tree(self, name: str, samples: Indices) -> GeneTree:
        """The tree, rooted on the branch of leaf 0. A support is the probability, rescaled to run from 0 to 1."""
        back, leaves = self.shape.back, self.shape.leaves
        halves = np.concatenate([[0], self.likelihood.edges()[::-1]])
        nodes, root = halves // 3, len(halves)
        position = np.empty(root, np.int32)
        position[nodes] = np.arange(root)
        parents = np.append(position[back[halves] // 3], np.int32(-1))
        parents[[0, root - 1]] = root
        inner = (nodes >= leaves) & (back[halves] >= 3 * leaves)
        supports = 1.5 * self.shape.supports[halves] - 0.5
        supports = np.where(inner & (supports >= UNSUPPORTED), supports, UNRESOLVED)
        lengths = self.shape.lengths[halves]
        lengths[-1] = 0
        leaf_samples = np.full(root + 1, -1, np.int32)
        leaf_samples[position[:leaves]] = samples
        return GeneTree(
            name,
            parents,
            leaf_samples,
            np.append(lengths, 0).astype(np.float32),
            np.append(supports, UNRESOLVED).astype(np.float32),
        )
