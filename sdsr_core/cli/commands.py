"""One function for each command. Each imports only what it needs, as start-up counts in a short job."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import sdsr_core as api
from sdsr_core.cli.cluster import dask_executor
from sdsr_core.io.folder import WORK_FOLDER, Inputs, OutputFolder, check_file, clear_work
from sdsr_core.io.ownership import TABLES
from sdsr_core.io.tsv import table_lines, write_tsv
from sdsr_core.model.dataset import Dataset, loci
from sdsr_core.model.given import GivenTree
from sdsr_core.util.errors import SdsrError, name_some
from sdsr_core.util.galaxy_words import in_galaxy
from sdsr_core.util.progress import log

#: In the table of `compare`. Two deep trees can differ in splits that hold billions of names in all.
MOST_NAMES_LISTED = 10_000_000


class Outcome(NamedTuple):
    summary: str
    #: Those of all stages, where they are not just the ones that this command gave.
    warnings: Sequence[str] | None = None


def _counted(data: Dataset) -> str:
    noun, count = "gene" if data.genes else "gene tree", len(loci(data))
    return f"{count} {noun}{'s' * (count > 1)}"


def _wrote(what: str) -> None:
    if not in_galaxy():  # where a job's paths mean nothing to the user
        log.info("Wrote %s", what)


def _read(options: Namespace) -> Dataset:
    data = api.read_data(
        options.inputs,
        manifest=options.manifest,
        partitions=options.partitions,
        window=options.window,
        mapping=options.mapping,
        multi_copy=options.multi_copy,
        sequence_type=options.sequence_type,
        names=options.names,
        name_pattern=options.name_pattern,
        threads=options.threads,
    )
    log.info("Read %s of %d species", _counted(data), len(data.species))
    return data


def _method(options: Namespace) -> api.Method:
    return api.Method(
        options.method,
        gene_tree_method=options.gene_tree_method,
        dna_model=options.dna_model,
        protein_model=options.protein_model,
        subtree_genes=options.subtree_genes,
    )


def _inputs(paths: Sequence[str], manifest: str | None, *others: str | None) -> Inputs:
    from sdsr_core.io.readers.walk import Walk

    files = Walk([]).files(paths, manifest)
    return Inputs(
        [*(path for path, source in files if source.chosen), *filter(None, (manifest, *others))],
        [path for path, source in files if not source.chosen],
    )


def _given(path: str | None) -> tuple[GivenTree | None, str | None]:
    """A user's tree, read before the work begins, and its file."""
    from sdsr_core.io.readers.trees import given_tree, tree_file

    return (None, None) if path is None else (given_tree(path), str(tree_file(path)))


def _check_result_folder(options: Namespace, inputs: Inputs) -> None:
    from sdsr_core.report.results import result_folder

    result_folder(
        options.output,
        inputs,
        pictures=not options.no_pictures,
        gene_trees=options.write_gene_trees,
        gene_votes=options.write_gene_votes,
        scored=options.command == "score",
    ).check()


def _write(result: api.Result, options: Namespace) -> Outcome:
    api.write_result(
        result,
        options.output,
        pictures=not options.no_pictures,
        figure=options.figure,
        gene_trees=options.write_gene_trees,
        gene_votes=options.write_gene_votes,
        threads=options.threads,
    )
    root = "rooted" if result.rooted else "unrooted" + " (--outgroup roots it)" * (not result.scoring)
    _wrote(f"{Path(options.output, 'species.nwk')}: {len(result.plan.species)} species, {root}")
    tree = f"{'Rooted' if result.rooted else 'Unrooted'} tree of {len(result.plan.species):,} species"
    return Outcome(f"{tree}, from {_counted(result.similarity.data)}.", result.warnings)


def run(options: Namespace) -> Outcome:
    from sdsr_core.stages.partition.stage import checked_max_size

    checked_max_size(options.max_size, options.min_fraction, options.method)
    constraint, file = _given(options.constraint)
    inputs = _inputs(options.inputs, options.manifest, options.mapping, options.partitions, file)
    _check_result_folder(options, inputs)
    work = Path(options.output, WORK_FOLDER)
    with dask_executor(options.scheduler) as executor:
        result = api.run(
            _read(options),
            distance=options.distance,
            screen=options.screen,
            max_size=options.max_size,
            min_fraction=options.min_fraction,
            paper=options.paper,
            method=_method(options),
            outgroup=options.outgroup,
            constraint=constraint,
            seed=options.seed,
            threads=options.threads,
            executor=executor,
            work_folder=work,
        )
    outcome = _write(result, options)
    clear_work(work, inputs)
    return outcome


def similarity(options: Namespace) -> Outcome:
    from sdsr_core.inference.speciestree.rooting import find_outgroup
    from sdsr_core.report.input_tables import write_input_tables, write_screening_table
    from sdsr_core.report.tables import write_similarity_table

    inputs = _inputs(options.inputs, options.manifest, options.mapping, options.partitions)
    check_file(options.output, inputs, [Path(options.tables, name) for name in TABLES if options.tables])
    if options.tables:
        OutputFolder(options.tables, TABLES, inputs).check()
    data = _read(options)
    find_outgroup(options.outgroup, data)
    measured = api.measure_similarity(
        data, distance=options.distance, screen=options.screen, seed=options.seed, threads=options.threads
    )
    if options.tables:
        with OutputFolder(options.tables, TABLES, inputs).replacing() as staging:
            write_similarity_table(measured, staging / "similarity.tsv")
            write_input_tables(measured.data.provenance, staging)
            write_screening_table(measured.data, staging / "screening.tsv")
    api.save(measured, options.output)
    _wrote(options.output)
    return Outcome(f"{_counted(data)} of {len(data.species):,} species.")


