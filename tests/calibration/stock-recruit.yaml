# Each curve. A wide prior of alpha is sampled through a change of variable, and a narrow one is not.
# The numbers only give the simulated data their layout. No prior depends on them.
fishway: 1
title: Calibration of stock-recruit (simulated data)
vars: {replicates: 1000}

stages:
  series:
    use: read
    with:
      text: |
        year,spawners,recruits
        2011,200,
        2012,450,710
        2013,900,1050
        2014,1500,1700
        2015,2400,1850
        2016,700,1250
        2017,3000,1400
        2018,,1100
  fit:
    use: stock-recruit
    in: series
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      method: bayes
      lag: 1
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
      priors: {alpha: "lognormal(1, 0.8)", sigma: "uniform(0.2, 1)"}
    cases:
      variant:
        beverton-holt: {priors: {beta: "lognormal(-7, 1)"}}
        narrow-alpha: {lag: 0, priors: {alpha: "uniform(2, 6)", beta: "lognormal(-7, 1)"}}
        ricker: {curve: ricker, priors: {beta: "gamma(3, 4000)"}}
        hockey-stick: {curve: hockey-stick, priors: {beta: "lognormal(-7, 0.5)"}}
        power: {curve: power, priors: {beta: "uniform(0.2, 1)"}}
        proportional: {curve: proportional}
