# Survival of Atlantic salmon in their first year at sea, from juvenile surveys and adult returns,
# after Chaput 2022 (DFO CSAS Research Document 2022/030).
#
# The abundances are SIMULATED, and say nothing about the Miramichi: the paper shows its own only
# as figures. To adapt the pipeline, point the two `read` stages at your own files.
fishway: 1
title: Marine survival of salmon in two rivers (simulated data)

headline: [cohort]              # what a run prints at its end, and the report puts first
stages:
  abundance:                    # river, year, fry, small_parr, large_parr, returns_1sw, returns_2sw
    use: read
    with:
      path: ../data/salmon-cohort/abundance-simulated.csv
      source: Simulated under model 1 of Chaput 2022
  rivers:                       # river, habitat (units of 100 m²), fry_cv
    use: read
    with:
      path: ../data/salmon-cohort/rivers.csv
      source: Chaput 2022, "Data" and "Likelihoods and priors"

  cohort:
    title: Cohort model
    use: salmon-cohort
    in: {abundance: abundance, rivers: rivers}
    with:
      chains: 4
      warmup: 500
      draws: 1000
      priors:
        # At least 2.7 fry per 100 m², as in the paper. Drop the bound for a poorer river.
        log_fry: normal(2, 10) > 1
    cases:                      # the paper's models 1 to 3; compare `waic` in cohort/diagnostics
      variant:
        independent: {marine_survival: separate, smolting: separate}
        offset: {marine_survival: offset, smolting: separate}   # the rivers' good years coincide
        shared: {marine_survival: shared, smolting: shared}     # and so do their levels

  report:                       # writes report.html, on every stage above
    use: report
