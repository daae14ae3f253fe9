"""A subtree's file: Newick, with a closing comment that says how the tree was built."""

from collections.abc import Iterable
from dataclasses import asdict
from urllib.parse import parse_qsl, urlencode

from sdsr_core.io.readers.newick import NamedTree
from sdsr_core.io.stagefiles.checks import check_header, header, loading
from sdsr_core.model.method import Method, Subtree
from sdsr_core.util.atomic import PathLike, write_text
from sdsr_core.util.errors import SdsrError

MARK = "format=sdsr-subtree&"
PROGRAM = "program."


def save_subtree(subtree: Subtree, path: PathLike) -> None:
    comment = ""
    if subtree.method:
        notes = [
            *header("subtree").items(),
            *((key, value) for key, value in asdict(subtree.method).items() if value is not None),
            *((PROGRAM + name, version) for name, version in subtree.programs.items()),
            *(("warning", warning) for warning in subtree.warnings),
            ("seconds", round(subtree.seconds, 3)),
            ("data", subtree.checksum),
        ]
        comment = f"[{urlencode(notes)}]"
    write_text(path, f"{subtree.tree.newick()[:-1]}{comment};\n")


def _subtree(named: NamedTree) -> Subtree:
    comment = next((text for text in named.comments if text.startswith(MARK)), None)
    if comment is None:
        return Subtree(named.tree, source=named.source)
    with loading(named.source, "subtree"):
        pairs = parse_qsl(comment)
        notes = dict(pairs)
        check_header({**notes, "format_version": int(notes["format_version"])}, "subtree", named.source)
        method = Method(
            notes["name"],
            gene_tree_method=notes["gene_tree_method"],
            dna_model=notes["dna_model"],
            protein_model=notes["protein_model"],
            subtree_genes=int(notes["subtree_genes"]) if "subtree_genes" in notes else None,
        )
        return Subtree(
            named.tree,
            method,
            {key.removeprefix(PROGRAM): value for key, value in pairs if key.startswith(PROGRAM)},
            tuple(value for key, value in pairs if key == "warning"),
            float(notes["seconds"]),
            named.source,
            notes.get("data", ""),
        )


def load_subtrees(inputs: Iterable[PathLike], manifest: PathLike | None = None) -> list[Subtree]:
    # Imported late: the jobs that only write a subtree are many and short.
    from sdsr_core.io.readers.trees import read_trees

    return [_subtree(named) for named in read_trees(list(inputs), manifest=manifest)]


def load_subtree(path: PathLike) -> Subtree:
    """Read a subset's tree, written by ``sdsr subtree`` or by any other program."""
    subtrees = load_subtrees([path])
    if len(subtrees) != 1:
        raise SdsrError(f"{path}: there are {len(subtrees)} trees here. Give a file with one.")
    return subtrees[0]
