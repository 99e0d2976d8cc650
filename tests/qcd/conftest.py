import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def lhapdf_python():
    """The command of a Python that has real LHAPDF."""
    python = Path(os.environ.get("MESS_RIVET_ENV", "none"), "bin", "python")
    if not python.is_file() or subprocess.run([python, "-c", "import lhapdf"], check=False).returncode:
        pytest.skip("needs the conda environment of environment.yml: set MESS_RIVET_ENV to its folder")
    return [python]
