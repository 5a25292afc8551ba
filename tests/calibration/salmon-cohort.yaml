# The three ways in which rivers share parameters, with bounds that the yearly ones come near.
# The numbers only give the simulated data their layout. No prior depends on them.
fishway: 1
title: Calibration of salmon-cohort (simulated data)
vars: {replicates: 400}

stages:
  abundance:
    use: read
    with:
      text: |
        river,year,fry,small_parr,large_parr,returns_1sw,returns_2sw
        north,2001,80,,,,
        north,2002,105,27,,,
        north,2003,62,29,6.1,,
        north,2004,91,,9.0,,
        north,2005,,24,4.4,2300,
        north,2006,,,7.7,1500,1050
        north,2007,,,,2100,880
        north,2008,,,,,1130
        south,2002,60,,,,
        south,2003,75,22,,,
        south,2004,52,25,5.0,,
        south,2005,,19,6.5,,
        south,2006,,,4.1,900,
        south,2007,,,,1100,600
  rivers:
    use: read
    with: {text: "river,habitat,fry_cv\nnorth,10000,0.2\nsouth,6000,0.3\n"}
  fit:
    use: salmon-cohort
    in: {abundance: abundance, rivers: rivers}
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
      priors:
        log_fry: normal(4, 1) > 3.5
        marine_mortality: uniform(2.5, 4.5)
        fry_survival: beta(8, 12)
        parr_survival: beta(12, 8)
        sigma: lognormal(-1.2, 0.5)
    cases:
      variant:
        separate: {}
        offset: {marine_survival: offset, priors: {marine_offset: "normal(0, 0.4)"}}
        shared: {marine_survival: shared, smolting: shared}
