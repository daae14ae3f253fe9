import numpy as np
import pytest

import sdsr_core as api
from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.report.pictures import write_pictures
from sdsr_core.report.pictures.document import Document
from sdsr_core.report.pictures.outline import folded, outline_of
from sdsr_core.report.pictures.quartet_section import add_pies
from sdsr_core.report.pictures.sheet import BLUE, ORANGE
from tests.report.pictures.test_files import pages_of
from tests.report.test_branch_table import GENES, SPECIES
from tests.support import gene_tree, make_tree, names

DATA = api.Dataset(SPECIES, (), tuple(gene_tree(parse_newick(text), SPECIES) for text in GENES))


def test_the_slices_have_the_areas_of_the_frequencies():
    result, document = api.run(DATA), Document(lambda sheet: None, "")
    add_pies(document, result, outline_of(result))

    def area(path):
        x, y = np.array(path).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2

    shapes = [one for one in document.sheet.drawings if one.places == ((0, 0),)]
    areas = {one.fill: sorted(map(area, one.paths)) for one in shapes}
    whole = areas["#ffffff"][0]
    assert np.array(areas[BLUE]) / whole == pytest.approx([30 / 46, 1, 1], abs=0.01)
    assert np.array(areas[ORANGE]) / whole == pytest.approx([14 / 46], abs=0.01)


def test_the_report_of_a_scored_tree_draws_what_the_genes_prefer(tmp_path):
    write_pictures(api.score(parse_newick("((((a,c),b),d),e,f);"), DATA), tmp_path)
    text = " ".join(pages_of(tmp_path))
    assert "Branches that SDSR's own lacks: 1. Branches that the genes contradict: 1." in text
    assert "46 genes, contradicted 4% a c b d + 2 more 65% a b c d + 2 more 30% c b a d + 2 more" in text
    assert "was evaluated against 47 gene trees" in text
    assert "points to gene flow" not in text
    write_pictures(api.run(DATA), tmp_path)
    assert "points to gene flow" in " ".join(pages_of(tmp_path))


@pytest.mark.parametrize("text", ["(({},{}),{});", "({},({},{}));"])
def test_a_large_polytomy_is_folded_too(text, tmp_path):
    species = names(300)
    tree = parse_newick(text.format(*species[:2], ",".join(species[2:])))
    result = api.score(tree, api.Dataset(species, (), (gene_tree(make_tree(300), species),)))
    rows = folded(outline_of(result), 80)
    assert (len(rows), sum(row.size for row in rows)) == (80, 300)
    write_pictures(result, tmp_path)
    assert "more, no clade" in pages_of(tmp_path)[0]
