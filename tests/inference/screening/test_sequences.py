import numpy as np
import pytest

from sdsr_core.inference.screening.profile import SOUND, UNSOUND, Profile
from sdsr_core.inference.screening.sequences import find_in_sequences
from tests.inference.screening.support import changed, clean, padded, spoilt


def found(data):
    return {(finding.gene, finding.sample, finding.kind) for finding in find_in_sequences(data, 1)}


@pytest.mark.parametrize("settings", [{}, {"protein": True}, {"fragments": 0.3}, {"height": 1.5}, {"species": 4}])
def test_clean_data_have_no_finding(settings):
    assert found(clean(**settings)) == set()


@pytest.mark.parametrize("protein", [False, True])
@pytest.mark.parametrize(
    ("fault", "kind"), [("reversed", "reversed"), ("slipped", "out of register"), ("random", "random")]
)
def test_a_fault_is_found_and_named(fault, kind, protein):
    assert found(spoilt(clean(protein=protein), [3], 5, fault)) == {("gene3", 5, kind)}


def test_rows_that_slipped_alike_do_not_vouch_for_each_other():
    def slip(codes):
        codes[:4, 203:] = codes[:4, 200:-3].copy()

    findings = find_in_sequences(changed(clean(), [0], slip), 1)
    assert [finding.sample for finding in sorted(findings, key=lambda finding: finding.sample)] == [0, 1, 2, 3]
    assert all("Moved 3 to the left" in finding.evidence for finding in findings)


def test_a_reversed_row_is_known_after_an_aligner_has_put_gaps_into_it():
    def scatter(codes):
        letters = codes[5, 20:-20].copy()
        codes[5] = np.insert(letters, np.repeat(np.arange(10, 350, 17), 2), 0)

    assert found(changed(spoilt(clean(), [3], 5, "reversed"), [3], scatter)) == {("gene3", 5, "reversed")}


def test_a_species_that_is_far_in_every_gene_is_no_fault():
    rng = np.random.default_rng(0)

    def diverge(codes):
        codes[5] = np.where(rng.random(400) < 0.7, 1 << rng.integers(4, size=400), codes[5])

    assert found(changed(clean(), range(12), diverge)) == set()
    assert found(changed(clean(), [2], diverge)) == {("gene2", 5, "random")}


def test_a_stretch_that_a_clade_shares_is_no_fault():
    def replace_stretch(codes):
        codes[:3, 100:300] = 1 << np.random.default_rng(0).integers(4, size=200)

    assert found(changed(clean(), [0], replace_stretch)) == set()


@pytest.mark.parametrize("settings", [{}, {"protein": True}, {"height": 1.5}])
def test_a_padded_gene_is_not_aligned(settings):
    assert found(changed(clean(**settings), [7], padded)) == {("gene7", -1, "not aligned")}


def test_a_gene_of_unrelated_sequences_is_not_aligned():
    def scramble(codes):
        codes[:] = np.random.default_rng(0).permuted(codes, axis=1)

    assert found(changed(clean(), [7], scramble)) == {("gene7", -1, "not aligned")}


def test_nearly_identical_sequences_are_noticed():
    assert found(clean(height=0.00002)) == {("", -1, "nearly identical")}


@pytest.mark.parametrize(("height", "expected"), [(0.2, set()), (0.00002, {("", -1, "nearly identical")})])
def test_purines_and_pyrimidines_can_differ(height, expected):
    def recode(codes):
        codes[:] = np.where(codes & 0b0101, 0b0101, 0b1010)

    data = clean(height=height)
    assert found(changed(data, range(len(data.genes)), recode)) == expected


def test_the_worst_stretch_is_the_best_of_all_runs_of_blocks():
    profile = Profile(spoilt(clean(fragments=0.3), [0], 5, "slipped").genes[0])
    sound, unsound = (profile.chance + level * (profile.average - profile.chance) for level in (SOUND, UNSOUND))
    misses = profile.known - profile.matches
    scores = profile.matches * np.log(unsound / sound) + misses * np.log((1 - unsound) / (1 - sound))
    for row, odds, start, stop in zip(scores, *profile.worst_blocks(), strict=True):
        best = max(row[first:last].sum() for last in range(len(row) + 1) for first in range(last + 1))
        assert odds == pytest.approx(best, abs=1e-3) == row[start:stop].sum()
