# The whole graph with a handful of events, for CI. Its figures show that the rules work, and no physics.

events_per_job: 4096

validation:
  ee: &few
    events: [6000, 1000, 500]
  z: *few
  wm: null
  wp: null

nine_jets:
  z9:
    max_jets: 3
    events: [1000, 500]
  wm9:
    max_jets: 3
    events: [1000, 500]
    peer_events: [100, 50]
