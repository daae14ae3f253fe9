"""wASTRAL: ASTRAL with each quartet weighted by its support and its branch lengths."""

from sdsr_core.dataset import Dataset
from sdsr_core.methods.aster import aster_program
from sdsr_core.methods.interface import Job, Method, Subtree
from sdsr_core.methods.summary import check_summary, summarise

PROGRAM = aster_program("wASTRAL", "wastral")


def check(method: Method, data: Dataset) -> dict[str, str]:
    return check_summary(PROGRAM, method, data)


def build(job: Job) -> Subtree:
    # Supports run from 0 to 1. Left to guess, wASTRAL takes another scale when none is below 0.3.
    return summarise(job, PROGRAM, ["-x", "1", "-n", "0", "-d", "0"], supports=True)
