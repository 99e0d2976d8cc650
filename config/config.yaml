# The study on a laptop. A file given with --configfile needs only the keys that it changes.
# README.md in this folder explains each key. Energies and scales are in GeV.

seed: 1
pdf: NNPDF23_lo_as_0130_qed
# As in the paper's figures. `mess merge` by itself starts at the kinematic limit.
start_scale: factorisation
scheme: ckkwl

# The shower's parameters may stand here, or in one set. For example:
#   alpha_s: 0.125
#   cutoff_ff: 1.0

analysis_backend: builtin
analyses: []
analysis_paths: []
plot_style: []

events_per_job: 2e6
threads_per_job: 1
max_runtime_minutes: 2880

# Your own event files. With any given, `snakemake` merges only these. For example:
#   samples:
#     my_w:
#       source: [w0.lhe, w1.lhe, w2.lhe]
#       merging_scale: 30
samples: {}

# A sweep of the merging scale. With any scales given, `snakemake` runs only the sweep.
merging_scales: []
sweep_samples: []

# The paper's section 3. A list has one entry a multiplicity, from 0 jets; its last entry serves the rest.
validation:
  ee:
    source: builtin
    process: ee
    energy: 500
    merging_scale: 20
    scale_factors: [0.5, 2]
    max_jets: 2
    events: [2e5, 1.5e5, 1e5]
  z: &hadronic
    source: builtin
    process: z
    energy: 14000
    merging_scale: 10
    scale_factors: [0.5, 2]
    max_jets: 2
    events: [3e5, 2e5, 3.5e5]
    enhance: [0, 3, 3, 0]
  wm:
    <<: *hadronic
    process: wm
  wp:
    <<: *hadronic
    process: wp

# The paper's section 4.
nine_jets:
  z9: &nine_jets
    source: builtin
    process: z
    energy: 14000
    merging_scale: 20
    max_jets: 9
    # Shared by their variance and cost: see benchmarks/share_events.py.
    events: [6.5e5, 3e5, 2.5e5, 4e4]
    repeat: [1, 1, 1, 4, 4, 4, 4, 3, 2, 1]
    enhance: [0, 3, 3, 0]
    for_merging: true
    colour: full
    weighted_sudakovs: true
  wm9:
    <<: *nine_jets
    process: wm
    renormalisation_factors: [0.5, 2]
    vary_above: 3
    peer: pythia
    peer_events: [15000, 8000, 5000, 4000, 3000, 2000, 1000, 300, 120, 60]

# The paper's CPU times and memory profiles, on sets named above. Counts are those of one repeat or run.
scaling:
  samples: [z9, wm9]
  repeats: 3
  events: 3000
  vincia_events: 400
  pythia_events: [200, 150, 100, 100, 80, 40, 15, 6, 3, 1]
  memory:
    samples: z9
    runs: 2
    groups: 4
    job_per_multiplicity: false
    events:
      mess: 1000
      vincia: [60, 60, 60, 60, 80, 100]
      pythia: [60, 60, 40, 40, 30, 20, 10, 5, 3, 2]

# Checks of the physics, on sets named above.
agreement:
  closure: {samples: [ee, z, wm], events: 6e5}
  closure_all: {samples: [ee, z, wm], events: 1e5}
  closure_born: {processes: [h, jj, tt, eebb], events: 2e5}
  unitarised: {samples: [ee, z], events: 1e5}
  limits: {samples: [ee, z]}
  massive_limits: {}
  dead_cone: {events: 5e5}
  amplitudes: {samples: [ee, z], events: 6000}
  dglap: {samples: z, events: 4e5}
  spectra: {samples: [ee, z, wm, wp], events: 8000}
  weights: {samples: [ee, wp, z9, wm9], events: 15000}
  variations: {samples: [ee, z, wm9], events: 1e5}
  departures: {samples: [ee, z], events: 5e4}

# `snakemake data`: hadrons, through real Rivet, over measurements. Errors fall as the root of the events.
data:
  theory_error: 0.05
  renormalisation_factors: [0.5, 2]
  vary_above: 5
  measurements:
    lep: {merging_scale: 5, max_jets: 2, events: [7e4, 7e4, 3e4], vincia: true}
    z_jets: {merging_scale: 20, max_jets: 7, events: [12000, 10000, 12000, 12000, 14000, 16000], enhance: [0, 3, 3, 0]}
    w_jets: {merging_scale: 20, max_jets: 5, events: [2500, 2500, 2500, 2000], enhance: [0, 3, 3, 0]}
    z_scales: {merging_scale: 20, max_jets: 2, events: [9000, 5000, 4000], enhance: [0, 3]}
    z_activity: {merging_scale: 20, max_jets: 2, events: [7000, 4000, 2000]}

# `snakemake tune`: each stage starts from the result of the one before. The last gives the tune mess-1.
tune:
  strings:
    measurement: lep
    merging_scale: 5
    max_jets: 2
    points: 16
    batches: [2, 2, 1]
    parameters:
      MESS:alpha_s: [0.112, 0.126]
      MESS:cutoff_ff: [0.6, 1.1]
      StringZ:aLund: [0.35, 0.85]
      StringZ:bLund: [0.7, 1.2]
      StringPT:sigma: [0.28, 0.37]
    histograms: {thrust: 1, y23: 1, xi: 1, pt_in: 1, mean_charged: 25}
  primordial_kt:
    measurement: z_jets
    merging_scale: 20
    max_jets: 1
    points: 5
    batches: [60, 20]
    order: 2
    lines: [PartonLevel:MPI = off, HadronLevel:all = off]
    parameters:
      BeamRemnants:primordialKThard: [0.2, 2.6]
    histograms: {z_pt_peak: 1}
  scatterings:
    measurement: z_activity
    merging_scale: 20
    max_jets: 1
    points: 4
    batches: [6, 3]
    parameters:
      MultipartonInteractions:pT0Ref: [2.0, 2.7]
    histograms: {transverse_charged: 1, transverse_pt: 1}
