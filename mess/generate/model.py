"""The settings and the electroweak couplings, as the kernels read them."""

import math

import numpy as np

from mess.events.process import Process
from mess.generate.settings import MAX_EXACT_JETS, MAX_JETS, GenerateSettings
from mess.kernels.jit import Record, new_record, record_type
from mess.qcd import electroweak

QUARKS = 5
PB = 3.893793721e8  # 1 / GeV^2 in pb
MODEL = record_type(
    hadronic=np.bool_,
    kt_cut=np.bool_,
    exact_colour=np.bool_,
    for_merging=np.bool_,
    sqrt_s=np.float64,
    cut=np.float64,
    radius=np.float64,
    enhance=np.float64,
    typical_weight=(np.float64, MAX_JETS + 3),  # of the merging, by the length of the ring
    factorisation_scale2=np.float64,
    strong=np.float64,  # g^2 / 2, for generators with tr(T T) = 1
    mass2=np.float64,
    mass_width=np.float64,
    lowest_angle=np.float64,  # the mass window in atan((m^2 - M^2) / (M Gamma))
    highest_angle=np.float64,
    photon_share=np.float64,  # how often the mass is drawn flat in its logarithm
    lowest_mass2=np.float64,
    log_window=np.float64,
    # By the flavour of the quark that couples to the boson:
    partner=(np.int64, QUARKS + 1),  # its antiquark's flavour; 0 if it does not couple
    photon=(np.float64, QUARKS + 1),  # the product of its charge and the lepton's
    massive=(np.float64, (QUARKS + 1, 2, 2)),  # the same for the Z or W; [quark, lepton is right-handed]
    strength=(np.float64, QUARKS + 1),  # roughly the squared coupling, to draw flavours by
)


def _set_couplings(model: Record, process: Process, w_mass: float) -> None:
    e2, sin2 = 4 * math.pi * electroweak.ALPHA, 1 - (w_mass / electroweak.Z_MASS) ** 2
    if process in (Process.W_MINUS, Process.W_PLUS):
        mass, width = w_mass, electroweak.W_WIDTH
        for down, up in ((1, 2), (3, 4)):
            quark, antiquark = (up, down) if process == Process.W_MINUS else (down, up)
            model.partner[quark], model.massive[quark, 0, 0] = -antiquark, e2 / (2 * sin2)
    else:
        mass, width = electroweak.Z_MASS, electroweak.Z_WIDTH
        for quark in range(1, QUARKS + 1):
            charge, isospin = (-1 / 3, -0.5) if quark % 2 else (2 / 3, 0.5)
            chiral = np.outer([isospin - charge * sin2, -charge * sin2], [sin2 - 0.5, sin2])
            model.partner[quark], model.photon[quark] = -quark, -e2 * charge
            model.massive[quark] = e2 * chiral / (sin2 * (1 - sin2))
    model.mass2, model.mass_width = mass**2, mass * width
    model.strength[:] = (model.massive**2).sum(axis=(1, 2))


def build_model(settings: GenerateSettings, w_mass: float = electroweak.W_MASS) -> Record:
    model = new_record(MODEL)
    _set_couplings(model, settings.process, w_mass)
    model.hadronic, model.kt_cut = settings.hadronic, settings.cut_definition == "kt"
    model.sqrt_s, model.radius, model.enhance = settings.sqrt_s, settings.radius, settings.enhance
    model.exact_colour = settings.jets <= MAX_EXACT_JETS
    model.for_merging = settings.for_merging and settings.jets > 0
    model.typical_weight[:] = 0.65 ** (np.arange(MAX_JETS + 3) - 2)
    model.cut = settings.cut if settings.jets else 0.0
    model.factorisation_scale2 = settings.factorisation_scale**2
    model.strong = 2 * math.pi * settings.alpha_s
    model.lowest_angle, model.highest_angle = (
        math.atan((mass**2 - model.mass2) / model.mass_width) for mass in settings.lepton_masses
    )
    if settings.process == Process.Z:
        low, high = settings.lepton_masses
        model.lowest_mass2, model.log_window = low**2, 2 * math.log(high / low)
        model.photon_share = min((10 / low) ** 2, 0.5)
    return model
