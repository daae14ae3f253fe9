"""Constraints, and the test for gene flow.

    python -m benchmarks.questions constraints DATA
    python -m benchmarks.questions gene-flow

DATA holds the sets of `benchmarks.accuracy`, and ferns with its taxonomy.csv.
"""

import argparse
import csv
import logging
import random
import time
from collections import defaultdict
from pathlib import Path

import sdsr_core as api
from benchmarks.measuring import error_of, print_header, print_row, reference_of, scratch_folder, warm_up
from benchmarks.simulate import Scenario, gene_flow, species_history, write_set
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import clade_masks, restricted

SEEDS = range(1, 21)
FLOW = 0.2


def families(data_set: Path) -> api.Tree:
    members = defaultdict(list)
    with (data_set / "taxonomy.csv").open() as stream:
        for row in csv.DictReader(stream):
            members[row["species"] if row["family"] == "NA" else row["family"]].append(f"'{row['species']}'")
    return parse_newick("(" + ",".join(f"({','.join(names)})" for names in members.values()) + ");")


def constraints(folder: Path) -> None:
    warm_up()
    print_header("set", "constraint", "error without", "with", "time, as a ratio", "splits broken without", "with")
    for name in ("sim_ils", "sim_2000", "ferns"):
        reference, began = reference_of(folder / name), time.process_time()
        similarity = api.measure_similarity(api.read_data(folder / name / "genes", threads=1), threads=1)
        plan = api.partition(similarity, threads=1)
        subtrees = [api.build_subtree(subset, threads=1) for subset in api.subsets(plan, similarity)]
        shared = time.process_time() - began
        some = random.Random(1).sample(plan.species, 3 * len(plan.species) // 4)
        given = families(folder / name) if name == "ferns" else restricted(reference, some)
        trees, seconds = [], []
        for constraint in (None, given):
            began = time.process_time()
            trees.append(api.merge(plan, similarity, subtrees, constraint=constraint, threads=1).tree)
            seconds.append(shared + time.process_time() - began)
        print_row(
            name,
            "the families" if name == "ferns" else "the truth, on 3/4 of the species",
            *(error_of(tree, reference) for tree in trees),
            seconds[1] / seconds[0],
            *(len(api.compare(given, tree).missing_from_second) for tree in trees),
        )


def flags(scenario: Scenario) -> tuple[bool, bool]:
    """Whether the branch above the recipient and its sister is flagged, and whether another is."""
    with scratch_folder() as folder:
        result = api.run(write_set(scenario, folder) / "genes", threads=1)
    history = species_history(scenario)
    recipient = gene_flow(history, scenario)[1]
    masks = [1 << leaf for leaf in range(scenario.species)]
    for left, right in history.children[scenario.species :]:
        masks.append(masks[left] | masks[right])
    clade = next(mask for mask, below in zip(masks, history.children, strict=True) if recipient in below)
    ours = clade_masks(result.tree, {name: bit for bit, name in enumerate(history.names)})
    hits = [ours[one.node] in (clade, clade ^ masks[-1]) for one in result.branches if one.imbalanced]
    return any(hits), not all(hits)


def gene_flows() -> None:
    print_header("species × genes", "coalescent height", "with flow: that branch", "another", "without: any")
    for species, genes, height in ((20, 100, 40), (10, 300, 40), (10, 300, 5)):
        with_flow, without = (
            [flags(Scenario(species, genes, coalescent_height=height, gene_flow=share, seed=seed)) for seed in SEEDS]
            for share in (FLOW, 0)
        )
        counts = (*map(sum, zip(*with_flow, strict=True)), sum(map(any, without)))
        print_row(f"{species} × {genes}", height, *(f"{count} of {len(SEEDS)}" for count in counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("question", choices=("constraints", "gene-flow"))
    parser.add_argument("data", type=Path, nargs="?", default=Path())
    options = parser.parse_args()
    logging.disable()
    if options.question == "constraints":
        constraints(options.data)
    else:
        gene_flows()


if __name__ == "__main__":
    main()
