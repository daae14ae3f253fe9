"""The folder that ``sdsr partition`` writes."""

from sdsr_core.atomic import PathLike
from sdsr_core.methods.export import write_concatenation
from sdsr_core.outputs.folder import replacing
from sdsr_core.outputs.tables import write_subsets_table
from sdsr_core.plan import Plan
from sdsr_core.progress import log, track
from sdsr_core.similarity import Similarity
from sdsr_core.stagefiles import save
from sdsr_core.stages.partition import subsets

FILES = (
    "plan.json",
    "subsets.tsv",
    "subsets/subset_*.npz",
    "fasta/subset_*.fasta",
    "partitions/subset_*.txt",
)


def write_subsets(plan: Plan, similarity: Similarity, folder: PathLike, *, fasta: bool) -> None:
    with replacing(folder, FILES) as staging:
        save(plan, staging / "plan.json")
        write_subsets_table(plan, staging / "subsets.tsv")
        for part, subset in zip(plan.parts, track(subsets(plan, similarity), len(plan.parts), "subsets"), strict=True):
            save(subset, staging / "subsets" / f"{subset.name}.npz")
            if fasta:
                for warning in write_concatenation(
                    subset.data,
                    [plan.export_id(member) for member in part.members],
                    staging / "fasta" / f"{subset.name}.fasta",
                    staging / "partitions" / f"{subset.name}.txt",
                ):
                    log.warning("%s: %s", subset.name, warning)
