# The paper's samples and high statistics, for a cluster: see docs/clusters.md.

events_per_job: 5e6

validation:
  ee: &many
    events: [1e7, 1e7, 5e6]
  z: *many
  wm: *many
  wp: *many

# The samples of Höche, Prestel and Schulz (arXiv:1905.05120). The record numbers and the pattern of the
# subprocess groups in the files' names are unconfirmed; a record whose title does not fit is refused.
# W+ is not in the paper's figures: its record is believed to be 2678055.
nine_jets:
  z9:
    source: {zenodo: 2678039, title: Z, group_pattern: "g[0-9]+"}
    events: 1e7
    repeat: 1
  wm9:
    source: {zenodo: 2678091, title: W-, group_pattern: "g[0-9]+"}
    events: 1e7
    repeat: 1
    peer_events: [1e6, 1e6, 1e6, 1e6, 1e6, 5e5, 2e5, 2e4, 1e4, 5000]

scaling:
  repeats: 10
  events: 10000
  vincia_events: 10000
  pythia_events: [1e4, 1e4, 1e4, 1e4, 1e4, 5000, 2000, 1000, 500, 200]
  memory:
    runs: 10
    groups: 12
    job_per_multiplicity: true
    # The paper has 1000 events a run. Under Valgrind, Pythia would need weeks for those at nine jets:
    # with these counts no job asks for more than a day.
    events: {mess: 1000, vincia: 1000, pythia: [1000, 1000, 1000, 1000, 1000, 1000, 1000, 250, 85, 29]}

agreement:
  closure: {events: 5e6}
  closure_all: {events: 5e6}
  closure_born: {events: 2e6}
  unitarised: {events: 2e6}
  variations: {events: 5e5}
  spectra: {events: 2e5}
  weights: {events: 1e5}
  departures: {events: 1e6}
