# Two shapes of curve. The priors are those of a stock that the catches do not empty, since a
# simulated stock that collapses has no finite index. The indices only give the data their layout.
fishway: 1
title: Calibration of production (simulated data)
vars: {replicates: 500}

stages:
  catch:
    use: read
    with:
      text: "year,catch\n2011,900\n2012,1500\n2013,1900\n2014,2000\n2015,1800\n2016,1400\n2017,800\n2018,500\n"
  index:
    use: read
    with:
      text: |
        year,series,index,cv
        2011,fleet,19,
        2012,fleet,18,
        2013,fleet,17,
        2014,fleet,15,
        2016,fleet,14,
        2014,survey,16,0.2
        2016,survey,13,0.1
        2018,survey,16,0.2
        2019,survey,17,0.3
  fit:
    use: production
    in: {catch: catch, index: index}
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      calibrate: $replicates
      chains: 1
      warmup: 300
      draws: 400
      priors:
        r: lognormal(-0.9, 0.3)
        k: lognormal(10.2, 0.2)
        depletion: lognormal(-0.1, 0.1)
        process_sd: lognormal(-2.7, 0.3)
        q: lognormal(-7, 0.5)
    cases:
      variant:
        schaefer: {}
        fox: {bmsy_k: 0.37}
