"""The paper's CA-ML on our own kernels: the tree of highest likelihood for all genes together."""

import numpy as np

from sdsr_core.inference.likelihood.sparse import likeliest
from sdsr_core.model.dataset import Dataset
from sdsr_core.model.method import Method, Subtree
from sdsr_core.stages.subtree.methods.builtin import quartet_topology
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.util import defaults
from sdsr_core.util.errors import SdsrError


def check(method: Method, data: Dataset) -> dict[str, str]:
    if (method.dna_model, method.protein_model) != (defaults.DNA_MODEL, defaults.PROTEIN_MODEL):
        raise SdsrError(
            "--method concatenation estimates each gene's model from its data. "
            "Leave --dna-model and --protein-model as they were, or choose --method iqtree, raxml or fasttree."
        )
    return {}


def build(job: Job) -> Subtree:
    # The quartet tree is a better start than parsimony, and the gene trees are at hand.
    start = quartet_topology(job)
    topology = likeliest(start, job.data, np.ones(len(start.inner_edges), bool), job.threads)
    return Subtree(topology.tree(job.data.species))
