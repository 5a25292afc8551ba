# Striped bass in the southern Gulf of St. Lawrence, with variable recruitment, uncertain reference
# points and a projection of catch options. The data are those of Chaput & Douglas 2022 (DFO CSAS
# Research Document 2022/029); striped-bass.yaml is that paper's assessment.
#
# This is not better advice than the paper's. The counts are fitted under four error models, whose
# reference points differ by far more than the interval of any one shows. One age-length key splits
# every year's count and smears the cohorts. That is probably why the fullest model trusts ages 6
# and 7 above the rest, and reads the high counts since 2015 as errors of their years.
fishway: 1
title: "Striped bass under four error models: a test of the paper's advice, not a replacement"
seed: 2022
headline: [status, outlook]     # what a run prints at its end, and the report puts first
vars:
  draws: 2000                   # from each of four chains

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

  # One error model, from the fit to the catch options

  fit:
    title: Recruitment noise and year error
    use: life-cycle
    in: {numbers: at_age, life_history: life_history}
    columns: {number: spawners}
    with:
      <<: &model
        years: [1996, 2019]
        fecundity: 83000        # eggs per kg of female
        early_ages: [0, 1, 2]
        fit_ages: [3, 8]
        survival_ages: [3, 4, 5, 6, 7, 8]
        spawning_ages: [3, 4, 5, 6]
        target_accept: 0.93
      start: estimated
      draws: $draws
      priors:
        <<: &priors             # those of the paper's model 4
          delta: normal(1, 31.62) > 0
          k: normal(100000, 3162000) > 100000
          early_survival[0]: beta(14, 86)
          early_survival[1]: beta(44, 56)
          early_survival[2]: beta(64, 36)
          spawning[3]: beta(4, 12)
          spawning[4]: beta(3, 3)
          spawning[5]: beta(5, 2)
          spawning[6]: beta(4, 1)
        sigma_recruits: normal(0, 1)    # recruits vary about the curve
        rho: normal(0.3, 0.3)           # and good years come in runs
        sigma_year: normal(0, 0.5)      # an error that all counts of a year share

  retention:
    title: Share of each age that an angler may keep
    use: selectivity
    in: life_history
    with: {cv: 0.088, min_length: 30, max_length: 150}

  points:
    title: Reference points
    use: equilibrium
    in: {schedule: fit.schedule, selectivity: retention}
    with: &tagging              # one survival from age 4, from acoustic tags
      survival: beta(82, 18)
      survival_from: 4
      survival_draws: shared

  status:
    title: Fitted spawners against the reference points
    use: stock-status
    in: {abundance: fit.population, reference: points.draws}
    with: {lrp_point: bmsy40}

  counted:
    title: Counted spawners against the reference points
    use: stock-status
    in: {abundance: spawners, reference: points.draws}
    columns: {estimate: median, lower: q05, upper: q95}
    with: {lrp_point: bmsy40}

  outlook:
    title: Catch options for the next ten years
    use: project
    in: {state: fit.state, schedule: points.schedule, reference: points.draws}
    with:
      lrp_point: bmsy40
      years: 10
      catch: [0, 50000, 75000, 100000]
      rule: [0.2]               # F in the healthy zone, falling to 0 at the limit
      assessment_sd: 0.4        # the error with which that rule sees the stock
      max_risk: 0.05

  # The same counts under three simpler error models. The two with no noise warn of patterns in
  # their residuals, as they should. The report sets `other_status` beside `status` by itself.

  other_fits:
    title: The three simpler error models
    use: life-cycle
    in: {numbers: at_age, life_history: life_history}
    columns: {number: spawners}
    with: {<<: *model, draws: 500, priors: *priors}
    cases:
      errors:                   # each adds to the one before, and `fit` to the last
        No noise, observed start: {start: observed}
        No noise, estimated start: {start: estimated}
        Recruitment noise:
          start: estimated
          draws: $draws         # this posterior has a long tail towards a low ceiling
          priors: {sigma_recruits: "normal(0, 1)", rho: "normal(0.3, 0.3)"}

  other_points:
    title: Reference points under the simpler error models
    use: equilibrium
    in: {schedule: other_fits.schedule, selectivity: retention}
    by: [errors]
    with: *tagging

  other_status:
    title: Fitted spawners under the simpler error models
    use: stock-status
    in: {abundance: other_fits.population, reference: other_points.draws}
    by: [errors]
    with: {lrp_point: bmsy40}

  other_counted:
    title: Counted spawners under the simpler error models
    use: stock-status
    in: {abundance: spawners, reference: other_points.draws}
    by: [errors]
    columns: {estimate: median, lower: q05, upper: q95}
    with: {lrp_point: bmsy40}

  comparison:                   # the report's table of the scenarios, as a file
    title: The four error models in 2019
    use: sql
    in:
      points: status.estimates
      status: status.status
      other_points: other_status.estimates
      other_status: other_status.status
    with:
      query: >
        WITH years AS (
          SELECT errors, year, estimate, p_critical, p_cautious, p_healthy FROM other_status
          UNION ALL SELECT 'Recruitment noise and year error', year, estimate, p_critical,
          p_cautious, p_healthy FROM status),
        bounds AS (
          SELECT errors, quantity, estimate, lower, upper FROM other_points
          WHERE quantity IN ('lrp', 'usr')
          UNION ALL SELECT 'Recruitment noise and year error', quantity, estimate, lower, upper
          FROM points WHERE quantity IN ('lrp', 'usr'))
        SELECT years.errors, l.estimate AS lrp, l.lower AS lrp_lower, l.upper AS lrp_upper,
        u.estimate AS usr, years.estimate AS fitted, p_critical, p_cautious, p_healthy
        FROM years JOIN bounds l ON l.errors = years.errors AND l.quantity = 'lrp'
        JOIN bounds u ON u.errors = years.errors AND u.quantity = 'usr'
        WHERE year = 2019 ORDER BY lrp DESC

  report:                       # writes report.html, on every stage above
    use: report
