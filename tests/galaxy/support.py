"""The example's settings, and planemo."""

import os
import subprocess
from pathlib import Path

MAX_SIZE = 10
OUTGROUP = "Species_04,Species_07,Species_09"
WORKFLOW_INPUTS = {"Most species in a subset": MAX_SIZE, "Outgroup": OUTGROUP}


def assert_near_the_true_tree(comparison: list[list[str]]) -> None:
    """Of the example's 21 splits, two are short enough for a sound method to miss."""
    measures = dict(comparison)
    assert measures["shared_species"] == "24"
    assert int(measures["robinson_foulds"]) <= 4


def planemo(*arguments: str | Path, folder: Path) -> None:
    """Run planemo in the folder, and raise if it fails. Its lints fail on a warning too."""
    # The default list of places with test data includes a public git repository.
    variables = os.environ | {"GALAXY_TEST_FILE_DIR": "test-data"}
    subprocess.run(["planemo", *arguments], cwd=folder, env=variables, check=True)
