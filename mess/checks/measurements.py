"""The measurements that MESS is compared with, by their names in Rivet."""

from typing import NamedTuple


class Observable(NamedTuple):
    path: str  # of the data; Rivet's result has the analysis's options in it
    x_label: str
    y_label: str
    absolute: bool = False  # a cross section, which takes the K factor
    log_x: bool = False
    log_y: bool = True
    x_range: tuple[float, float] = (-float("inf"), float("inf"))  # of the bins' centres


class Measurement(NamedTuple):
    title: str
    processes: tuple[str, ...]
    energy: float
    analyses: tuple[str, ...]
    observables: dict[str, Observable]
    pythia_settings: tuple[str, ...] = ("lhc-stable",)  # after the tune
    # The K factor matches the sum of this observable's first so many bins; None for all.
    normaliser: tuple[str, int | None] | None = None
    muons: bool = False  # the analysis takes no electrons


def _path(analysis: str, table: int, column: int = 1) -> str:
    return f"/{analysis}/d{table:02}-x01-y{column:02}"


_SHAPES, _HADRONS = "ALEPH_2004_I636645", "ALEPH_1996_I428072"
_Z_JETS, _Z_PT, _SCALES = "ATLAS_2017_I1514251", "ATLAS_2019_I1768911", "ATLAS_2017_I1589844"
_W_JETS, _ACTIVITY = "ATLAS_2014_I1319490", "ATLAS_2014_I1315949"


def _shape(table: int, symbol: str, analysis: str = _SHAPES) -> Observable:
    return Observable(_path(analysis, table), f"${symbol}$", rf"$1/\sigma\;d\sigma/d({symbol})$")


def _jet_rate(table: int, jets: str) -> Observable:
    return Observable(
        _path(_SHAPES, table), r"$\ln y_\mathrm{cut}$", f"share of events with {jets} Durham jets"
    )


def _spectrum(path: str, quantity: str, log_x: bool = False) -> Observable:
    return Observable(path, f"{quantity} (GeV)", "cross section (pb/GeV)", absolute=True, log_x=log_x)


def _counts(path: str) -> Observable:
    return Observable(path, "$n$", r"$\sigma(\geq n$ jets) (pb)", absolute=True)


def _activity(table: int, quantity: str) -> Observable:
    return Observable(_path(_ACTIVITY, table), "$p_T$ of the Z (GeV)", quantity, log_y=False, x_range=(0, 80))


_LEP = {
    "thrust": _shape(54, "T"),
    "c_parameter": _shape(86, "C"),
    "heavy_jet_mass": _shape(62, r"\rho"),
    "total_broadening": _shape(70, "B_T"),
    "wide_broadening": _shape(78, "B_W"),
    "thrust_major": _shape(94, r"T_\mathrm{major}"),
    "thrust_minor": _shape(102, r"T_\mathrm{minor}"),
    "mass_difference": _shape(110, "M_D"),
    "aplanarity": _shape(118, "A"),
    "oblateness": _shape(133, "O"),
    "sphericity": _shape(141, "S"),
    **{
        f"y{n}{n + 1}": _shape(table, rf"-\ln y_{{{n}{n + 1}}}")
        for n, table in enumerate((157, 165, 173, 180), 2)
    },
    **{f"rate_{n}": _jet_rate(table, str(n)) for n, table in enumerate((195, 203, 211, 219), 2)},
    "rate_6": _jet_rate(227, "6 or more"),
    "charged": _shape(18, r"N_\mathrm{ch}", _HADRONS),
    "mean_charged": Observable(
        _path(_HADRONS, 19), r"at $\sqrt{s}$ = 91.2 GeV", r"$\langle N_\mathrm{ch}\rangle$", log_y=False
    ),
    "xi": Observable(
        _path(_HADRONS, 17), r"$\ln(1/x_p)$", "charged particles an event and unit", log_y=False
    ),
    "pt_in": Observable(
        _path(_HADRONS, 11), "$p_T$ in the plane (GeV)", "charged particles an event and GeV"
    ),
    "pt_out": Observable(
        _path(_HADRONS, 12), "$p_T$ out of the plane (GeV)", "charged particles an event and GeV"
    ),
}
_Z_SPECTRUM = Observable(_path(_Z_PT, 27), "$p_T$ of the Z (GeV)", r"$1/\sigma\;d\sigma/dp_T$ (1/GeV)")

MEASUREMENTS = {
    "lep": Measurement(r"ALEPH, $e^+e^-$ at 91.2 GeV", ("ee",), 91.2, (_SHAPES, _HADRONS), _LEP, ()),
    "z_jets": Measurement(
        "ATLAS, Z + jets at 13 TeV",
        ("z",),
        13000,
        (f"{_Z_JETS}:LMODE=EL", f"{_Z_PT}:LMODE=EL"),
        {
            "jets": _counts(_path(_Z_JETS, 4)),
            "jet_ratios": Observable(
                _path(_Z_JETS, 7), "$n$", r"$\sigma(\geq n+1$ jets) / $\sigma(\geq n$ jets)", log_y=False
            ),
            "leading_jet": _spectrum(_path(_Z_JETS, 13), "$p_T$ of the leading jet"),
            "ht": _spectrum(_path(_Z_JETS, 28), "$H_T$"),
            "z_pt": _Z_SPECTRUM._replace(log_x=True, x_range=(2, 300)),
            "z_pt_peak": _Z_SPECTRUM._replace(log_y=False, x_range=(0, 20)),
        },
        normaliser=("jets", 1),
    ),
    "w_jets": Measurement(
        "ATLAS, W + jets at 7 TeV",
        ("wp", "wm"),
        7000,
        (f"{_W_JETS}:LMODE=EL",),
        {
            "jets": _counts(_path(_W_JETS, 1, 2)),
            "leading_jet": _spectrum(_path(_W_JETS, 5, 2), "$p_T$ of the leading jet"),
            "ht": _spectrum(_path(_W_JETS, 15, 2), "$H_T$"),
        },
        normaliser=("jets", 1),
    ),
    "z_scales": Measurement(
        "ATLAS, Z at 8 TeV, charged particles",
        ("z",),
        8000,
        (f"{_SCALES}:LMODE=EL",),
        {
            f"d{n}": _spectrum(_path(_SCALES, n + 1), rf"$\sqrt{{d_{n}}}$, $R = 0.4$", log_x=True)
            for n in range(4)
        },
        normaliser=("d0", None),
    ),
    "z_activity": Measurement(
        "ATLAS, underlying event of Z at 7 TeV",
        ("z",),
        7000,
        (_ACTIVITY,),
        {
            "toward_charged": _activity(72, r"toward: $\langle d^2N_\mathrm{ch}/d\eta\,d\phi\rangle$"),
            "toward_pt": _activity(67, r"toward: $\langle d^2\Sigma p_T/d\eta\,d\phi\rangle$ (GeV)"),
            "transverse_charged": _activity(
                73, r"transverse: $\langle d^2N_\mathrm{ch}/d\eta\,d\phi\rangle$"
            ),
            "transverse_pt": _activity(68, r"transverse: $\langle d^2\Sigma p_T/d\eta\,d\phi\rangle$ (GeV)"),
        },
        muons=True,
    ),
}
