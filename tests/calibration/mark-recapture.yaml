# Both models, with three strata, a count, a site that is not pooled, and lost tags.
# The numbers only give the simulated data their layout. No prior depends on them.
fishway: 1
title: Calibration of mark-recapture (simulated data)
vars: {replicates: 400}

stages:
  tags:
    use: read
    with:
      text: |
        year,site,tags
        2001,estuary,300
        2002,estuary,200
        2001,north_trap,100
  catches:
    use: read
    with:
      text: |
        year,site,catch
        2001,north_trap,200
        2002,north_trap,260
        2001,south_trap,150
        2002,south_trap,170
        2001,west_seine,90
        2001,north_barrier,300
        2002,north_barrier,340
  recaptures:
    use: read
    with:
      text: |
        year,tag_site,site,recaptures
        2001,estuary,north_trap,21
        2002,estuary,north_trap,15
        2001,estuary,south_trap,12
        2002,estuary,south_trap,9
        2001,estuary,west_seine,7
        2001,north_trap,south_trap,3
        2001,north_trap,west_seine,
  sites:
    use: read
    with:
      text: |
        site,stratum,role,pooled,tag_loss
        estuary,north,tagging,true,false
        north_trap,north,recapture,true,false
        north_barrier,north,count,true,false
        south_trap,south,recapture,true,false
        west_seine,west,recapture,false,true
  strata:
    use: read
    with: {text: "stratum,min_returns,max_returns\nnorth,500,3000\nsouth,300,2000\nwest,200,1500\n"}
  retention:
    use: read
    with: {text: "year,retained,lost\n2001,16,4\n"}
  fit:
    use: mark-recapture
    in: {tags: tags, catches: catches, recaptures: recaptures, sites: sites, strata: strata, retention: retention}
    publish: [estimates, sensitivity, predictive, calibration]
    with:
      tag_survival: 0.9
      calibrate: $replicates
      chains: 1
      warmup: 200
      draws: 400
      priors:
        efficiency: beta(4, 16)
        efficiency_mean: beta(4, 16)
        movement: beta(4, 2)
        movement_mean: beta(6, 3)
        dispersion: beta(2, 30)
    cases:
      model:
        hierarchical: {}
        annual: {model: annual}
