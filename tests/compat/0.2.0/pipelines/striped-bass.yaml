# Reference points and status of striped bass in the southern Gulf of St. Lawrence, after
# Chaput & Douglas 2022 (DFO CSAS Research Document 2022/029).
#
# To adapt it: point the three `read` stages at your own files, then change what `fit` says of the
# species. `fishway describe life-cycle` lists a stage's inputs and parameters.
fishway: 1
title: Striped bass, southern Gulf of St. Lawrence
seed: 2022
headline: [status]              # what a run prints at its end, and the report puts first
vars:                           # change one for a run with, say, --set model=5
  model: 4                      # the scenario that the advice rests on
  strategy: open
  draws: 1000                   # from each of four chains

stages:
  # Paths are relative to this file.
  at_age:                       # year, age, spawners
    use: read
    with:
      path: ../data/striped-bass/spawners-at-age.csv
      source: Chaput & Douglas 2022, Table A3.2
  life_history:                 # age, length (cm), weight (kg), prop_female
    use: read
    with:
      path: ../data/striped-bass/life-history.csv
      source: Chaput & Douglas 2022, Table A3.3
  spawners:                     # year, and the median and limits of all spawners
    use: read
    with:
      path: ../data/striped-bass/spawners.csv
      source: Chaput & Douglas 2022, Table A3.1

  # Both fits warn that their residuals follow cohorts and years, which the paper's model leaves
  # out. striped-bass-advice.yaml shows how much that matters.
  fit:
    title: Population model
    # The paper's model has no noise in recruitment and no error shared within a year. These counts
    # show both, so the stage warns that its intervals are too narrow.
    use: life-cycle
    in: {numbers: at_age, life_history: life_history}
    columns: {number: spawners} # the stage's name for a column: the file's name for it
    with:
      years: [1996, 2019]       # a fishery removed the fish counted in 1994 and 1995
      fecundity: 83000          # eggs per kg of female
      survival_ages: [3, 4, 5, 6, 7, 8]   # one survival for each; 8 stands for 8 and older
      spawning_ages: [3, 4, 5, 6]
      fit_ages: [3, 8]          # older fish are too few to age well
      totals_from: 2008
      project: 5
      draws: $draws
      priors:                   # always with a standard deviation, never a precision
        delta: normal(1, 31.62) > 0
        # The counts only ever rise, so they set no ceiling. This prior and those of early
        # survival largely decide the capacity, and with it every reference point in fish or eggs.
        k: normal(100000, 3162000) > 100000
        spawning[3]: beta(4, 12)
        spawning[4]: beta(3, 3)
        spawning[5]: beta(5, 2)
        spawning[6]: beta(4, 1)
    cases:                      # one fit for each; a case's priors are added to those above
      model:
        4:                      # survival through each of ages 0, 1 and 2
          early_ages: [0, 1, 2]
          initial_recruits: first
          priors:
            early_survival[0]: beta(14, 86)
            early_survival[1]: beta(44, 56)
            early_survival[2]: beta(64, 36)
        5:                      # one survival from age 0 to age 3
          early_ages: [0]
          priors:
            early_survival: beta(5, 45)

  retention:
    title: Share of each age that an angler may keep
    use: selectivity
    in: life_history
    # The paper's tables weigh the catch at the start of the year. To weigh it in the season, add
    # length_weight: [-11.3428, 3.0027].
    with: {cv: 0.088}           # spread of length at age, Table 3.3
    cases:
      strategy:                 # size limits, cm
        open:    {min_length: 30, max_length: 150}
        slot:    {min_length: 47, max_length: 61}
        maximum: {min_length: 30, max_length: 65}

  reference_points:
    title: Reference points under each scenario
    use: equilibrium
    in: {schedule: fit.schedule, selectivity: retention}
    by: [model, strategy]       # one key from each input: all six pairs
    # As the paper's tables do. Leaving the oldest fish out of SPR overstates the F that a target
    # allows, so remove this line in a new assessment.
    with: {spr_plus_group: false}
    cases:
      mortality:                # survival without fishing: as fitted, or from acoustic tags
        fitted:  {}
        tagging: {survival: "beta(82, 18)", survival_from: 4}   # inside {}, quote a prior
      release:                  # deaths of fish that are caught and let go
        ignored: {release_mortality: 0}
        counted: {release_mortality: 0.09}

  advice:
    title: The scenario chosen for advice
    use: sql
    in: {points: reference_points}
    with:
      query: >
        SELECT * FROM points WHERE model = '$model' AND strategy = '$strategy'
        AND mortality = 'tagging' AND "release" = 'ignored'

  status:
    title: Spawners against the limit (lrp) and upper (usr) reference points, with 90% intervals
    use: stock-status
    in: {abundance: spawners, reference: advice}
    columns: {estimate: median, lower: q05, upper: q95}
    with: {recover_years: [1996, 2000]}

  recovery:
    title: Spawners against the recovery objectives of 2006
    use: stock-status
    in: {abundance: spawners}
    columns: {estimate: median, lower: q05, upper: q95}
    # The lower limit must reach 21,600 in 5 of 6 years, and then 31,200 in 3 of 6.
    with:
      objectives: [recovery limit, recovery target]   # these two are not the bounds of the zones
      lrp: 21600
      usr: 31200
      lrp_rule: [5, 6]
      usr_rule: [3, 6]
      rule_on: lower

  report:                       # writes report.html, on every stage above
    use: report
