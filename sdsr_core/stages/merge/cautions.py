"""The warnings that only the finished tree can give."""

from collections.abc import Sequence

import numpy as np

from sdsr_core.inference.speciestree.measure import Measured
from sdsr_core.inference.speciestree.topology import Topology
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.findings import FRAGMENT
from sdsr_core.model.plan import Plan
from sdsr_core.model.result import LIKELIHOOD, STRONG, Branch
from sdsr_core.model.tree import Tree
from sdsr_core.stages.merge.seams import misplaced_clades
from sdsr_core.util.errors import name_some
from sdsr_core.util.progress import Warnings, log

#: Good cuts leave a few clades to be moved, and one more at this share of the seams. Beyond those, they were unsure...
FEW_MOVED, SHARE_OF_SEAMS = 2, 0.25
#: ...if there is one for this share of the species. In simulations, dividing costs accuracy from about there on.
UNSURE_SHARE = 0.015
#: Up to this share of the sequences, fragments need no warning, unless they are half of some sample's genes.
FEW_FRAGMENTS = 0.01
#: After so many substitutions at each site, a sequence has no trace of its relatives.
ENDLESS = 5
#: So many contradicted branches get a warning each.
MOST_CONTRADICTIONS = 20


def warn_of_fragments(data: Dataset, warnings: Warnings) -> int:
    """Return their number."""
    fragments = [finding for finding in data.findings if finding.kind == FRAGMENT]
    if fragments:
        genes_with = np.bincount(np.concatenate([gene.samples for gene in data.genes]))
        lost = np.bincount([finding.sample for finding in fragments], minlength=len(genes_with))
        matters = lost.sum() > FEW_FRAGMENTS * genes_with.sum() or np.any(2 * lost > np.maximum(genes_with - 1, 0))
        (warnings.add if matters else log.info)(
            f"Sequences too short to place were left out of their genes' trees ({len(fragments):,} in all, such as "
            f"{data.samples[fragments[0].sample]} in {fragments[0].gene}). Their species are placed by their other "
            "genes. screening.tsv lists them."
        )
    return len(fragments)


def warn_of_cuts(topology: Topology, plan: Plan, warnings: Warnings) -> None:
    misplaced = misplaced_clades(topology, plan) if plan.cuts else 0
    if misplaced > FEW_MOVED + SHARE_OF_SEAMS * len(plan.cuts) + UNSURE_SHARE * topology.species:
        warnings.add(
            f"The cuts were unsure: after them, the genes moved {misplaced:,} species or clades out of their subsets, "
            "and others may have stayed where they do not belong. Run again with a larger --max-size, and compare."
        )


def undecided_warning(branches: Sequence[Branch]) -> str:
    """Or "" if there is none to give."""
    undecided = [branch for branch in branches if not branch.deciding_genes]
    fate = "Their places and lengths are guesses, and their support is 1/3."
    if any(branch.support_kind == LIKELIHOOD for branch in undecided):
        fate = "Only branch lengths place them, so trust them less than their support suggests."
    return bool(undecided) * (
        f"No gene has species on all four sides of some branches ({len(undecided):,} in all). {fate} "
        "branches.tsv shows them with no deciding genes. More genes for the species near them would help."
    )


def warn_of_branches(data: Dataset, branches: Sequence[Branch], warnings: Warnings) -> None:
    if message := undecided_warning(branches):
        warnings.add(message)
    if len(data.genes) == 1:
        warnings.add(
            "There is only one gene, so this is a gene tree, and its supports are for that gene's history. If the "
            "alignment is a concatenation, cut it into its genes with --partitions, or with --window."
        )


def warn_of_lengths(data: Dataset, tree: Tree, warnings: Warnings) -> None:
    leaves = set(data.species)
    endless = [
        name for name, length in zip(tree.labels, tree.lengths, strict=True) if length > ENDLESS and name in leaves
    ]
    if data.genes and endless:
        warnings.add(
            f"The branch of {name_some(endless)} is over {ENDLESS} substitutions per site long, so its place and "
            "length mean nothing. Check that those sequences are the right gene, aligned, and more than a few sites."
        )


def warn_of_contradictions(measured: Measured, source: str, warnings: Warnings) -> None:
    """Of the branches of the user's tree that the genes strongly reject, the worst first."""
    rejected = [(number, one) for number, one in enumerate(measured.branches, 1) if one.given and one.contradicted]
    rejected.sort(key=lambda entry: (entry[1].support, entry[0]))
    leaves = measured.tree.leaves
    for number, branch in rejected[:MOST_CONTRADICTIONS]:
        first, second, _ = branch.quartet_frequencies
        why = f"It has {first:.0%} of the quartets, and {branch.joined_by(2, leaves)} has {second:.0%}."
        if branch.alternative_support < STRONG:
            why = f"Their joint likelihood gives it a probability of {branch.support:.1g}."
        warnings.add(
            f"{source}: the genes strongly reject branch {number}, which joins {branch.joined_by(1, leaves)}. {why}"
        )
    if len(rejected) > MOST_CONTRADICTIONS:
        warnings.add(
            f"{source}: the genes strongly reject {len(rejected):,} of its branches in all. "
            "branches.tsv marks them as given and contradicted."
        )
