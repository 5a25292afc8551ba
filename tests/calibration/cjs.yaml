# Fixed levels, random years and covariates, with a late release and an array that was absent.
# The numbers only give the simulated data their layout. No prior depends on them.
fishway: 1
title: Calibration of cjs (simulated data)
vars: {replicates: 600}

stages:
  histories:
    use: read
    with:
      types: {history: text}
      text: |
        year,length,history,count
        2001,13,1110,15
        2001,15,1001,15
        2001,17,0101,10
        2002,14,11.1,20
        2002,16,10.0,20
        2003,13,1011,15
        2003,17,1100,20
  fit:
    use: cjs
    in: histories
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      method: bayes
      occasions: [release, tide, bay, strait]
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
    cases:
      variant:
        by-occasion:
          survival: {legs: {per: [occasion], prior: "beta(4, 2)"}, last: {at: [strait], prior: 1}}
        random-years:
          survival: {all: {per: [occasion], random: [year], shared_sd: true, prior: "normal(1, 0.7)", sd: "uniform(0, 1)"}}
          detection: {all: {random: [year], prior: "beta(6, 3)", sd: "normal(0, 0.5)"}}
        covariates:
          survival: {all: {prior: "normal(1, 0.7)"}}
          detection: {all: {per: [occasion], prior: "uniform(0.3, 0.95)"}}
          effects:
            size: {rate: survival, x: [length], per: [year], sd: "lognormal(-1.2, 0.4)"}
            heard: {rate: detection, x: [length], at: [tide], sd: 0.3}
