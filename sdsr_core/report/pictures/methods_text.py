"""A methods paragraph for this run, written from its record, with the works that it cites."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from sdsr_core.model.dataset import has_several_samples, loci
from sdsr_core.model.findings import NOT_ALIGNED
from sdsr_core.model.result import LIKELIHOOD, Result
from sdsr_core.report.pictures import citations
from sdsr_core.report.pictures.citations import Work
from sdsr_core.report.pictures.wording import counted, listed
from sdsr_core.util.defaults import CONCATENATION

_DISTANCES = {
    "jc": "Jukes-Cantor distances",
    "gamma": "gamma-corrected distances",
    "logdet": "log-determinant distances",
    "trees": "internode distances in the gene trees",
}
_JOINT = (
    "the likelihood of the concatenated genes, with shared branch lengths, and for each gene its own rate, general "
    "reversible model and rates across sites"
)
#: Each method's program, as the record names it, and its papers.
_PROGRAMS: dict[str, tuple[str, tuple[Work, ...]]] = {
    "astral": ("ASTRAL-IV", (citations.ASTER,)),
    "wastral": ("wASTRAL", (citations.WASTRAL, citations.ASTER)),
    "caster": ("CASTER-site", (citations.CASTER,)),
    "raxml": ("RAxML", (citations.RAXML,)),
    "iqtree": ("IQ-TREE", ()),  # one for each major version
    "fasttree": ("FastTree", (citations.FASTTREE,)),
}


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: tuple[str, ...]


def describe(result: Result) -> Methods:
    writer = _Writer(result)
    parts = [
        writer.data(),
        writer.screening(),
        writer.gene_trees(),
        writer.samples(),
        *(
            []
            if result.scoring
            else [writer.cuts(), writer.subtrees(), writer.joining(), writer.thin_branches(), writer.constraint()]
        ),
        writer.branches(),
    ]
    return Methods(" ".join(filter(None, parts)), tuple(work.full for work in sorted(writer.cited)))


class _Writer:
    def __init__(self, result: Result) -> None:
        self.result, self.plan, self.record = result, result.plan, result.record
        self.dataset = result.similarity.data
        self.kinds = {gene.kind for gene in self.dataset.genes}
        self.methods: list[dict[str, Any]] = self.record["methods"]
        self.by_likelihood = sum(branch.support_kind == LIKELIHOOD for branch in result.branches)
        self.cited: set[Work] = set()

    def cite(self, *works: Work) -> str:
        self.cited.update(works)
        return "; ".join(work.short for work in works)

    def data(self) -> str:
        genes = len(loci(self.dataset))
        if self.kinds:
            kinds = " and ".join("DNA" if kind == "dna" else kind for kind in sorted(self.kinds))
            sites = sum(gene.sites for gene in self.dataset.genes)
            source = f"{counted(genes, f'{kinds} alignment')} ({counted(sites, 'site')})"
        else:
            source = counted(genes, "gene tree")
        subject = f"A tree of {len(self.plan.species):,} species was inferred from"
        if self.result.scoring:
            subject = (
                f"A given tree [name its source here], on {len(self.plan.species):,} species, was evaluated against"
            )
        return (
            f"{subject} {source} with SDSR for Galaxy "
            f"{self.record['versions']['sdsr']} (seed {self.record['seed']}), an independent implementation "
            f"of the SDSR method ({self.cite(citations.SDSR)})."
        )

    def screening(self) -> str:
        if self.record["settings"].get("screen", "off") == "off":
            return ""
        sought = ["were reversed, out of register or random"] * bool(self.kinds)
        if not self.dataset.multi_copy:
            sought.append("had distances at odds with their sample's in the other genes")
        if not sought:
            return ""
        text = f"The data were screened for sequences that {', or '.join(sought)}."
        faults = [finding for finding in self.dataset.findings if finding.is_fault]
        total = sum(len(locus.samples) for locus in loci(self.dataset))
        for dropped, fate in ((True, "excluded"), (False, "flagged but retained")):
            kinds = Counter(fault.kind for fault in faults if fault.dropped == dropped)
            genes = kinds.pop(NOT_ALIGNED, 0)
            each = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
            parts = [f"{kinds.total():,} of the {total:,} sequences ({each})"] * bool(kinds)
            parts += [counted(genes, "unaligned gene")] * bool(genes)
            if parts:
                text += f" In all, {' and '.join(parts)} {'was' if kinds.total() + genes == 1 else 'were'} {fate}."
        if self.plan.paper and any(fault.dropped for fault in faults):
            text += " This applied to support and lengths only: the topology was inferred from all the data."
        return text if faults else f"{text} None was found."

    def cuts(self) -> str:
        plan = self.plan
        if not plan.cuts:
            return f"The species were not divided, as there were no more than τ = {plan.max_size:,}."
        by_gene = plan.paper or self.record["settings"]["distance"] == "trees"
        graph = "mean of the genes' normalised Laplacians" if by_gene else "normalised mean similarity"
        text = (
            f"The species were divided recursively into {len(plan.parts):,} subsets of at most "
            f"τ = {plan.max_size:,}, by the Fiedler vector of the {graph} (from "
            f"{_DISTANCES[self.record['settings']['distance']]}; smallest side β = {plan.min_fraction:g})."
        )
        if not plan.paper:
            text += " Each cut was corrected by a vote of the gene trees."
        return f"{text} Each side took one species of the other as its outgroup."

    def gene_trees(self) -> str:
        if not self.kinds:
            return ""
        text = (
            "SDSR's built-in gene trees were estimated by approximate maximum likelihood, under a general "
            "reversible model estimated from the data with rate variation across sites, and given "
            f"approximate Bayes supports ({self.cite(citations.APPROXIMATE_BAYES)})."
        )
        if "protein" in self.kinds:
            text += " In proteins of many sequences, the sites with fewest residues had equal rates of exchange."
        if fragments := self.record["fragments_left_out"]:
            text += f" Sequences too short to place ({fragments:,} in all) were excluded from them."
        return text

    def samples(self) -> str:
        if self.dataset.multi_copy:
            text = (
                "Each gene family's tree was rooted to need the fewest duplications and losses "
                f"({self.cite(citations.ASTRAL_PRO)}), and split at its duplications into single-copy trees "
                f"({self.cite(citations.DISCO)}), each with one orthologue as its outgroup."
            )
        elif has_several_samples(self.dataset):
            text = (
                f"The gene trees held all {len(self.dataset.samples):,} individuals, and the quartets of four "
                f"different species were counted, with one vote for each gene ({self.cite(citations.INDIVIDUALS)})."
            )
        else:
            return ""
        return f"{text} {self.record['single_copy']}".strip()

    def subtrees(self) -> str:
        ways = list(dict.fromkeys(self._way(method) for method in self.methods))
        if len(ways) > 1:
            return f"Some subtrees were built {'; others '.join(ways)}."
        subject = "Each subset's tree" if self.plan.cuts else "The species tree"
        return f"{subject} was built {ways[0]}." if ways else ""

    def _way(self, method: dict[str, Any]) -> str:
        name = method["name"]
        trees = "these gene trees" if self.kinds else "the gene trees"
        if name == "builtin":
            way = (
                f"from {trees} by neighbour joining on support-weighted internode distances "
                f"({self.cite(citations.WASTRID)}), followed by a search for the highest weighted quartet "
                f"score ({self.cite(citations.WASTRAL)})"
            )
            way += " and by interchanges under a vote of the gene trees on each branch"
        elif name == CONCATENATION:
            way = f"by NNI and SPR moves under {_JOINT}, starting from the tree of the genes' weighted quartets"
        elif name in ("astral", "wastral"):
            source = method["gene_tree_method"]
            if self.kinds and source != "builtin":
                trees = f"gene trees estimated with {self._program(source)} under {self._models(source, method)}"
            way = f"with {self._program(name)} from {trees}"
        elif name == "caster":
            way = f"with {self._program(name)} from the alignments"
        elif name in _PROGRAMS:
            models = self._models(name, method)
            way = f"with {self._program(name)} from the concatenated alignments, under {models}"
        else:
            return "outside SDSR [name the program, its version and its settings here]"
        limit = method.get("subtree_genes")
        return way + (f", using {counted(limit, 'gene')}, or more where a species would have had none" if limit else "")

    def _models(self, program: str, method: dict[str, Any]) -> str:
        rates = "+CAT" if program == "fasttree" else "+G"
        models = [method[f"{kind}_model"] + rates for kind in sorted(self.kinds)]
        return f"the {' and '.join(models)} model{'s' * (len(models) > 1)}"

    def _program(self, method: str) -> str:
        """Such as "FastTree 2.1.11 (Price et al. 2010)"."""
        name, works = _PROGRAMS[method]
        if method == "astral" and self.dataset.multi_copy:
            name, works = "ASTRAL-Pro", (citations.ASTRAL_PRO, *works)
        version = self.record["programs"].get(name, "")
        if method == "iqtree":
            works = (citations.IQTREE.get(version.partition(".")[0], citations.IQTREE["3"]),)
        return f"{name} {version}".strip() + f" ({self.cite(*works)})"

    def joining(self) -> str:
        if not self.plan.cuts:
            return ""
        if self.plan.paper:
            return "The subtrees were joined at their outgroups, uncorrected, as in the published Algorithm 1."
        names = {method["name"] for method in self.methods}
        score = "the same likelihood"
        if names != {CONCATENATION}:
            score = f"the weighted quartet score ({self.cite(citations.WASTRAL)})"
        return (
            "The subtrees were joined at their outgroups, and the joined tree was improved"
            + " near the joins" * (names != {"builtin"})
            + f" by NNI and SPR moves under {score}."
        )

    def thin_branches(self) -> str:
        if not self.by_likelihood or self.plan.paper or not any(one["name"] == "builtin" for one in self.methods):
            return ""
        return (
            f"Where too few genes had species on all four sides of a branch for their trees to decide it "
            f"({self.by_likelihood:,} of {len(self.result.branches):,} branches), the tree was rearranged by NNI and "
            f"SPR moves under {_JOINT}."
        )

    def constraint(self) -> str:
        return bool(self.record["settings"].get("constraint")) * (
            "The tree was then made to hold every split of a constraint tree [name its source here], and improved "
            "by the NNI and SPR moves that keep them."
        )

    def branches(self) -> str:
        trees = "the built-in gene trees" if self.kinds else "the given gene trees"
        by_quartets, kinds = len(self.result.branches) - self.by_likelihood, []
        if by_quartets:
            kinds.append(
                f"the local posterior probability ({self.cite(citations.LOCAL_POSTERIOR)}), computed from the "
                f"support-weighted quartets of {trees}"
            )
        if self.by_likelihood:
            kinds.append(
                f"the approximate Bayes probability ({self.cite(citations.APPROXIMATE_BAYES)}) under the likelihood "
                "of the concatenated genes"
            )
        text = f"Branch support is {f'; but on the {self.by_likelihood:,} with few deciding genes it is '.join(kinds)}."
        if any(branch.imbalanced for branch in self.result.branches):
            text += (
                " The frequencies of each branch's two alternatives were compared by a chi-square test, with Holm's "
                "correction for the number of branches."
            )
        if self.by_likelihood and not by_quartets:
            text += " Branch lengths, in substitutions per site, maximise that likelihood."
        elif any(length > 0 for length in self.result.tree.lengths):
            unit = "substitutions per site" if self.kinds else "the gene trees' unit"
            text += (
                f" Branch lengths, in {unit}, are four-point estimates from the paths between the species nearest "
                "each branch in those gene trees, as a trimmed mean over the genes, with terminal branches corrected "
                "for ancestral coalescence"
                + "; around branches with few deciding genes they maximise the likelihood" * bool(self.by_likelihood)
                + "."
            )
        if not self.result.rooted:
            return f"{text} The tree is unrooted."
        if self.result.scoring:
            return f"{text} The tree keeps its given root."
        return f"{text} The tree was rooted with {listed(self.record['settings']['outgroup'])} as the outgroup."
