"""Keeps the module paths and names of earlier releases working, from one table."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# An old module, and the modules that now hold its names. It is among them if it still exists.
HOMES: dict[str, tuple[str, ...]] = {
    "mess.events.batch": ("mess.events.batch", "mess.events.header"),
    "mess.analysis.combine": ("mess.run.combine",),
    "mess.analysis.rivet_tools": ("mess.peers.rivet_tools",),
    "mess.clock": ("mess.kernels.clock",),
    "mess.electroweak": ("mess.qcd.electroweak",),
    "mess.errors": ("mess.kernels.errors",),
    "mess.events.sample": ("mess.events.sample", "mess.events.description", "mess.events.lhe_parser"),
    "mess.jit": ("mess.kernels.jit",),
    "mess.output": ("mess.events.output",),
    "mess.paths": ("mess.kernels.paths",),
    "mess.random": ("mess.kernels.random",),
    "mess.study.accounting": ("mess.run.accounting",),
    "mess.study.agreement.amplitudes": ("mess.checks.amplitudes",),
    "mess.study.agreement.antenna_samples": ("mess.checks.antenna_samples",),
    "mess.study.agreement.closure": ("mess.checks.closure",),
    "mess.study.agreement.comparison": ("mess.checks.comparison",),
    "mess.study.agreement.dglap": ("mess.checks.dglap",),
    "mess.study.agreement.figures": ("mess.figures.agreement",),
    "mess.study.agreement.hard_events": ("mess.checks.hard_events",),
    "mess.study.agreement.spectra": ("mess.checks.spectra",),
    "mess.study.agreement.states": ("mess.checks.states",),
    "mess.study.agreement.table": ("mess.checks.table",),
    "mess.study.agreement.vincia": ("mess.checks.vincia",),
    "mess.study.figures.panel": ("mess.figures.panel",),
    "mess.study.figures.predictions": ("mess.figures.predictions",),
    "mess.study.figures.spectra": ("mess.figures.spectra",),
    "mess.study.figures.style": ("mess.figures.style",),
    "mess.study.inputs": (
        "mess.run.inputs",
        "mess.run.survey",
        "mess.run.units",
        "mess.run.advice",
        "mess.events.process",
    ),
    "mess.study.merge_run": (
        "mess.run.pipeline",
        "mess.run.job",
        "mess.run.engines",
        "mess.run.tasks",
        "mess.run.threads",
        "mess.run.units",
    ),
    "mess.study.peer_settings": ("mess.peers.pythia_settings",),
    "mess.study.peer_start": ("mess.peers.pythia_start",),
    "mess.study.peers": ("mess.peers.pythia_engine",),
    "mess.study.plan.observables": ("mess.analysis.observables",),
    "mess.study.plan.sample_set": ("mess.study.plan.sample_set", "mess.checks.scaling.records"),
    "mess.study.rivet": ("mess.run.rivet",),
    "mess.study.scaling.figures": ("mess.figures.scaling",),
    "mess.study.scaling.massif": ("mess.checks.scaling.massif",),
    "mess.study.scaling.profiled": ("mess.checks.scaling.profiled",),
    "mess.study.scaling.records": ("mess.checks.scaling.records",),
    "mess.study.scaling.tables": ("mess.checks.scaling.tables",),
    "mess.study.scaling.timing": ("mess.checks.scaling.timing",),
    "mess.study.scaling.workload": ("mess.checks.scaling.workload",),
    "mess.study.summary": ("mess.run.summary",),
    "mess.vectors": ("mess.kernels.vectors",),
}
_OLD_PACKAGES = ("mess.study.agreement", "mess.study.figures", "mess.study.scaling")


def _moved_name(old: str, name: str) -> object:
    if not name.startswith("__"):
        for home in HOMES[old]:
            if name in (names := vars(importlib.import_module(home))):
                return names[name]
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        homes = HOMES.get(self.name, ())
        if len(homes) == 1:
            sys.modules[self.name] = importlib.import_module(homes[0])
        elif homes:
            if self.name in homes:
                super().exec_module(module)
            vars(module)["__getattr__"] = partial(_moved_name, self.name)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, _: object = None) -> ModuleSpec | None:
        if name in HOMES.get(name, ()):
            if spec := PathFinder.find_spec(name, path):
                spec.loader = _Loader(name, str(spec.origin))
            return spec
        if name in HOMES or name in _OLD_PACKAGES:
            return ModuleSpec(name, _Loader(name, ""), is_package=name in _OLD_PACKAGES)
        return None


def install() -> None:
    sys.meta_path.insert(0, _Finder())
