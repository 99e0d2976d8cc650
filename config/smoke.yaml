# The whole graph with a handful of events, for CI. Its figures show that the rules work, and no physics.

events_per_job: 4096

validation:
  ee: &few
    events: [6000, 1000, 500]
  z: *few
  wm: null
  wp: null

nine_jets:
  z9: &three_jets
    max_jets: 3
    events: [1000, 500, 500, 200]
    repeat: 1
    for_merging: false
    colour: leading
  wm9:
    <<: *three_jets
    peer_events: [100, 50]

scaling:
  repeats: 2
  events: 20
  vincia_events: 20
  pythia_events: 10
  memory:
    runs: 1
    events: {mess: 200, vincia: 3, pythia: 3}

agreement:
  closure: {samples: z, events: 1000}
  closure_all: {samples: ee, events: 1000}
  closure_born: {processes: [eebb], events: 400}
  unitarised: {samples: []}
  limits: {samples: ee}
  dead_cone: {events: 2000}
  amplitudes: {samples: z, events: 100}
  dglap: {events: 1000}
  spectra: {samples: ee, events: 150}
  weights: {samples: z9, events: 50}
  variations: {samples: []}
  departures: {samples: z, events: 400}
