"""Every module and public name of the released main still imports."""

import importlib
from pathlib import Path

import pytest

RELEASED = [
    line.split() for line in (Path(__file__).parents[1] / "data/released/names.txt").read_text().splitlines()
]


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line[0])
def test_released_names_import(line):
    module = importlib.import_module(line[0])
    assert [name for name in line[1:] if not hasattr(module, name)] == []


def test_a_moved_module_is_the_new_one():
    from mess.study.agreement import closure

    from mess.kernels import errors

    assert importlib.import_module("mess.errors") is errors
    assert closure.__name__ == closure.__spec__.name == "mess.checks.closure"


def test_a_name_that_never_was_is_refused():
    with pytest.raises(ImportError):
        from mess.events.batch import nothing  # noqa: F401
