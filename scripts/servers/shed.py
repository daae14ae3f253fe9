"""A Tool Shed with one account."""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import requests
import yaml
from bioblend.toolshed import ToolShedInstance

from scripts.layout import SHED_CONFIG
from scripts.servers.process import HOST, answers, free_port, running

OWNER = "publisher"
EMAIL = f"{OWNER}@example.org"


@dataclass(frozen=True)
class Shed:
    url: str
    owner: str
    key: str

    @property
    def api(self) -> ToolShedInstance:
        return ToolShedInstance(self.url, key=self.key)


@contextlib.contextmanager
def shed_server(state: Path) -> Iterator[Shed]:
    """A new Tool Shed with the suite's categories. Its files and log replace the folder ``state``."""
    shutil.rmtree(state, ignore_errors=True)
    (state / "tmp").mkdir(parents=True)
    port = free_port()
    url = f"http://{HOST}:{port}"
    bootstrap_key = secrets.token_hex(16)
    settings = {
        "database_connection": f"sqlite:///{state / 'shed.sqlite'}?isolation_level=IMMEDIATE",
        "data_dir": str(state / "data"),
        "file_path": str(state / "files"),
        "new_file_path": str(state / "tmp"),
        "hgweb_config_dir": str(state),
        "whoosh_index_dir": str(state / "whoosh"),
        "model_cache_dir": str(state / "model_cache"),
        "template_cache_path": str(state / "templates"),
        "tool_shed_url": url,
        "id_secret": secrets.token_hex(16),
        "bootstrap_admin_api_key": bootstrap_key,
        "admin_users": EMAIL,
        "use_heartbeat": False,
        "log_level": "INFO",
    }
    config = state / "tool_shed.yml"
    config.write_text(yaml.safe_dump({"tool_shed": settings}))
    command = ["uvicorn", "--factory", "tool_shed.webapp.fast_factory:factory", f"--host={HOST}", f"--port={port}"]
    variables = {
        "TOOL_SHED_CONFIG_FILE": str(config),
        "PATH": f"{Path(__file__).with_name('bin')}{os.pathsep}{os.environ['PATH']}",
        "REAL_HG": str(Path(sys.executable).with_name("hg")),
    }
    with running(command, state / "shed.log", variables, lambda: answers(url)):
        password = secrets.token_hex(8)
        _post(f"{url}/api/users", bootstrap_key, username=OWNER, email=EMAIL, password=password)
        key = requests.get(f"{url}/api/authenticate/baseauth", auth=(EMAIL, password)).json()["api_key"]
        for category in yaml.safe_load(SHED_CONFIG.read_text())["categories"]:
            _post(f"{url}/api/categories", key, name=category, description=category)
        yield Shed(url, OWNER, key)


def _post(url: str, key: str, **body: str) -> None:
    requests.post(url, json=body, headers={"x-api-key": key}).raise_for_status()
