import math
from dataclasses import replace

import numpy as np
import pytest

from sdsr_core import Method, SdsrError, Subtree, build_subtree, compare, measure_similarity, merge, partition, subsets
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.plan import cut_recursively
from sdsr_core.model.tree import renamed, restricted, star
from tests.support import REFERENCE, exact_similarity, make_tree, missed, simulated


@pytest.fixture(scope="module")
def plan(similarity):
    return partition(similarity, max_size=10)


def true_subtrees(plan, tree=REFERENCE):
    return [restricted(tree, species) for species in plan.subsets.values()]


def test_subtrees_are_told_by_their_leaves_under_either_name(plan, similarity):
    trees = true_subtrees(plan)
    trees[0] = renamed(trees[0], {name: plan.export_id(index) for index, name in enumerate(plan.species)})
    result = merge(plan, similarity, trees[::-1])
    assert missed(REFERENCE, result.tree) == 0
    assert sum(branch.seam for branch in result.branches) == len(plan.cuts) >= 2
    assert result.record["methods"] == [{"name": "other"}]


@pytest.mark.parametrize("paper", [False, True])
def test_polytomies_are_resolved_by_the_genes(similarity, paper):
    plan = replace(partition(similarity, max_size=10), paper=paper)
    result = merge(plan, similarity, map(star, plan.subsets.values()))
    assert missed(REFERENCE, result.tree) == 0


def test_nodes_with_one_child_are_passed_over(plan, similarity):
    trees = [parse_newick(f"(({tree.newick()[:-1]}));", "test") for tree in true_subtrees(plan)]
    assert missed(REFERENCE, merge(plan, similarity, trees).tree) == 0


def test_a_missing_doubled_or_foreign_subtree_is_refused_by_name(plan, similarity):
    first, *others = true_subtrees(plan)
    lost, *kept = first.leaves
    for trees, message in [
        (others, "no tree for 'subset_001'"),
        ([first, *others, Subtree(first, source="again.nwk")], "again.nwk and tree 1 are both trees of subset_001"),
        ([restricted(first, kept), *others], f"tree 1: .* nearest to subset_001, but lacks '{lost}'"),
        ([star([*first.leaves, "Yeti"]), *others], "has the extra leaves 'Yeti'"),
        ([star([*first.leaves, lost]), *others], f"has '{lost}' twice"),
        ([star("abcd"), *others], "are not species of the plan"),
    ]:
        with pytest.raises(SdsrError, match=message):
            merge(plan, similarity, trees)


def test_a_plan_of_other_data_is_refused(plan, example):
    with pytest.raises(SdsrError, match="not made from this similarity file"):
        merge(plan, measure_similarity(replace(example, genes=example.genes[1:])), true_subtrees(plan))


def test_our_subtree_of_other_genes_is_refused(plan, similarity):
    built = [build_subtree(subset) for subset in subsets(plan, similarity)]
    assert missed(REFERENCE, merge(plan, similarity, built).tree) == 0
    first = next(subsets(plan, similarity))
    built[0] = build_subtree(replace(first, data=replace(first.data, genes=first.data.genes[1:])))
    with pytest.raises(SdsrError, match="tree 1: this tree of subset_001 was built from other genes"):
        merge(plan, similarity, built)


def swapped(tree, one, other):
    return renamed(tree, {name: name for name in tree.leaves} | {one: other, other: one})


@pytest.fixture(scope="module")
def wide():
    """A balanced tree of 128 species, cut once in the middle. All its leaves are far from the seam."""
    tree = make_tree(128, "balanced", longest=0.1)
    similarity = exact_similarity(tree)
    return tree, similarity, partition(similarity, max_size=127, min_fraction=0.5)


