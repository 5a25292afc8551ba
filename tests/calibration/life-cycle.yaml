# Each curve, with blocks of ages, early survival, totals, and both ways to start and end.
# Then deviations, a yearly error and estimated starting numbers, apart and together.
# The counts that start the population are given. The others only lay out the simulated data.
fishway: 1
title: Calibration of life-cycle (simulated data)
vars: {replicates: 600}

stages:
  counts:
    use: read
    with:
      text: |
        year,2,3,4
        2001,100,60,50
        2002,140,70,70
        2003,160,100,80
        2004,180,120,110
        2005,210,130,140
        2006,230,,170
        2007,260,170,190
        2008,280,190,220
        2009,300,200,250
  numbers:
    use: reshape
    in: counts
    with: {to: long, keep: [year], names: age, values: number}
  totals:                       # counted apart: a sum over ages would not have an error of its own
    use: read
    with: {text: "year,number\n2007,600\n2008,710\n2009,740\n"}
  life_history:
    use: read
    with: {text: "age,weight (kg),prop_female\n2,0.5,0.3\n3,1,0.5\n4,2,0.5\n"}
  fit:
    use: life-cycle
    in: {numbers: numbers, life_history: life_history, totals: totals}
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      fecundity: 1000
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
      priors: {spawning: "beta(6, 3)", sigma: "uniform(0.1, 0.6)"}
    cases:
      variant:
        beverton-holt:
          totals_from: 2007
          early_ages: [0, 1]
          survival_ages: [2, 3]
          spawning_ages: [2, 3]
          priors: {delta: "normal(3.5, 0.5) > 0", k: "lognormal(8, 0.7)", early_survival: "beta(8, 12)"}
        ricker:
          totals_from: 2007
          recruitment: ricker
          plus_group: false
          initial_recruits: first
          priors: {alpha: "lognormal(-5.5, 0.4)", k: "lognormal(6.5, 0.5)"}
        power:
          totals_from: 2007
          recruitment: power
          lag: 1
          early_ages: [0]
          priors: {alpha: "gamma(6, 6)", beta: "uniform(0.4, 0.7)", early_survival: "beta(8, 12)"}
        deviations:
          totals_from: 2007
          recruitment: ricker
          priors: {alpha: "lognormal(-5.5, 0.4)", k: "lognormal(6.5, 0.5)",
            sigma_recruits: "uniform(0.1, 0.8)", rho: "uniform(-0.9, 0.9)"}
        year-error:
          start: estimated
          recruitment: power
          plus_group: false
          fit_ages: [3, 4]
          priors: {alpha: "gamma(6, 15)", beta: "uniform(0.4, 0.7)", sigma_year: "normal(0, 0.4)"}
        everything:
          start: estimated
          early_ages: [0]
          spawning_ages: [2, 3]
          priors: {alpha: "lognormal(-4.5, 0.7)", k: "lognormal(7.5, 0.7)", early_survival: "beta(8, 12)",
            sigma: "normal(0, 0.3)", sigma_recruits: "normal(0, 0.6)", rho: "normal(0.3, 0.5)",
            sigma_year: "normal(0, 0.3)"}
