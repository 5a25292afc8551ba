# Each curve under each error.
# The numbers only give the simulated data their layout. No prior depends on them.
fishway: 1
title: Calibration of von-bertalanffy (simulated data)
vars: {replicates: 1000}

stages:
  fish:
    use: read
    with:
      text: |
        age,n,length (cm),sd (cm)
        1,3,20,2
        2,6,31,3
        3,4,38,3
        4.5,1,47,
        6,3,52,4
        9,2,57,5
  fit:
    use: von-bertalanffy
    in: fish
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      method: bayes
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
      priors: {linf: "lognormal(4.1, 0.3)"}
    cases:
      curve:
        von-bertalanffy: {priors: {k: "gamma(9, 30)", t0: "normal(-0.5, 0.7)"}}
        gompertz: {curve: gompertz, priors: {g: "lognormal(-0.9, 0.3)", ti: "normal(1.5, 0.7)"}}
        logistic: {curve: logistic, priors: {g: "uniform(0.3, 1)", ti: "normal(2, 0.7)"}}
      error:
        lognormal: {priors: {sigma: "uniform(0.03, 0.3)"}}
        normal: {error: normal, priors: {sigma: "lognormal(0.7, 0.4)"}}
