"""Running the workflow as a user does."""

import re
import subprocess
import sys


def study(folder, *arguments, check=True, **keywords):
    command = [sys.executable, "-m", "mess", "study", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, text=True, capture_output=True, check=False, **keywords)
    assert not check or done.returncode == 0, done.stderr[-4000:]
    return done


def planned(folder, *arguments):
    """The jobs that a run would start: pairs of a rule and its outputs."""
    text = study(folder, "--dry-run", *arguments).stdout
    return re.findall(
        r"^(?:local)?(?:rule|checkpoint) (\S+):\n(?:    input: .*\n)?    output: (.*)", text, re.M
    )
