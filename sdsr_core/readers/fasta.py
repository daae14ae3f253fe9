"""FASTA."""

import re

from sdsr_core.errors import SdsrError
from sdsr_core.readers.alignment import Alignment, letter_matrix
from sdsr_core.readers.text import place, squeeze

_COMMENT_LINE = re.compile(r"^[ \t]*[;#].*", re.MULTILINE)


def parse_fasta(text: str, source: str, start: int) -> Alignment:
    """Read the records from the ``>`` at `start` onwards."""
    headers, rows = [], []
    while start < len(text):
        header_end = _find(text, "\n", start)
        end = _find(text, ">", header_end)
        header = text[start + 1 : header_end].strip()
        if not header:
            raise SdsrError(f"{place(source, text, start)}: a '>' has no name after it. Name the sequence.")
        row = text[header_end + 1 : end - (text[end - 1] == "\n")]
        if ";" in row or "#" in row:
            row = _COMMENT_LINE.sub("", row)
        headers.append(header)
        rows.append(squeeze(row))
        start = end
    return Alignment(headers, letter_matrix(headers, rows, source), headers=True)


def _find(text: str, character: str, start: int) -> int:
    found = text.find(character, start)
    return len(text) if found < 0 else found
