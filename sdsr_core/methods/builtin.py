"""The built-in method: likelihood gene trees, then the tree that agrees with most of their weighted quartets."""

from sdsr_core.dataset import Dataset
from sdsr_core.genetrees.infer import gene_trees
from sdsr_core.methods.interface import Job, Method, Subtree
from sdsr_core.speciestree.estimate import estimate_topology


def check(method: Method, data: Dataset) -> dict[str, str]:
    return {}


def build(job: Job) -> Subtree:
    forest = gene_trees(job.data, seed=job.seed, threads=job.threads)
    return Subtree(estimate_topology(job.data, forest.voters, job.threads).tree(job.data.species))
