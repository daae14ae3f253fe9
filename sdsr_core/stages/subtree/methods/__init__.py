"""The subroutines that build a subset's tree: one module for each method, behind `check_method` and `build`.

`build` may be called from any thread. An exception in the thread that called it, an interrupt included,
ends the programs that it started. So does a failure elsewhere in the `threaded_map` that called it, or the death
of the process.
"""

import importlib
import time
from dataclasses import replace
from typing import cast

from sdsr_core.inference.families import with_orthologues
from sdsr_core.inference.single_copy import single_copy
from sdsr_core.model.dataset import Dataset, loci, select_species
from sdsr_core.model.genes import SMALLEST_GENE
from sdsr_core.model.method import Method, Subtree, require_alignments
from sdsr_core.model.tree import star
from sdsr_core.stages.subtree.methods.choice import choose_genes, species_with_data
from sdsr_core.stages.subtree.methods.finish import checked, unrooted, with_unplaced
from sdsr_core.stages.subtree.methods.interface import Job, Subroutine
from sdsr_core.util import defaults
from sdsr_core.util.errors import SdsrError, name_some

__all__ = ["build", "check_method"]


def check_method(method: Method, data: Dataset) -> dict[str, str]:
    """Refuse a method that is ill-formed, cannot use these data or lacks a program. Return the versions."""
    for option, value, choices in (
        ("--method", method.name, defaults.METHODS),
        ("--gene-tree-method", method.gene_tree_method, defaults.GENE_TREE_METHODS),
        ("--dna-model", method.dna_model, defaults.DNA_MODELS),
        ("--protein-model", method.protein_model, defaults.PROTEIN_MODELS),
    ):
        if value not in choices:
            raise SdsrError(f"{option} cannot be {value!r}. Choose one of {', '.join(choices)}.")
    count = method.subtree_genes
    if count is not None and (isinstance(count, bool) or not isinstance(count, int) or count < 1):
        raise SdsrError(f"--subtree-genes cannot be {count!r}. Give a whole number, 1 or more.")
    if method.gene_tree_method != defaults.GENE_TREE_METHOD:
        if data.gene_trees and not data.genes:
            raise SdsrError("The input is gene trees already. Leave out --gene-tree-method.")
        if method.name not in ("astral", "wastral"):
            raise SdsrError(
                f"--method {method.name} does not use --gene-tree-method. "
                "Leave that out, or choose --method astral or wastral."
            )
    require_alignments(method, data)
    return _subroutine(method).check(method, data)


def build(job: Job) -> Subtree:
    """An unrooted tree with each of the job's species exactly once."""
    started = time.perf_counter()
    versions = check_method(job.method, job.data)
    species = job.data.species
    if len(species) < SMALLEST_GENE:
        return Subtree(star(species), job.method)

    warnings: list[str] = []
    data = choose_genes(_evidence(job), job.method.subtree_genes)
    if job.method.subtree_genes is not None and len(loci(data)) > job.method.subtree_genes:
        warnings.append(
            f"{job.name}: {len(loci(data))} genes were used, not {job.method.subtree_genes}, "
            "so that no species is left without data."
        )
    data = select_species(data, species_with_data(data))
    unplaced = sorted(set(species).difference(data.species))
    if data.species:
        found = _subroutine(job.method).build(replace(job, data=data))
        tree = with_unplaced(unrooted(checked(found.tree, data.species, job)), unplaced)
        warnings.extend(found.warnings)
    else:
        tree, versions = star(species), {}
    if unplaced:
        warnings.append(
            f"{job.name}: no gene with {SMALLEST_GENE} or more of this subset's species holds "
            f"{name_some(unplaced)}, so the subtree leaves their place open."
        )
    return Subtree(tree, job.method, versions, tuple(warnings), time.perf_counter() - started)


def _evidence(job: Job) -> Dataset:
    """The genes in the forms that the method reads."""
    data, method = job.data, job.method
    if method.uses_gene_trees or (method.concatenates and data.multi_copy):
        # Imported late, because it loads SciPy. Few subset files come without gene trees.
        from sdsr_core.inference.genetrees.infer import with_gene_trees

        data = with_orthologues(with_gene_trees(data, seed=job.seed, threads=job.threads))
    if not method.uses_gene_trees:
        return replace(
            single_copy(data) if method.concatenates else data, gene_trees=(), replicates=(), family_trees=()
        )
    if method.concatenates:
        return single_copy(data)
    # ASTRAL-Pro tells duplications by itself.
    trees = data.family_trees if data.multi_copy and method.name == "astral" else data.gene_trees
    return replace(data, genes=(), gene_trees=trees, family_trees=())


def _subroutine(method: Method) -> Subroutine:
    # Imported late: the built-in method loads SciPy, which the others do without.
    return cast(Subroutine, importlib.import_module(f"{__name__}.{method.name}"))
