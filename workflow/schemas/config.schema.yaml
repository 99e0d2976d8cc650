$schema: https://json-schema.org/draft/2020-12/schema
description: The study's configuration. config/README.md explains each key.
type: object
additionalProperties: false
required: [seed, pdf, start_scale, analysis_backend, events_per_job, threads_per_job]

properties:
  # Their ranges are those of mess/shower/parameters.py.
  <<: &shower_parameters
    alpha_s: {type: number}
    alpha_s_order: {type: integer}
    cmw: {type: boolean}
    k_r_emission: {type: number}
    k_r_splitting: {type: number}
    k_r_quark_conversion: {type: number}
    k_r_gluon_conversion: {type: number}
    cutoff_ff: {type: number}
    cutoff_if: {type: number}
    cutoff_ii: {type: number}
    b_mass: {type: number}
  seed: {type: integer, minimum: 0}
  pdf: {type: string}
  start_scale: {$ref: "#/$defs/start_scale"}
  scheme: {$ref: "#/$defs/scheme"}
  hadronise: {type: boolean}
  mpi: {type: boolean}
  pythia_settings: {$ref: "#/$defs/names"}
  analysis_backend: {enum: [builtin, rivet]}
  analyses: {$ref: "#/$defs/names"}
  analysis_paths: {$ref: "#/$defs/names"}
  plot_style: {$ref: "#/$defs/names"}
  events_per_job: {$ref: "#/$defs/count"}
  threads_per_job: {$ref: "#/$defs/count"}
  max_runtime_minutes: {$ref: "#/$defs/count"}
  merging_scales: {type: array, items: {$ref: "#/$defs/cut"}}
  sweep_samples: {$ref: "#/$defs/names"}
  sweep_max_jets: {type: integer, minimum: 1}
  samples: {$ref: "#/$defs/sample_sets"}
  validation: {$ref: "#/$defs/sample_sets"}
  nine_jets: {$ref: "#/$defs/sample_sets"}
  scaling:
    type: object
    additionalProperties: false
    required: [repeats, events, pythia_events]
    properties:
      samples: {$ref: "#/$defs/names"}
      repeats: {$ref: "#/$defs/count"}
      events: {$ref: "#/$defs/counts"}
      vincia_events: {$ref: "#/$defs/counts"}
      pythia_events: {$ref: "#/$defs/counts"}
      memory:
        type: object
        additionalProperties: false
        required: [runs, groups, job_per_multiplicity, events]
        properties:
          samples: {$ref: "#/$defs/names"}
          runs: {$ref: "#/$defs/count"}
          groups: {$ref: "#/$defs/count"}
          job_per_multiplicity: {type: boolean}
          events:
            type: object
            additionalProperties: false
            required: [mess, vincia, pythia]
            properties:
              mess: {$ref: "#/$defs/counts"}
              vincia: {$ref: "#/$defs/counts"}
              pythia: {$ref: "#/$defs/counts"}

  agreement:
    type: object
    additionalProperties: false
    properties:
      closure: &check
        type: object
        additionalProperties: false
        required: [samples]
        properties:
          samples: {$ref: "#/$defs/names"}
          events: {$ref: "#/$defs/count"}
      closure_all: *check
      limits: *check
      amplitudes: *check
      dglap: *check
      spectra: *check
      weights: *check
      departures: *check
      unitarised: *check
      variations: *check
      closure_born:
        type: object
        additionalProperties: false
        required: [processes]
        properties:
          processes: {type: array, items: {enum: [h, jj, tt, eebb]}}
          events: {$ref: "#/$defs/count"}
      massive_limits: {type: object, additionalProperties: false}
      dead_cone:
        type: object
        additionalProperties: false
        properties:
          events: {$ref: "#/$defs/count"}

  data:
    type: object
    additionalProperties: false
    properties:
      theory_error: {type: number, minimum: 0}
      vary_above: {type: number, minimum: 0}
      renormalisation_factors: {$ref: "#/$defs/factors"}
      pythia_settings: {type: array, minItems: 1, items: {type: string, minLength: 1}}
      measurements:
        type: object
        additionalProperties: false
        properties:
          lep: &measurement
            type: object
            additionalProperties: false
            required: [merging_scale, max_jets, events]
            properties:
              merging_scale: {$ref: "#/$defs/cut"}
              max_jets: {$ref: "#/$defs/jets"}
              events: {$ref: "#/$defs/counts"}
              enhance: {type: array, minItems: 1, items: {type: number, minimum: 0}}
              vincia: {type: boolean}
          z_jets: *measurement
          w_jets: *measurement
          z_scales: *measurement
          z_activity: *measurement

  tune:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [measurement, merging_scale, max_jets, points, batches, parameters, histograms]
      properties:
        measurement: {enum: [lep, z_jets, w_jets, z_scales, z_activity]}
        merging_scale: {$ref: "#/$defs/cut"}
        max_jets: {$ref: "#/$defs/jets"}
        points: {type: integer, minimum: 2}
        batches: {$ref: "#/$defs/counts"}
        order: {type: integer, minimum: 1, maximum: 2}
        lines: {$ref: "#/$defs/names"}
        parameters:
          type: object
          minProperties: 1
          additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
        histograms:
          type: object
          minProperties: 1
          additionalProperties: {$ref: "#/$defs/positive"}

