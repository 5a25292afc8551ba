fishway: 1
title: Salmon parr at four electrofishing sites (simulated)

stages:
  passes:
    use: read
    with:
      path: passes-simulated.csv
      source: Simulated from 240, 150, 90 and 60 fish, with a chance of capture of 0.55 in each pass

  parr:
    use: removal
    in: passes
    by: [site]                  # one fit for each site, each cached on its own
    with:
      priors:
        p: beta(3, 3)           # crews seldom catch nearly none, or nearly all

  report:
    use: report
