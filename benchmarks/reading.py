"""Check the readers against Biopython and DendroPy, and time them.

    python -m benchmarks.reading DATA

DATA holds the sets ``formats``, ``turtle``, ``multi_phylip`` and ``microhylidae``.
The exit status is 1 if any file is read differently.
"""

import argparse
import io
import logging
import re
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path

import dendropy
from Bio import AlignIO, Phylo

from sdsr_core.io.readers.data import read_data
from sdsr_core.io.readers.formats import parse
from sdsr_core.io.readers.partitions import columns_of, parse_partitions
from sdsr_core.io.readers.residues import encode, resolve_dots
from sdsr_core.io.readers.sources import Source
from sdsr_core.io.readers.trees import read_trees
from sdsr_core.model.alphabet import spell
from sdsr_core.model.tree import children_of
from sdsr_core.util.errors import SdsrError

Rows = dict[str, str]

ALIGNMENT_OF = {
    "formats/partitions/59.part": "formats/partitions/59.phy",
    "formats/partitions/example.nex": "formats/phylip/example.phy",
    "formats/partitions/prim.part": "formats/phylip/prim.phy",
    "formats/partitions/prim2.part": "formats/phylip/prim.phy",
    "formats/partitions/prot21.part": "formats/fasta/prot21.fa",
    "turtle/turtle.nex": "turtle/turtle.fa",
    "turtle/turtle_nt.nex": "turtle/turtle_nt.phy",
}
BIOPYTHON_FORMATS = ("fasta", "clustal", "stockholm", "phylip-relaxed", "phylip", "phylip-sequential")


def our_alignments(path: Path) -> list[tuple[str, Rows]]:
    """Each alignment's kind and rows, however few its species."""
    alignments = []
    for alignment in parse(Source(path.name, path.name, True, path.read_bytes()), []).alignments:
        encoded = encode(resolve_dots(alignment.letters)[0], alignment.labels, alignment.kind, path.name)
        rows = (spell(row, encoded.kind) for row in encoded.codes)
        alignments.append((encoded.kind, dict(zip(alignment.labels, rows, strict=True))))
    return alignments


def their_alignments(path: Path) -> Iterator[tuple[str, list[Rows]]]:
    """Every reading that a library offers, since they must be told the format."""
    text = path.read_text().lstrip("\n")
    for form in (*BIOPYTHON_FORMATS, "nexus"):
        try:
            alignments = list(AlignIO.parse(io.StringIO(text), form))
        except Exception:  # each parser fails in its own way on another format
            continue
        label = "description" if form == "fasta" else "id"
        yield "Biopython", [{getattr(row, label): str(row.seq) for row in rows} for rows in alignments]
    for reader in (dendropy.DnaCharacterMatrix, dendropy.ProteinCharacterMatrix):
        try:
            matrix = reader.get(data=text, schema="nexus", preserve_underscores=True, exclude_trees=True)
        except Exception:
            continue
        yield (
            "DendroPy",
            [{taxon.label: "".join(cell.symbol or "?" for cell in matrix[taxon]) for taxon in matrix}],
        )


def plain(rows: Rows, kind: str) -> Rows:
    table = str.maketrans("?.*XNU", "-----T") if kind == "dna" else str.maketrans("?.*XUO", "------")
    return {name: row.upper().translate(table) for name, row in rows.items()}


def check_alignments(path: Path) -> str | None:
    ours = our_alignments(path)
    for library, theirs in their_alignments(path):
        if len(theirs) == len(ours) and all(
            plain(other, kind) == rows for other, (kind, rows) in zip(theirs, ours, strict=True)
        ):
            return library
    return None


def clade(leaves: list[str], length: float | None) -> tuple[list[str], str]:
    # Biopython keeps the escape of a quote, and the line break in a wrapped name.
    return sorted(re.sub(r"['\\\n]", "", leaf) for leaf in leaves), f"{length or 0:.6g}".replace("nan", "0")


def check_trees(path: Path) -> str | None:
    ours = []
    for named in read_trees(path):
        leaves: list[list[str]] = []
        for below, label in zip(children_of(named.tree), named.tree.labels, strict=True):
            leaves.append([leaf for child in below for leaf in leaves[child]] or [label])
        ours.append(sorted(map(clade, leaves, named.tree.lengths)))
    # Neither library skips the count that PAML puts before a tree.
    text = re.sub(r"^\d+\s*", "", path.read_text("utf-8-sig"))
    try:
        schema = "nexus" if text.upper().startswith("#NEXUS") else "newick"
        library, theirs = (
            "DendroPy",
            [
                sorted(clade([leaf.taxon.label for leaf in node.leaf_iter()], node.edge_length) for node in tree)
                for tree in dendropy.TreeList.get(data=text, schema=schema, preserve_underscores=True)
            ],
        )
    except dendropy.utility.error.DataParseError:
        library, theirs = (
            "Biopython",
            [
                sorted(
                    clade([leaf.name for leaf in node.get_terminals()], node.branch_length)
                    for node in tree.find_clades()
                )
                for tree in Phylo.parse(io.StringIO(text), "newick")
            ],
        )
    return library if ours == theirs else None


