fishway: 1
title: Striped bass, with variable recruitment and a yearly error
vars: {chains: 4, draws: 1000, publish: draws}
stages:
  at_age: {use: read, with: {path: ../../../data/striped-bass/spawners-at-age.csv}}
  life_history: {use: read, with: {path: ../../../data/striped-bass/life-history.csv}}
  fit:
    use: life-cycle
    in: {numbers: at_age, life_history: life_history}
    columns: {number: spawners}
    publish: [$publish]
    with:
      years: [1996, 2019]
      fecundity: 83000
      early_ages: [0]
      survival_ages: [3, 4, 5, 6, 7, 8]
      spawning_ages: [3, 4, 5, 6]
      fit_ages: [3, 8]
      start: estimated
      target_accept: 0.93
      chains: $chains
      draws: $draws
      priors:
        delta: normal(1, 31.62) > 0
        k: normal(100000, 3162000) > 100000
        early_survival: beta(5, 45)
        spawning[3]: beta(4, 12)
        spawning[4]: beta(3, 3)
        spawning[5]: beta(5, 2)
        spawning[6]: beta(4, 1)
        sigma_recruits: normal(0, 1)
        rho: normal(0.3, 0.3)
        sigma_year: normal(0, 0.5)
