"""Run the workflow on a folder of genes, and print its times. Start a Galaxy first, with `make serve`.

The API key is read from GALAXY_KEY.
"""

import argparse
import os
import time
from collections import Counter
from pathlib import Path

from bioblend.galaxy import GalaxyInstance

from scripts.client import History
from scripts.layout import WORKFLOW


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genes", type=Path, help="a folder of alignments")
    parser.add_argument("tree", type=Path, help="where to save the species tree")
    parser.add_argument("--max-size", type=int, default=500)
    parser.add_argument("--url", default="http://127.0.0.1:8080")
    options = parser.parse_args()
    history = History(GalaxyInstance(options.url, key=os.environ["GALAXY_KEY"]), str(options.genes))

    began = time.monotonic()
    genes = history.upload_collection({path.name: path for path in sorted(options.genes.iterdir())})
    uploaded = time.monotonic()
    invocation = history.run_workflow(WORKFLOW, {"Genes": genes, "Most species in a subset": options.max_size})
    print(f"upload {uploaded - began:.0f} s, workflow {time.monotonic() - uploaded:.0f} s")
    print(f"{Counter(job['tool_id'] for job in history.jobs())['sdsr_subtree']} subtree jobs")
    options.tree.write_bytes(history.read(invocation["outputs"]["Species tree"]))


if __name__ == "__main__":
    main()
