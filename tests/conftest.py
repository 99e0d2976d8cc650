import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def external():
    """The folder with public event files (samples/) and large reference outputs (reference/)."""
    folder = os.environ.get("MESS_EXTERNAL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs public event files and reference outputs: set MESS_EXTERNAL_DATA to their folder")
    return Path(folder)