def test_another_programs_branches_stay_away_from_the_seams_but_not_at_them(wide):
    tree, similarity, plan = wide
    leaves = [leaf for leaf in tree.leaves if plan.species.index(leaf) not in plan.cuts[0].outgroups]
    theirs = swapped(tree, leaves[0], leaves[3])
    misrooted = dict(zip(tree.leaves[16:48], tree.leaves[32:48] + tree.leaves[16:32], strict=True))
    also_at_the_seam = renamed(theirs, {name: name for name in tree.leaves} | misrooted)
    assert missed(theirs, also_at_the_seam) == 2
    assert missed(tree, theirs) > 0

    subtrees = true_subtrees(plan, also_at_the_seam)
    assert missed(theirs, merge(plan, similarity, subtrees).tree) == 0
    assert missed(also_at_the_seam, merge(replace(plan, paper=True), similarity, subtrees).tree) == 0
    assert missed(tree, merge(plan, similarity, [Subtree(subtree, Method()) for subtree in subtrees]).tree) == 0


@pytest.mark.parametrize("method", [None, Method()], ids=["another program", "builtin"])
def test_a_species_on_the_wrong_side_of_a_cut_goes_home(wide, method):
    tree, similarity, plan = wide
    (cut,) = plan.cuts
    misplaced = next(member for member in cut.side(0) if member not in cut.outgroups)
    wrong = replace(cut, sides=tuple(side ^ (member == misplaced) for member, side in enumerate(cut.sides)))
    cuts, parts = cut_recursively(128, 127, lambda _: wrong)
    plan = replace(plan, cuts=cuts, parts=parts)
    subtrees = [Subtree(subtree, method) for subtree in true_subtrees(plan, tree)]
    assert missed(tree, merge(replace(plan, paper=True), similarity, subtrees).tree) >= 4

    result = merge(plan, similarity, subtrees)
    assert missed(tree, result.tree) == 0
    assert (plan.species[misplaced],) in [move.species for move in result.moves]
    assert sum(branch.seam for branch in result.branches) == 1


def test_cuts_that_the_genes_had_to_undo_give_a_warning(wide):
    tree, similarity, plan = wide
    assert not merge(plan, similarity, true_subtrees(plan, tree)).warnings
    (cut,) = plan.cuts
    sides = tuple(side ^ (member % 6 == 0 and member not in cut.outgroups) for member, side in enumerate(cut.sides))
    cuts, parts = cut_recursively(128, 127, lambda _: replace(cut, sides=sides))
    plan = replace(plan, cuts=cuts, parts=parts)
    result = merge(plan, similarity, [Subtree(subtree, Method()) for subtree in true_subtrees(plan, tree)])
    assert missed(tree, result.tree) == 0
    assert result.warnings[0].startswith("The cuts were unsure")


def test_a_branch_that_no_gene_decides_is_reported():
    trees = simulated(species=8, genes=2)[1]
    halves = [[0, 1, 2, 3, 4, -1, -1, -1], [-1, -1, -1, -1, 4, 5, 6, 7]]
    data = replace(
        trees,
        gene_trees=tuple(t.renumbered(np.array(h, np.int32)) for t, h in zip(trees.gene_trees, halves, strict=True)),
    )
    similarity = measure_similarity(data)
    result = merge(partition(similarity), similarity, [star(data.species)])
    undecided = [branch for branch in result.branches if not branch.deciding_genes]
    assert undecided
    assert all(branch.support == pytest.approx(1 / 3) and math.isnan(branch.concordance) for branch in undecided)
    assert any("No gene has species on all four sides" in warning for warning in result.warnings)
    assert not compare(data.gene_trees[0].named(data.species), result.tree).robinson_foulds


def test_a_fragment_that_was_left_out_is_named_and_many_are_a_warning(plan, similarity, caplog):
    caplog.set_level("INFO", "sdsr")
    assert merge(plan, similarity, true_subtrees(plan)).warnings == ()
    assert "1 in all, such as Species_01 in gene07" in caplog.text
    (fragment,) = similarity.data.findings
    many = replace(similarity.data, findings=tuple(replace(fragment, sample=sample) for sample in range(5)))
    (warning,) = merge(plan, replace(similarity, data=many), true_subtrees(plan)).warnings
    assert "5 in all" in warning


def test_a_single_alignment_may_be_a_concatenation(example):
    similarity = measure_similarity(replace(example, genes=example.genes[:1]))
    result = merge(partition(similarity), similarity, [REFERENCE])
    assert any("only one gene" in warning and "--partitions" in warning for warning in result.warnings)