def partition(options: Namespace) -> Outcome:
    from sdsr_core.inference.genetrees.infer import with_gene_trees
    from sdsr_core.pipeline.subset_files import subsets_folder, write_subsets
    from sdsr_core.util.startup import own_threads

    folder = subsets_folder(options.output, Inputs([options.similarity]), fasta=options.fasta)
    folder.check()
    measured = api.load_similarity(options.similarity)
    if options.fasta and not measured.data.genes:
        raise SdsrError(f"{options.similarity}: it holds gene trees, so there are no sequences. Leave out --fasta.")
    with own_threads(options.threads) as threads:
        # A file of format 1 has no gene trees yet, and the subsets should carry them.
        measured = replace(measured, data=with_gene_trees(measured.data, seed=options.seed, threads=threads))
    plan = api.partition(
        measured,
        max_size=options.max_size,
        min_fraction=options.min_fraction,
        paper=options.paper,
        method=options.method,
        seed=options.seed,
        threads=options.threads,
    )
    write_subsets(plan, measured, folder, fasta=options.fasta)
    subsets = f"{len(plan.parts)} subset{'s' * bool(plan.cuts)}"
    _wrote(f"{Path(options.output, 'plan.json')} and {subsets}")
    return Outcome(f"{subsets}.")


def subtree(options: Namespace) -> Outcome:
    check_file(options.output, Inputs([options.subset]))
    subset = api.load_subset(options.subset)
    log.info(
        "Building the tree of %s, %d species, by the %s method",
        subset.name,
        len(subset.species),
        options.method,
    )
    built = api.build_subtree(subset, method=_method(options), seed=options.seed, threads=options.threads)
    for warning in built.warnings:
        log.warning(warning)
    api.save(built, options.output)
    _wrote(options.output)
    return Outcome(f"Tree of {subset.name}, {len(subset.species):,} species.")


def merge(options: Namespace) -> Outcome:
    from sdsr_core.io.stagefiles.subtrees import load_subtrees

    if not options.trees and not options.manifest:
        raise SdsrError("No subtrees were given. Name their files or their folder after the options.")
    plan, measured = api.load_plan(options.plan), api.load_similarity(options.similarity)
    constraint, file = _given(options.constraint)
    inputs = _inputs(options.trees, options.manifest, options.plan, options.similarity, file)
    _check_result_folder(options, replace(inputs, records=measured.data.provenance.inputs))
    result = api.merge(
        plan,
        measured,
        load_subtrees(options.trees, options.manifest),
        outgroup=options.outgroup,
        constraint=constraint,
        seed=options.seed,
        threads=options.threads,
    )
    return _write(result, options)


def score(options: Namespace) -> Outcome:
    from sdsr_core.io.readers.trees import given_tree, tree_file

    tree, file = given_tree(options.tree), str(tree_file(options.tree))
    _check_result_folder(options, _inputs(options.inputs, options.manifest, options.mapping, options.partitions, file))
    result = api.score(
        tree,
        _read(options),
        distance=options.distance,
        screen=options.screen,
        seed=options.seed,
        threads=options.threads,
    )
    outcome = _write(result, options)
    if scoring := result.scoring:
        log.info(
            "The tree has %.2f%% of the gene trees' quartets, and SDSR's own %.2f%%. Contradicted branches: %d of %d",
            100 * scoring.given.normalised_score,
            100 * scoring.own.normalised_score,
            sum(branch.contradicted for branch in result.branches),
            len(result.branches),
        )
    return outcome


def compare(options: Namespace) -> None:
    from sdsr_core.pipeline.compare import differing_splits

    if options.splits:
        check_file(options.splits, _inputs([options.first, options.second], None))
    first, second = api.read_tree(options.first), api.read_tree(options.second)
    try:
        found = api.compare(first, second)
    except SdsrError as error:
        raise SdsrError(f"{options.first} and {options.second}: {error}") from error
    for which, species in (("first", found.only_in_first), ("second", found.only_in_second)):
        if species:
            log.warning("Only the %s tree has %s. The trees are compared without.", which, name_some(species))
    ours, theirs = differing_splits(found)
    measures = {
        "shared_species": len(found.shared_species),
        "only_in_first": len(found.only_in_first),
        "only_in_second": len(found.only_in_second),
        "splits_in_first": found.splits_in_first,
        "splits_in_second": found.splits_in_second,
        "missing_from_second": len(ours),
        "missing_from_first": len(theirs),
        "robinson_foulds": found.robinson_foulds,
        "normalised_robinson_foulds": found.normalised_robinson_foulds,
    }
    columns = ("only_in", "size", "species")
    most = len(found.shared_species)
    if ours.sizes.sum() + theirs.sizes.sum() > MOST_NAMES_LISTED:
        most = max(3, MOST_NAMES_LISTED // found.robinson_foulds)
        log.warning("The splits that differ are too large to list whole: each names at most %d species.", most)
    differing = [
        (which, size, ", ".join(names) + f" and {size - most:,} more" * (size > most))
        for which, splits in (("first", ours), ("second", theirs))
        for size, names in splits.named(most)
    ]
    print("".join(table_lines(("measure", "value"), measures.items())), end="")
    if options.splits:
        write_tsv(options.splits, columns, differing)
    elif differing:
        print("\n" + "".join(table_lines(columns, differing)), end="")
