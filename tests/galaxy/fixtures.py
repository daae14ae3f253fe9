"""One Galaxy and one Tool Shed for all tests. Their logs stay in build/test."""

import pytest

from scripts.client import History
from scripts.jobs import run_sdsr
from scripts.layout import BUILD, EXAMPLE, ROOT
from scripts.servers.galaxy import galaxy_server
from scripts.servers.shed import shed_server
from tests.galaxy.support import MAX_SIZE, OUTGROUP


@pytest.fixture(scope="session")
def shed():
    with shed_server(BUILD / "test" / "shed") as server:
        yield server


@pytest.fixture(scope="session")
def galaxy(shed):
    other_tools = (ROOT / "tests" / "galaxy" / "any_tree_tool.xml",)
    with galaxy_server(BUILD / "test" / "galaxy", shed_url=shed.url, other_tools=other_tools) as server:
        yield server


@pytest.fixture
def history(galaxy, request):
    return History(galaxy.api, request.node.name)


@pytest.fixture(scope="session")
def example_genes(galaxy):
    files = {path.name: path for path in sorted((EXAMPLE / "genes").iterdir())}
    return History(galaxy.api, "example").upload_collection(files)


@pytest.fixture(scope="session")
def command_line_tree(tmp_path_factory):
    """The example's tree by `sdsr run`."""
    folder = tmp_path_factory.mktemp("run")
    options = ["--max-size", str(MAX_SIZE), "--outgroup", OUTGROUP, "--no-pictures", "--quiet"]
    run_sdsr("run", EXAMPLE / "genes", "--output", folder, *options)
    return (folder / "species.nwk").read_text()
