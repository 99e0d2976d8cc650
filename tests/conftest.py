import os
from pathlib import Path

import pytest

from mess.peers.rivet_tools import environment, find_program


@pytest.fixture(scope="session")
def external():
    """The folder with public event files (samples/) and large reference outputs (reference/)."""
    folder = os.environ.get("MESS_EXTERNAL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs public event files and reference outputs: set MESS_EXTERNAL_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def rivet_python():
    """The command, as a list, of a Python that imports rivet, yoda and lhapdf. Their programs work too."""
    if not find_program("rivet"):
        missing = pytest.fail if os.environ.get("MESS_REQUIRE_RIVET") else pytest.skip
        missing("needs real Rivet, YODA and LHAPDF: run `make rivet`")
    beside = Path(find_program("rivet")).with_name("python3")
    variables = environment("rivet")
    settings = [f"{name}={variables.get(name, '')}" for name in ("PATH", "PYTHONPATH")]
    return ["env", *settings, str(beside) if beside.exists() else "python3"]
