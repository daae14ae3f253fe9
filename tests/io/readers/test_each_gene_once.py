import json
import random
from itertools import product

import pytest

from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.util.errors import SdsrError
from tests.io.readers.support import fasta, genes_of, save, supports_of, warned
from tests.io.readers.test_sources import tarred
from tests.support import splits

BEST, OTHER = "((a:1,b:2)90:1,(c:3,d:4)80:1,e:5);\n", "((a,c),(b,d),e);\n"
FOLDERS = {
    "IQ-TREE": ("{}.fa.treefile", "{}.fa.bionj {}.fa.contree {}.fa.ufboot {}.fa.iqtree {}.fa.splits.nex {}.fa.log"),
    "RAxML": ("RAxML_bipartitions.{}", "RAxML_bestTree.{} RAxML_bootstrap.{} RAxML_result.{}.RUN.0 RAxML_info.{}"),
    "RAxML, searches": ("RAxML_bestTree.{}", "RAxML_result.{}.RUN.10 RAxML_parsimonyTree.{}.RUN.1"),
    "RAxML-NG": ("{}.raxml.support", "{}.raxml.bestTree {}.raxml.mlTrees {}.raxml.startTree {}.raxml.rba"),
    "RAxML-NG 2": ("{}.raxml.supportRBS", "{}.raxml.supportSH {}.raxml.supportICA {}.raxml.ancestralTree"),
    "IQ-TREE, further analyses": ("{}.treefile", "{}.cf.tree {}.cf.branch {}.tbe.tree {}.timetree.nwk {}.treels"),
    "MrBayes": ("{}.nex.con.tre", "{}.nex.run1.t {}.nex.run2.t {}.nex.run1.p {}.nex.trprobs {}.nex.vstat"),
    "a folder a gene": ("{}/out.treefile", "{}/out.contree"),
    "a folder a kind": ("best/{}.treefile", "boot/{}.ufboot"),
}


@pytest.mark.parametrize("given_as", ["folder", "files", "archive"])
@pytest.mark.parametrize("program", FOLDERS)
def test_a_programs_folder_gives_the_best_tree_of_each_gene(tmp_path, program, given_as):
    best, others = FOLDERS[program]
    files = {name.format(gene): OTHER * 2 for gene in ("g1", "g2") for name in others.split()}
    files |= {best.format("g1"): BEST, best.format("g2"): BEST.replace("5", "6")}
    paths = [save(tmp_path, text, f"in/{name}") for name, text in files.items()]
    archive = save(tmp_path, tarred({name: text.encode() for name, text in files.items()}))
    data = read_data({"folder": tmp_path / "in", "files": paths, "archive": archive}[given_as])
    assert (supports_of(data), warned(data)) == ([[0.8, 0.9]] * 2, "")
    assert len({tree.name for tree in data.gene_trees}) == 2


def test_a_users_table_in_a_collection_hides_no_gene(tmp_path):
    files = {"g.nwk": BEST, "genes.tsv": "locus\tproduct\ng\tkinase\n"}
    entries = [{"name": name, "path": str(save(tmp_path, text, name + ".dat"))} for name, text in files.items()]
    data = read_data([], manifest=save(tmp_path, json.dumps(entries)))
    assert len(data.gene_trees) == 1
    assert "No gene was read from 'genes.tsv'" in warned(data)


def test_trees_beside_their_alignments(tmp_path):
    for gene in range(3):
        save(tmp_path, fasta(gene_rows(gene)), f"g{gene}.fa")
    for gene in range(2):
        save(tmp_path, BEST, f"g{gene}.fa.treefile")
    assert "The alignments were used" in warned(read_data(tmp_path))
    save(tmp_path, BEST, "g2.fa.treefile")
    data = read_data(tmp_path)
    assert (data.species, len(data.gene_trees)) == (tuple("abcde"), 3)


@pytest.mark.parametrize("name", ["RAxML_bootstrap.g", "g.ufboot", "g.raxml.bootstraps", "g_boot.nwk"])
def test_replicates_are_one_gene(tmp_path, name):
    data = read_data(save(tmp_path, "((a,b),(c,d),e);\n((b,a),c,(d,e));\n(((c,d),e),(b,a));\n(a,b,(e,(d,c)));", name))
    assert supports_of(data) == [[0.75, 1]]
    assert splits(data.gene_trees[0].named(data.species), "abcde") == splits(parse_newick(BEST), "abcde")


def test_chains_are_pooled_without_their_burn_in(tmp_path):
    for run, trees in enumerate([[OTHER, BEST, BEST, BEST], [OTHER, BEST, BEST, OTHER]], 1):
        lines = "".join(f"tree gen.{step} = [&U] {tree}" for step, tree in enumerate(trees))
        save(tmp_path, f"#NEXUS\nbegin trees;\n{lines}end;", f"g.nex.run{run}.t")
    assert supports_of(read_data(tmp_path)) == [[0.833, 0.833]]
    assert supports_of(read_data(save(tmp_path, f"begin trees;\n{lines}end;"))) == [[0.667, 0.667]]


def test_nameless_replicates_are_pointed_out_and_one_file_of_gene_trees_is_not(tmp_path):
    assert not warned(read_data(save(tmp_path, OTHER * 20, "1.tre")))
    save(tmp_path, OTHER * 20, "2.tre")
    assert "look like bootstrap or posterior replicates" in warned(read_data(tmp_path))


