"""The observables that figures show by a short name: their histograms, axes and ranges."""

import math
from functools import partial
from typing import NamedTuple

from mess.analysis.family import born_jets, family
from mess.events.process import Process

SCAN = "cross_section"  # No histogram: the summary has it, as a function of the merging scale.
LOG10_TEV = 3.05  # the bin that holds 1 TeV is the last shown
BORN_ANALYSIS = "MESS_BORN"


class Observable(NamedTuple):
    path: str  # in the YODA file
    symbol: str  # for mathtext, without dollars
    unit: str = ""
    rebin: int = 1
    low: float = -math.inf
    high: float = math.inf
    log_x: bool = False
    resolution: bool = False  # a jet resolution, on whose axis the merging scale has a place
    in_gev: bool = True  # whether a resolution is a kT, and not Durham's y

    @property
    def analysis(self) -> str:
        return self.path.split("/")[1]


def _lepton_observables() -> dict[str, Observable]:
    resolutions = {
        f"y{pair}": Observable(
            f"/REF_EE/log10_y_{pair}",
            rf"\log_{{10}}y_{{{pair}}}",
            rebin=2,
            low=low,
            resolution=True,
            in_gev=False,
        )
        for pair, low in (("23", -5.41), ("34", -math.inf), ("45", -math.inf))
    }
    return resolutions | {
        "C": Observable("/REF_EE/C", "C", rebin=2),
        "D": Observable("/REF_EE/D", "D", rebin=2),
        "thrust": Observable("/REF_EE/one_minus_T", "(1-T)", rebin=2),
    }


def _hadron_observables(boson: str) -> dict[str, Observable]:
    resolutions = {
        f"d{n}{n + 1}": Observable(
            f"/{f'MC_{boson}KTSPLITTINGS' if n < 4 else 'MESS_KTSCALES'}/log10_d_{n}{n + 1}",
            rf"\log_{{10}}(\sqrt{{d_{{{n}{n + 1}}}}}/\mathrm{{GeV}})",
            rebin=3 if n < 4 else 2,
            high=LOG10_TEV if n < 4 else 2.1,
            resolution=True,
        )
        for n in range(9)
    }
    jets = f"/MC_{boson}JETS"
    return resolutions | {
        "boson_pt": Observable(
            f"/MC_{boson}INC/{boson}_pT", rf"p_\perp^{boson}", "GeV", rebin=3, high=1100, log_x=True
        ),
        "jet_pt": Observable(
            f"{jets}/jet_pT_1", r"p_\perp^\mathrm{jet\,1}", "GeV", rebin=3, low=20, high=1100, log_x=True
        ),
        "jets": Observable(f"{jets}/jet_multi_exclusive", r"N_\mathrm{jets}"),
    }


def _born_observables(process: Process) -> dict[str, Observable]:
    resolutions = {
        f"d{n}{n + 1}": Observable(
            f"/{BORN_ANALYSIS}/log10_d_{n}{n + 1}",
            rf"\log_{{10}}(\sqrt{{d_{{{n}{n + 1}}}}}/\mathrm{{GeV}})",
            rebin=2,
            low=0.19,
            high=LOG10_TEV,
            resolution=True,
        )
        for n in range(process.leptonic, 9)
    }
    spectrum = partial(Observable, unit="GeV", rebin=3, high=1100, log_x=True)
    return resolutions | {
        "born_pt": spectrum(f"/{BORN_ANALYSIS}/born_pT", r"p_\perp^\mathrm{Born}"),
        "born_mass": spectrum(
            f"/{BORN_ANALYSIS}/born_mass", r"m_\mathrm{Born}", rebin=2, high=3000, log_x=False
        ),
        "born_y": Observable(f"/{BORN_ANALYSIS}/born_y", r"y_\mathrm{Born}", rebin=2),
        "jet_pt": spectrum(f"/{BORN_ANALYSIS}/jet_pT_1", r"p_\perp^\mathrm{jet\,1}", rebin=2),
        "jets": Observable(f"/{BORN_ANALYSIS}/jet_multi_exclusive", r"N_\mathrm{jets}"),
    }


def observables(process: Process) -> dict[str, Observable]:
    """The processes with short names have analyses of their own, which take the place of the general one."""
    process = Process(process)
    general, kind = _born_observables(process), family(process)
    if kind is Process.EE:
        own = _lepton_observables()
    elif kind in list(Process):
        own = _hadron_observables("Z" if kind is Process.Z else "W")
    else:
        return general
    if process is kind:
        return own | {name: shown for name, shown in general.items() if name.startswith("born_")}
    return own | general


def resolutions(process: Process) -> list[str]:
    """The names of the jet resolutions, from that of the first extra jet on."""
    if process is Process.EE:
        return [name for name, shown in observables(process).items() if shown.resolution]
    first = born_jets(process) + len(process.reaction.tops) * process.leptonic
    return [f"d{n}{n + 1}" for n in range(max(first, 2 * process.leptonic), 9)]


def observable(name: str, process: Process) -> Observable:
    """By its short name; any other name is a histogram's path, which is shown as it is."""
    return observables(process).get(name, Observable(name, ""))
