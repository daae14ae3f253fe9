"""Species trees from many gene alignments, by spectral divide and conquer.

The names in `__all__` are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sdsr_core.errors import SdsrError
from sdsr_core.version import __version__

if TYPE_CHECKING:
    from sdsr_core.dataset import Dataset
    from sdsr_core.methods.interface import Method, Subtree
    from sdsr_core.outputs.results import write_result
    from sdsr_core.plan import Plan, Subset
    from sdsr_core.readers import read_data, read_tree
    from sdsr_core.result import Branch, Result
    from sdsr_core.similarity import Similarity
    from sdsr_core.stagefiles import load_plan, load_similarity, load_subset, load_subtree, save
    from sdsr_core.stages.compare import Comparison, compare
    from sdsr_core.stages.measure import measure_similarity
    from sdsr_core.stages.merge import merge
    from sdsr_core.stages.partition import partition, subsets
    from sdsr_core.stages.run import run
    from sdsr_core.stages.subtree import build_subtree
    from sdsr_core.tree import Tree
else:
    # Names are imported on first use, so that ``sdsr --help`` does not wait for NumPy and numba.
    _HOMES = {
        "dataset": ("Dataset",),
        "methods.interface": ("Method", "Subtree"),
        "outputs.results": ("write_result",),
        "plan": ("Plan", "Subset"),
        "readers": ("read_data", "read_tree"),
        "result": ("Branch", "Result"),
        "similarity": ("Similarity",),
        "stagefiles": ("load_plan", "load_similarity", "load_subset", "load_subtree", "save"),
        "stages.compare": ("Comparison", "compare"),
        "stages.measure": ("measure_similarity",),
        "stages.merge": ("merge",),
        "stages.partition": ("partition", "subsets"),
        "stages.run": ("run",),
        "stages.subtree": ("build_subtree",),
        "tree": ("Tree",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Branch",
    "Comparison",
    "Dataset",
    "Method",
    "Plan",
    "Result",
    "SdsrError",
    "Similarity",
    "Subset",
    "Subtree",
    "Tree",
    "__version__",
    "build_subtree",
    "compare",
    "load_plan",
    "load_similarity",
    "load_subset",
    "load_subtree",
    "measure_similarity",
    "merge",
    "partition",
    "read_data",
    "read_tree",
    "run",
    "save",
    "subsets",
    "write_result",
]