$defs:
  shower_parameters: {properties: *shower_parameters}
  count: {type: integer, minimum: 1}
  counts: {type: array, minItems: 1, items: {$ref: "#/$defs/count"}}
  positive: {type: number, exclusiveMinimum: 0}
  factors: {type: array, items: {$ref: "#/$defs/positive"}}
  cut:
    type: number
    exclusiveMinimum: 0
    $comment: leaves the tree-level cross section infinite
  jets: {type: integer, minimum: 0, maximum: 20}
  names: {type: array, items: {type: string, minLength: 1}}
  start_scale: {enum: [kinematic, factorisation]}
  scheme: {enum: [ckkwl, unitarised]}

  sample_sets:
    type: object
    additionalProperties: {$ref: "#/$defs/sample_set"}

  sample_set:
    type: object
    additionalProperties: false
    required: [source, merging_scale]
    properties:
      <<: *shower_parameters
      source: {type: array, minItems: 1, items: {$ref: "#/$defs/source"}}
      merging_scale: {$ref: "#/$defs/cut"}
      max_jets: {$ref: "#/$defs/jets"}
      process: {type: string, minLength: 1}
      events: {$ref: "#/$defs/counts"}
      repeat: {$ref: "#/$defs/counts"}
      normalise: {enum: [header, weights]}
      cross_section: {type: array, minItems: 1, items: {$ref: "#/$defs/positive"}}
      scale_definition: {enum: [kt, pt, cuts]}
      radius: {$ref: "#/$defs/cut"}
      start_scale: {$ref: "#/$defs/start_scale"}
      pdf: {type: string}
      min_pair_mass: {type: number, minimum: 0}
      hadronise: {type: boolean}
      mpi: {type: boolean}
      pythia_settings: {$ref: "#/$defs/names"}
      match_vincia: {type: boolean}
      weighted_sudakovs: {type: boolean}
      vary_above: {type: number, minimum: 0}
      scheme: {$ref: "#/$defs/scheme"}
      weights: {$ref: "#/$defs/names"}
      lepton: {enum: [e, mu, tau]}
      analyses: {$ref: "#/$defs/names"}
      histograms: {type: array, items: {type: string, pattern: "^/[^/]+/.+"}}
      energy: {$ref: "#/$defs/positive"}
      cut: {$ref: "#/$defs/cut"}
      enhance: {type: array, minItems: 1, items: {type: number, minimum: 0}}
      for_merging: {type: boolean}
      colour: {enum: [leading, full]}
      scale_factors: {$ref: "#/$defs/factors"}
      renormalisation_factors: {$ref: "#/$defs/factors"}
      band_as_weights: {type: boolean}
      peer: {enum: [pythia, vincia]}
      peer_events: {$ref: "#/$defs/counts"}

  source:
    type: [string, object]
    minLength: 1
    additionalProperties: false
    properties:
      path: {type: string, minLength: 1}
      url: {type: string, pattern: "^https?://"}
      zenodo: {$ref: "#/$defs/count"}
      jets: {type: array, minItems: 1, items: {$ref: "#/$defs/jets"}}
      group: {type: string, minLength: 1}
      group_pattern: {type: string}
      cross_section: {$ref: "#/$defs/positive"}
      checksum: {type: string}
      title: {type: string}
      files: {$ref: "#/$defs/names"}
