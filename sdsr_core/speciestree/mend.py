"""Go over the joined tree window by window: move what the genes want moved, then measure every branch."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from sdsr_core.dataset import Dataset, GeneTree, known_shares, select_species
from sdsr_core.genetrees.infer import gene_trees
from sdsr_core.progress import track
from sdsr_core.result import Branch
from sdsr_core.speciestree import windows
from sdsr_core.speciestree.evidence import QuartetCounter
from sdsr_core.speciestree.frozen import Frozen
from sdsr_core.speciestree.lengths import branch_lengths
from sdsr_core.speciestree.search import Regraft, climb
from sdsr_core.speciestree.support import branch_support
from sdsr_core.speciestree.topology import Topology
from sdsr_core.speciestree.windows import Window


@dataclass
class Survey:
    """Branches go by the key of their split."""

    moves: list[Regraft] = field(default_factory=list)
    branches: dict[int, Branch] = field(default_factory=dict)
    lengths: dict[int, float] = field(default_factory=dict)
    fragments: int = 0
    measuring_seconds: float = 0.0


def _measure(window: Window, trees: Sequence[GeneTree], survey: Survey, threads: int) -> None:
    """Measure each edge that touches the window. One between two windows is measured again by the later."""
    began = time.perf_counter()
    topology = window.topology
    # One more node in each direction gives the outermost edges their four sides.
    rim = {tip for tip in window.members if tip >= topology.species}
    wider = Window(topology, {*window.inner, *rim}, window.root, window.sample)
    frame = wider.frame()
    edges = [edge for edge in frame.edges() if edge[0] not in rim]
    inner = [edge for edge in edges if edge[1] >= topology.species]
    counter = QuartetCounter(trees, len(window.sample), weighted=False, threads=threads)
    for edge, branch in zip(inner, branch_support(wider, frame, inner, counter), strict=True):
        survey.branches[frame.split_key(*edge)] = branch
    for edge, length in zip(edges, branch_lengths(wider, frame, edges, trees), strict=True):
        survey.lengths[frame.split_key(*edge)] = length
    survey.measuring_seconds += time.perf_counter() - began


def survey_tree(
    topology: Topology,
    data: Dataset,
    *,
    mend: bool,
    frozen: Frozen | None,
    measure: bool,
    seed: int,
    threads: int,
) -> Survey:
    """Rearrange `topology` in place if `mend` is set, and measure its branches if `measure` is."""
    survey = Survey()
    coverage = known_shares(data).sum(axis=0).tolist()

    def visit(window: Window, final: bool) -> None:
        forest = gene_trees(select_species(data, window.sample), seed=seed, threads=threads)
        if mend:
            counter = QuartetCounter(forest.trees, len(window.sample), weighted=True, threads=threads)
            survey.moves += climb(window, counter, frozen)
            topology.sort()
        if final and measure:
            survey.fragments += forest.fragments
            _measure(window, forest.trees, survey, threads)

    if mend and topology.species > windows.WINDOW_SIZE:
        visit(windows.backbone(topology, windows.WINDOW_SIZE, coverage), final=False)
    count, regions = windows.regions(topology, windows.WINDOW_SIZE, coverage)
    for region in track(regions, count, "regions of the tree"):
        visit(region, final=True)
    return survey
