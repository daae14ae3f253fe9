"""Telling a file's format from its content."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sdsr_core.errors import SdsrError
from sdsr_core.readers.alignment import Alignment
from sdsr_core.readers.fasta import parse_fasta
from sdsr_core.readers.newick import NamedTree, newick_trees
from sdsr_core.readers.sources import Source
from sdsr_core.readers.text import decode, is_binary


@dataclass(frozen=True)
class Contents:
    alignments: Iterable[Alignment] = ()
    trees: Iterable[NamedTree] = ()
    passed_over: str = ""


def parse(source: Source, warnings: list[str], trees_only: bool = False) -> Contents:
    if source.passed_over:
        return Contents(passed_over=source.passed_over)
    if not is_binary(source.content):
        text = decode(source.content, source.name, warnings)
        if start := re.match(r"\s*>", text):
            return Contents([parse_fasta(text, source.name, start.end() - 1)])
        if re.match(r"\s*[(\[]", text):
            return Contents(trees=newick_trees(text, source.name))
    if source.chosen:
        raise SdsrError(f"{source.name}: is not an alignment or a tree.")
    return Contents(passed_over="not an alignment or a tree")