def check_partitions(path: Path, alignment: Path) -> str | None:
    """Neither library reads RAxML's form, so each line is respelt as a charset for DendroPy."""
    text = path.read_text()
    ((_, rows),) = our_alignments(alignment)
    sites = len(next(iter(rows.values())))
    ours = {}
    for part in parse_partitions([text], path.name, sites, []):
        columns = columns_of(part)
        ours[part.name] = list(range(sites)[columns]) if isinstance(columns, slice) else columns.tolist()
    charsets = "".join(
        f"charset '{name}' = " + ranges.replace(",", " ").replace("/", "\\") + ";"
        for name, ranges in re.findall(r"([\w.]+)\s*=\s*(\d[^;\n]*)", text)
    )
    nexus = (
        f"#NEXUS\nbegin data; dimensions ntax=1 nchar={sites}; format datatype=dna; "
        f"matrix a {'A' * sites}; end; begin sets; {charsets} end;"
    )
    subsets = dendropy.DnaCharacterMatrix.get(data=nexus, schema="nexus").character_subsets
    return "DendroPy" if ours == {name: sorted(one.character_indices) for name, one in subsets.items()} else None


def compare(folder: Path) -> bool:
    paths = [path for name in ("formats", "turtle", "multi_phylip") for path in sorted((folder / name).rglob("*"))]
    libraries = []
    print("file\tsame as\tas a data set")
    for path in (path for path in paths if path.is_file() and path.suffix != ".md"):
        name = path.relative_to(folder).as_posix()
        inputs, partitions = path, None
        if name in ALIGNMENT_OF:
            inputs, partitions = folder / ALIGNMENT_OF[name], path
            library = check_partitions(path, inputs)
        else:
            library = check_alignments(path) if our_alignments(path) else check_trees(path)
        try:
            outcome = repr(read_data(inputs, partitions=partitions, names="whole"))
        except SdsrError as error:
            outcome = f"refused: {error}".replace(f"{folder}/", "")
        libraries.append(library)
        print(name, library or "DIFFERENT", outcome, sep="\t")
    print(f"{sum(map(bool, libraries))} of {len(libraries)} files agree.\n")
    return all(libraries)


def time_reading(genes: Path) -> None:
    files = sorted(genes.iterdir())
    print("data\tMB\tCPU seconds\tseconds")
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            text = file.read_text().rstrip() + "\n"
            Path(scratch, f"tall_{file.name}").write_text("".join(text.replace(">", f">c{n}_") for n in range(10)))
            # A true copy would be left out, so each has its sequences under other names.
            names, rows = zip(*(record.split("\n", 1) for record in text.split(">")[1:]), strict=True)
            for copy in range(10):
                records = (f">{name}\n{row}" for name, row in zip(names[copy:] + names[:copy], rows, strict=True))
                Path(scratch, f"more_{copy}_{file.name}").write_text("".join(records))
        cases = {
            genes.parent.name: files,
            "10 x genes": list(Path(scratch).glob("more_*")),
            "10 x species": list(Path(scratch).glob("tall_*")),
        }
        for label, paths in cases.items():
            timings = []
            for _ in range(3):
                started = time.process_time()
                seconds = read_data(paths, threads=1).provenance.seconds
                timings.append((time.process_time() - started, seconds))
            megabytes = sum(path.stat().st_size for path in paths) / 1e6
            print(f"{label}\t{megabytes:.0f}\t{min(timings)[0]:.2f}\t{min(timings)[1]:.2f}")


def time_libraries(genes: Path) -> None:
    """Parsing alone, on ten genes as Biopython writes them, and on a hundred trees."""
    alignments = [AlignIO.read(path, "fasta") for path in sorted(genes.iterdir())[:10]]
    for alignment in alignments:
        for number, row in enumerate(alignment):
            row.id, row.description, row.annotations = f"s{number}", "", {"molecule_type": "DNA"}
    forms = ("fasta", "nexus", "stockholm", "clustal", "phylip-relaxed")
    cases = {form: [format(alignment, form) for alignment in alignments] for form in forms}
    cases["newick"] = [read_trees(genes.parent / "reference.nwk")[0].tree.newick()] * 100

    def ours(text: str, _form: str) -> object:
        contents = parse(Source("gene", "gene", True, text.encode()), [])
        return [*contents.alignments, *contents.trees]

    def biopython(text: str, form: str) -> object:
        return (Phylo if form == "newick" else AlignIO).read(io.StringIO(text), form)

    def seconds(reader: Callable[[str, str], object], form: str) -> float:
        return min(timeit.repeat(lambda: [reader(one, form) for one in cases[form]], timer=time.process_time, number=1))

    print("\nformat\tBiopython's CPU time over ours")
    for form in cases:
        print(f"{form}\t{seconds(biopython, form) / seconds(ours, form):.1f}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--no-timing", action="store_true")
    options = parser.parse_args()
    logging.getLogger("sdsr").setLevel(logging.ERROR)
    agree = compare(options.data)
    if not options.no_timing:
        time_reading(options.data / "microhylidae" / "genes")
        time_libraries(options.data / "microhylidae" / "genes")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