def test_a_file_that_joins_the_other_trees(tmp_path):
    trees = [BEST.replace("5", str(length)) for length in range(5, 9)]
    for number, tree in enumerate(trees[:3]):
        save(tmp_path, tree, f"g{number}.tre")
    save(tmp_path, trees[0], "g0.rooted.tre")
    save(tmp_path, "".join(trees), "all.tre")
    assert sorted(tree.name for tree in read_data(tmp_path).gene_trees) == ["all#4", "g0", "g1", "g2"]


def gene_rows(seed, letters="ACGT", sites=450, rate=0.04):
    rng = random.Random(seed)
    rows = [rng.choices(letters, k=sites)]
    while len(rows) < 12:
        rows.append([rng.choice(letters) if rng.random() < rate else letter for letter in rng.choice(rows[-3:])])
    return {f"s{number}": "".join(row) for number, row in enumerate(rows)}


def keeping(rows, keep):
    columns = [column for site, column in enumerate(zip(*rows.values(), strict=True)) if keep(site, column)]
    return dict(zip(rows, map("".join, zip(*columns, strict=True)), strict=True))


TRIMMINGS = {
    "blocks": lambda rows: keeping(rows, lambda site, _: site % 100 > 30),
    "scattered": lambda rows: keeping(rows, lambda site, _: random.Random(site).random() > 0.25),
    "informative only": lambda rows: keeping(rows, lambda _, one: sum(one.count(c) > 1 for c in set(one)) > 1),
    "rows and ends": lambda rows: {name: row[40:-40] for name, row in list(rows.items())[2:]},
    "masked": lambda rows: {
        n: row[: 30 * i] + "-" * 20 + row[30 * i + 20 :] for i, (n, row) in enumerate(rows.items())
    },
    "aligned anew": lambda rows: {n: row[: 30 * i] + "--" + row[30 * i :] for i, (n, row) in enumerate(rows.items())},
}


@pytest.mark.parametrize("letters", ["ACGT", "ARNDCQEGHILKMFPSTWYV"])
@pytest.mark.parametrize("how", TRIMMINGS)
def test_a_trimmed_copy_counts_once(tmp_path, how, letters):
    for gene in range(5):
        save(tmp_path, fasta(gene_rows(gene, letters)), f"raw/{gene}.fa")
        save(tmp_path, fasta(TRIMMINGS[how](gene_rows(gene, letters))), f"x/{gene}x.fa")
    data = read_data(tmp_path)
    assert sorted(gene.name[0] for gene in data.genes) == list("01234")
    assert "Each gene counts once" in warned(data)
    assert sum(taxon.known_sites for taxon in data.provenance.taxa) == sum(
        len(row.replace("-", "")) for rows in genes_of(data).values() for row in rows.values()
    )


def test_two_trimmings_of_one_source(tmp_path):
    for how in ("blocks", "scattered"):
        save(tmp_path, fasta(TRIMMINGS[how](gene_rows(1))), how)
    save(tmp_path, fasta(gene_rows(1)), "raw")
    assert len(read_data(tmp_path).genes) == 1


def test_a_concatenation_beside_its_genes(tmp_path):
    genes = [{name: row for name, row in gene_rows(gene).items() if name != f"s{gene}"} for gene in range(4)]
    paths = [save(tmp_path, fasta(rows), f"{number}.fa") for number, rows in enumerate(genes)]
    joined = {name: "".join(rows.get(name, "?" * 450) for rows in genes) for name in gene_rows(0)}
    whole = save(tmp_path, fasta(joined), "x.fa")
    assert sorted(genes_of(read_data(tmp_path))) == list("0123")
    with pytest.raises(SdsrError, match=r"x\.fa is a concatenation that holds .*\d\.fa"):
        read_data([whole, *paths[:3]])


def test_codons_beside_their_translation(tmp_path):
    mitochondrial = "KNKNTTTT*S*SMIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSSWCWCLFLF"
    code = dict(zip(map("".join, product("ACGT", repeat=3)), mitochondrial, strict=True))
    rows = gene_rows(1)
    translated = {name: "".join(code[row[at : at + 3]] for at in range(1, 448, 3)) for name, row in rows.items()}
    save(tmp_path, fasta(translated), "p.fa")
    save(tmp_path, fasta(gene_rows(2)), "other.fa")
    assert len(read_data(tmp_path).genes) == 2
    save(tmp_path, fasta(rows), "n.fa")
    with pytest.raises(SdsrError, match=r"p\.fa is the translation of .*n\.fa"):
        read_data(tmp_path)


@pytest.mark.parametrize("rate", [0.001, 0.01, 0.04])
def test_paralogs_and_quiet_genes_are_no_copies(tmp_path, rate):
    for gene in range(60):
        save(tmp_path, fasta(gene_rows(gene, sites=60 + 10 * gene, rate=rate)), f"{gene}.fa")
    rng = random.Random(1)
    paralog = {
        name: "".join(rng.choice("ACGT") if rng.random() < 0.02 else c for c in row)
        for name, row in gene_rows(39, rate=rate).items()
    }
    save(tmp_path, fasta(paralog), "paralog.fa")
    assert not warned(read_data(tmp_path))
