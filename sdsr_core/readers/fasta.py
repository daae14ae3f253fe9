"""FASTA."""

import re

from sdsr_core.errors import SdsrError
from sdsr_core.readers.alignment import Alignment, letter_matrix
from sdsr_core.readers.text import place, squeeze

_COMMENT_LINE = re.compile(r"^[ \t]*[;#].*", re.MULTILINE)


def parse_fasta(text: str, source: str, start: int) -> Alignment:
    """Read the records from the ``>`` at `start` onwards."""
    headers, rows = [], []
    find, size = text.find, len(text)
    has_comments = ";" in text or "#" in text
    while start < size:
        # A search that fails gives -1, which these turn into the end of the text.
        header_end = find("\n", start) % (size + 1)
        end = find(">", header_end) % (size + 1)
        header = text[start + 1 : header_end].strip()
        if not header:
            raise SdsrError(f"{place(source, text, start)}: a '>' has no name after it. Name the sequence.")
        row = text[header_end + 1 : end - (text[end - 1] == "\n")]
        headers.append(header)
        rows.append(squeeze(_COMMENT_LINE.sub("", row) if has_comments else row))
        start = end
    return Alignment(headers, letter_matrix(headers, rows, source), headers=True)
