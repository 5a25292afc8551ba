fishway: 1
title: Salmon cohorts, rivers independent (simulated data)
vars: {chains: 4, draws: 1000}
stages:
  abundance: {use: read, with: {path: ../../../data/salmon-cohort/abundance-simulated.csv}}
  rivers: {use: read, with: {path: ../../../data/salmon-cohort/rivers.csv}}
  fit:
    use: salmon-cohort
    in: {abundance: abundance, rivers: rivers}
    publish: [draws]
    with:
      chains: $chains
      warmup: 500
      draws: $draws
      priors:
        log_fry: normal(2, 10) > 1
