# The seven population models that Chaput & Douglas 2022 (DFO CSAS Research Document 2022/029,
# Table 4.1) compare for striped bass. Use it as a pattern for comparing variants of your own: what
# they share goes under `with`, and what differs under `cases`.
fishway: 1
title: Striped bass, seven population models
seed: 2022
headline: [comparison]          # what a run prints at its end, and the report puts first
vars:
  draws: 3000                   # from each of four chains
  delta: normal(1, 31.62) > 0   # mortality from egg to young at low density
  k: normal(100000, 3162000) > 100000   # most young; the counts say little, so this matters

stages:
  at_age:
    use: read
    with:
      path: ../data/striped-bass/spawners-at-age.csv
      source: Chaput & Douglas 2022, Table A3.2
  life_history:
    use: read
    with:
      path: ../data/striped-bass/life-history.csv
      source: Chaput & Douglas 2022, Table A3.3

  fit:
    title: Population models
    use: life-cycle
    in: {numbers: at_age, life_history: life_history}
    columns: {number: spawners}
    with:
      years: [1996, 2019]
      fecundity: 83000          # eggs per kg of female
      survival_ages: [3, 4, 5, 6, 7, 8]
      spawning_ages: [3, 4, 5, 6]
      fit_ages: [3, 8]
      totals_from: 2008
      project: 5
      draws: $draws
      priors:                   # a case's priors replace those of the same name
        spawning[3]: beta(4, 12)
        spawning[4]: beta(3, 3)
        spawning[5]: beta(5, 2)
        spawning[6]: beta(4, 1)
    cases:
      model:
        1:                      # tight priors, and one survival for all ages
          early_ages: [0, 1, 2]
          initial_recruits: first
          survival_ages: [3]
          priors:
            <<: &tight          # named here, and used again in models 2 and 3
              delta: $delta
              k: $k
              early_survival[0]: beta(139, 861)
              early_survival[1]: beta(440, 560)
              early_survival[2]: beta(638, 362)
              spawning[3]: beta(270, 730)
              spawning[4]: beta(630, 370)
              spawning[5]: beta(855, 145)
              spawning[6]: beta(900, 100)
            survival: beta(720, 280)
        2:                      # survival that rises with age
          early_ages: [0, 1, 2]
          initial_recruits: first
          priors:
            <<: *tight
            survival[3]: beta(72, 28)
            survival[4]: beta(75, 25)
            survival[5]: beta(80, 20)
            survival[6]: beta(85, 15)
            survival[7]: beta(90, 10)
            survival[8]: beta(95, 5)
        3:                      # survival left to the data, under the default beta(6, 4)
          early_ages: [0, 1, 2]
          initial_recruits: first
          priors: *tight
        4:                      # looser priors throughout
          early_ages: [0, 1, 2]
          initial_recruits: first
          priors:
            delta: $delta
            k: $k
            early_survival[0]: beta(14, 86)
            early_survival[1]: beta(44, 56)
            early_survival[2]: beta(64, 36)
        5:                      # one survival from age 0 to age 3
          early_ages: [0]
          priors: {delta: $delta, k: $k, early_survival: "beta(5, 45)"}
        6:                      # the curve gives recruits at age 3 directly
          priors: {delta: $delta, k: $k}
        7:                      # no ceiling on recruits
          recruitment: power
          priors: {alpha: "beta(1, 1)", beta: "gamma(6, 4)"}

  comparison:
    title: Fit of each model. A lower WAIC is better, and a few units are no real difference
    use: sql
    in: {diagnostics: fit.diagnostics}
    with:
      query: >
        SELECT model, deviance, waic, p_waic, max(rhat) AS worst_rhat, divergences,
        waic - (SELECT min(waic) FROM diagnostics) AS waic_above_best
        FROM diagnostics GROUP BY model, deviance, waic, p_waic, divergences

  report:                       # writes report.html, on every stage above
    use: report
