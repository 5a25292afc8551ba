# A template for a new stock: from a table of sampled fish and yearly totals to reference points,
# status and catch options. Its data are SIMULATED; ../data/simulated-stock/README.md gives the truth.
#
# To adapt it: copy this file, and set each value that is marked EDIT. `fishway describe STAGE` lists
# a stage's inputs and parameters.
fishway: 1
title: From lengths to advice, on simulated data  # EDIT: your stock's name
seed: 1
headline: [status, outlook]     # what a run prints at its end, and the report puts first
vars:                           # change one for a run with, say, --set min_length=35
  youngest: 2                   # EDIT: first age in the samples
  mature: 3                     # EDIT: first age at which every fish spawns, and so is counted
  oldest: 8                     # EDIT: the plus group, which is this age and all older
  last_true_age: 7              # EDIT: oldest - 1
  fecundity: 50000              # EDIT: eggs per kg of female
  prop_female: 0.5              # EDIT: among spawners
  min_length: 40                # EDIT: shortest fish that a fishery may keep, cm
  lrp_point: bmsy40             # the limit reference point: 40% of the biomass at MSY
  usr_point: bmsy80             # the upper stock reference: 80% of it

stages:
  # 1. Data. Paths are relative to this file. A header such as `length (mm)` gives the unit, and
  # Fishway converts it. The stages below use the column names given here.
  fish:                         # a row for each spawner measured: year, length, weight, age
    use: read                   # weight and age are empty for most
    with:
      path: ../data/simulated-stock/fish.csv    # EDIT: your file
      source: Simulated                         # EDIT: where it came from
  totals:                       # year, total, sd: all spawners, as from a survey or mark-recapture
    use: read
    with:
      path: ../data/simulated-stock/totals.csv  # EDIT: your file
      source: Simulated                         # EDIT: where it came from

  # 2. The fish, over all years.
  growth:
    title: Length at age
    # The aged fish must be picked at random. Ageing so many from each length bin suits the key
    # below, but biases this curve.
    use: von-bertalanffy
    in: fish
    with:
      ages: [$youngest, $oldest]
  weight:
    title: Weight from length
    use: length-weight
    in: {fish: fish, at: growth.at_age}
  life_history:
    title: Length, weight and sex ratio at age
    # The weight is that of a fish of the mean length, a little below the mean weight. The plus
    # group gets the size of its first age, so choose one by which growth has slowed.
    use: sql
    in: {sizes: weight.predicted}
    with:
      query: >
        SELECT age, length, sd, mean_weight AS weight, $prop_female AS prop_female FROM sizes

  # 3. Numbers at age. Each year has its own key, because strong and weak cohorts change the ages
  # found at a length.
  aged:
    use: sql
    in: {fish: fish}
    with: {query: SELECT * FROM fish WHERE age IS NOT NULL}
    publish: false
  key:
    title: Age-length keys
    use: age-length-key
    in: {aged: aged}
    by: [year]
    with:
      width: 2                  # EDIT: cm; some 20 bins over the lengths caught
      lengths: [20, 84]         # EDIT: cm; cover every fish measured
      plus_age: $oldest
  numbers:
    title: Spawners at age
    use: apply-key
    in: {key: key, lengths: fish, total: totals}
    by: [year]

  # 4. Total mortality with no model: a check on the survival that `fit` finds, exp(-z).
  decline:
    title: Decline of each cohort
    use: cohort-decline
    in: numbers.at_age
    with:
      ages: [$mature, $last_true_age]   # all counted, and no plus group
      min_points: 5             # EDIT: here, only cohorts seen at all five ages

  # 5. The population. The first year needs a number for every age.
  fit:
    title: Population model
    use: life-cycle
    in: {numbers: numbers.at_age, life_history: life_history}
    with:
      fecundity: $fecundity
      start: estimated          # the first counts have errors, like the rest
      spawning_ages: [$youngest, $mature]   # first age of each block with one share that spawns
      fit_ages: [$youngest, 6]  # EDIT: the last age with enough aged fish in every year
      priors:                   # always with a standard deviation, never a precision
        alpha: lognormal(-9, 2) # EDIT: recruits per egg at low density; here roughly 1 in 8,000
        # These counts level off, which tells the model the most recruits, k. If yours only rise,
        # this prior decides every reference point in fish.
        k: lognormal(12, 2)     # EDIT: here roughly 160,000
        survival: beta(2, 2)
        spawning[2]: beta(2, 2) # EDIT: the age in brackets is `youngest`
        spawning[3]: 1          # EDIT: and this one is `mature`; a number fixes the share
        # These three suit most stocks. Without them, the intervals are far too narrow.
        sigma_recruits: normal(0, 1)    # strong and weak cohorts
        rho: normal(0.3, 0.3)           # runs of them
        sigma_year: normal(0, 0.5)      # the error of a year's total, which all its ages share

  # 6. Reference points.
  retention:
    title: Share of each age that may be kept
    use: selectivity
    in: life_history
    with: {min_length: $min_length}
  reference_points:
    title: Reference points
    use: equilibrium
    in: {schedule: fit.schedule, selectivity: retention}
    with:
      # The size limit spares most of the youngest spawners, so in a productive draw only a very
      # large F brings the stock down to its limit. A shorter search would leave those draws out.
      f_max: 50
      # EDIT: the fitted survival is taken to be that without fishing, as it is for this stock,
      # which was closed throughout. For a fished stock, give natural survival from tags or from
      # `natural-mortality`, as in
      # survival: beta(80, 20)
      # survival_draws: shared

  # 7. Status, in three ways: by the model, by the counts, and with no model at all.
  status:
    title: Spawners against the limit (lrp) and upper (usr) reference points
    use: stock-status
    in: {abundance: fit.population, reference: reference_points.draws}
    with:
      lrp_point: $lrp_point
      usr_point: $usr_point
  spawners:
    title: Spawners counted, with 90% limits
    use: sql
    in: {totals: totals}
    with:
      query: >
        SELECT year, total AS estimate,
        total * exp(-1.645 * sd / total) AS lower, total * exp(1.645 * sd / total) AS upper
        FROM totals
  counted:
    title: Spawners counted, against the same points
    use: stock-status
    in: {abundance: spawners, reference: reference_points.draws}
    with:
      lrp_point: $lrp_point
      usr_point: $usr_point
  light:
    title: Spawners against their own history
    # Says only how a year compares with the others.
    use: traffic-light
    in: totals
    columns: {value: total}

  # 8. The years ahead. The options start in the last year of the data. If that year's fishery is
  # over, give what it took as `current_yield` or `current_catch`.
  outlook:
    title: Catch options
    use: project
    in: {state: fit.state, schedule: reference_points.schedule, reference: reference_points.draws}
    with:
      lrp_point: $lrp_point
      usr_point: $usr_point
      years: 10
      yield: [0, 20000, 40000, 60000]   # EDIT: kg a year; or `catch`, in fish
      rule: [0.3]               # EDIT: F in the healthy zone, which falls to 0 at the limit
      assessment_sd: 0.2        # EDIT: log error of the yearly estimate that the rule acts on
      max_risk: 0.05            # EDIT: the accepted chance of ending below the limit

  report:                       # writes report.html, on every stage above
    use: report
