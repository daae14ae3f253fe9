"""Species trees from many gene alignments, by spectral divide and conquer.

The names in `__all__` are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sdsr_core.util.errors import SdsrError
from sdsr_core.util.version import __version__

if TYPE_CHECKING:
    from sdsr_core.io.readers.data import read_data
    from sdsr_core.io.readers.objects import from_alignments, from_trees
    from sdsr_core.io.readers.trees import read_tree
    from sdsr_core.io.stagefiles import load_plan, load_similarity, load_subset, load_subtree, save
    from sdsr_core.model.dataset import Dataset
    from sdsr_core.model.method import Method, Subtree
    from sdsr_core.model.plan import Plan, Subset
    from sdsr_core.model.result import Branch, Result
    from sdsr_core.model.similarity import Similarity
    from sdsr_core.model.tree import Tree
    from sdsr_core.pipeline.compare import Comparison, compare
    from sdsr_core.pipeline.run import run
    from sdsr_core.pipeline.score import score
    from sdsr_core.report.results import write_result
    from sdsr_core.stages.merge.stage import merge
    from sdsr_core.stages.partition.stage import partition, subsets
    from sdsr_core.stages.similarity import measure_similarity
    from sdsr_core.stages.subtree.stage import build_subtree
else:
    # Names are imported on first use, so that ``sdsr --help`` does not wait for NumPy.
    _HOMES = {
        "model.dataset": ("Dataset",),
        "model.method": ("Method", "Subtree"),
        "report.results": ("write_result",),
        "model.plan": ("Plan", "Subset"),
        "io.readers.data": ("read_data",),
        "io.readers.trees": ("read_tree",),
        "io.readers.objects": ("from_alignments", "from_trees"),
        "model.result": ("Branch", "Result"),
        "model.similarity": ("Similarity",),
        "io.stagefiles": ("load_plan", "load_similarity", "load_subset", "load_subtree", "save"),
        "pipeline.compare": ("Comparison", "compare"),
        "stages.similarity": ("measure_similarity",),
        "stages.merge.stage": ("merge",),
        "stages.partition.stage": ("partition", "subsets"),
        "pipeline.run": ("run",),
        "pipeline.score": ("score",),
        "stages.subtree.stage": ("build_subtree",),
        "model.tree": ("Tree",),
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
    "from_alignments",
    "from_trees",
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
    "score",
    "subsets",
    "write_result",
]
