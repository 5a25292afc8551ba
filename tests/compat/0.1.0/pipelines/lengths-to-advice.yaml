# A template for a new stock: from a table of sampled fish and yearly totals to reference points
# and status. Its data are SIMULATED; ../data/lengths-to-advice/README.md gives the true values.
#
# To adapt it: copy this file, point the two `read` stages at your own files, set `vars`, and go
# through each line marked EDIT. `fishway describe STAGE` lists a stage's inputs and parameters.
fishway: 1
title: From lengths to advice, on simulated data
seed: 1
headline: [status]              # what a run prints at its end, and the report puts first
vars:                           # EDIT; or change one for a run with, say, --set min_length=35
  youngest: 2                   # first age in the samples
  mature: 3                     # first age at which every fish spawns, and so is counted
  oldest: 8                     # the plus group: this age and all older
  last_true_age: 7              # oldest - 1
  fecundity: 50000              # eggs per kg of female
  prop_female: 0.5              # among spawners
  min_length: 40                # shortest fish that a fishery may keep, cm

stages:
  # 1. Data. Paths are relative to this file. A header such as `length (mm)` gives the unit, and
  # Fishway converts it. The stages below use the column names given here.
  fish:                         # a row for each spawner measured: year, length, weight, age
    use: read                   # weight and age are empty for most
    with:
      path: ../data/lengths-to-advice/fish.csv                # EDIT
      source: Simulated
  totals:                       # year, total, sd: all spawners, as from a survey or mark-recapture
    use: read
    with:
      path: ../data/lengths-to-advice/totals.csv              # EDIT
      source: Simulated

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

  # 5. The population. The model starts from the first year's numbers, so that year needs every age.
  fit:
    title: Population model
    use: life-cycle
    in: {numbers: numbers.at_age, life_history: life_history}
    with:
      fecundity: $fecundity
      spawning_ages: [$youngest, $mature]   # first age of each block with one share that spawns
      fit_ages: [$youngest, 6]  # EDIT: older fish are too few to age well
      priors:                   # EDIT; always with a standard deviation, never a precision
        alpha: lognormal(-9, 2) # recruits per egg at low density: about 1 in 8,000, very roughly
        # The most recruits. These counts level off, so they fix it. If yours only rise, this prior
        # decides every reference point in fish.
        k: lognormal(12, 2)
        survival: beta(2, 2)
        spawning[2]: beta(2, 2) # one for each age in spawning_ages
        spawning[3]: 1          # a number fixes it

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
    # EDIT: this takes the fitted survival to be that without fishing, as it is for this stock,
    # which was closed throughout. For a fished stock, give natural survival from tags or from
    # `natural-mortality`, as in
    #   with: {survival: "beta(80, 20)"}

  # 7. Status, in two ways.
  spawners:
    title: Spawners, with 90% limits
    use: sql
    in: {totals: totals}
    with:
      query: >
        SELECT year, total AS estimate,
        total * exp(-1.645 * sd / total) AS lower, total * exp(1.645 * sd / total) AS upper
        FROM totals
  status:
    title: Spawners against the limit (lrp) and upper (usr) reference points
    use: stock-status
    in: {abundance: spawners, reference: reference_points}
  light:
    title: Spawners against their own history
    # Needs no model, and says only how a year compares with the others.
    use: traffic-light
    in: totals
    columns: {value: total}

  report:                       # writes report.html, on every stage above
    use: report
