# A template for a stock whose spawners have been estimated at each age, year after year: from those
# numbers to reference points, status and catch options. They must be numbers in the population, and
# not the catch at age or an index. Its data are SIMULATED; see ../data/numbers-to-advice/README.md.
#
# To adapt it, set each value that is marked EDIT. `fishway describe STAGE` lists a stage's inputs
# and parameters.
fishway: 1
title: From numbers at age to advice, on simulated data  # EDIT: your stock's name
headline: [status, outlook]     # what a run prints at its end, and the report puts first

stages:
  numbers:                      # year, age, number. The first year needs a number for every age
    use: read
    with:
      path: ../data/numbers-to-advice/numbers.csv       # EDIT: your file
      source: Simulated                                 # EDIT: where it came from
  life_history:                 # age, length, its sd, weight, prop_female. The last age is a plus group
    use: read
    with:
      path: ../data/numbers-to-advice/life-history.csv  # EDIT: your file
      source: Simulated                                 # EDIT: where it came from

  fit:
    title: Population model
    use: life-cycle
    in: {numbers: numbers, life_history: life_history}
    with:
      fecundity: 50000          # EDIT: eggs per kg of female
      start: estimated          # the first counts have errors, like the rest
      spawning_ages: [2, 3]     # EDIT: the youngest age, and the first at which every fish spawns
      fit_ages: [2, 6]          # EDIT: the first and last ages that are well counted in every year
      priors:                   # always with a standard deviation, never a precision
        alpha: lognormal(-9, 2) # EDIT: recruits per egg at low density; here roughly 1 in 8,000
        # If your counts only rise, this prior decides every reference point in fish.
        k: lognormal(12, 2)     # EDIT: the most recruits; here roughly 160,000
        survival: beta(2, 2)
        spawning[2]: beta(2, 2) # EDIT: the share that spawns, for each of `spawning_ages`
        spawning[3]: 1          # EDIT: a number fixes the share
        # These three suit most stocks. Without them, the intervals are far too narrow.
        sigma_recruits: normal(0, 1)    # strong and weak cohorts
        rho: normal(0.3, 0.3)           # runs of them
        sigma_year: normal(0, 0.5)      # the error of a year's total, which all its ages share

  retention:
    title: Share of each age that may be kept
    use: selectivity
    in: life_history
    with:
      min_length: 40 cm         # EDIT: the shortest fish that a fishery may keep
      # If your file has no sd of length, give it as a share of the length, as in
      # cv: 0.08

  reference_points:
    title: Reference points
    use: equilibrium
    in: {schedule: fit.schedule, selectivity: retention}
    with:
      f_max: 50                 # the size limit spares young spawners, so the search must reach far
      # EDIT: the fitted survival is taken to be that without fishing, since this stock was closed.
      # For a fished stock, give natural survival from tags or from `natural-mortality`, as in
      # survival: beta(80, 20)
      # survival_draws: shared

  status:
    title: Spawners against the limit (lrp) and upper (usr) reference points
    use: stock-status
    in: {abundance: fit.population, reference: reference_points.draws}
    with: {lrp_point: bmsy40, usr_point: bmsy80}    # 40% and 80% of the biomass at MSY

  # The options start in the last year of the data. If that year's fishery is over, give what it took
  # as `current_yield` or `current_catch`.
  outlook:
    title: Catch options
    use: project
    in: {state: fit.state, schedule: reference_points.schedule, reference: reference_points.draws}
    with:
      lrp_point: bmsy40
      usr_point: bmsy80
      years: 10
      yield: [0, 20000, 40000]  # EDIT: kg a year; or `catch`, in fish

  report:                       # writes report.html, on every stage above
    use: report
