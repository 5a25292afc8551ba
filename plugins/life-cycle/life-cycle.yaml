figures:
  - title: Spawners of all ages
    table: fitted
    x: year
    where: {quantity: spawners, age: ''}
    layers:
    - {mark: [ribbon, lines], where: {projected: false}, label: Fitted}
    - {mark: [ribbon, lines], where: {projected: true}, label: Projected}
  - title: Fitted and observed spawners at age
    table: residuals
    x: year
    y_label: Spawners
    where: {age: '*'}
    panels: age
    log: y
    layers:
    - {y: fitted, mark: lines, label: Fitted}
    - {y: observed, label: Observed}
  - title: Residuals at age
    table: residuals
    x: year
    y: residual
    where: {age: '*'}
    panels: age
    free: []
    layers:
    - {mark: bars}
    - {mark: hline, at: 0}
  - title: Survival at age
    x: age
    where: {quantity: survival}

example:
  stages:
    counts:  # made up
      use: read
      with:
        text: |
          year,1,2
          2001,100,40
          2002,170,90
          2003,260,130
          2004,310,260
          2005,480,330
          2006,450,470
          2007,560,510
          2008,520,640
    numbers:
      use: reshape
      in: counts
      with: {to: long, keep: [year], names: age, values: number}
    life_history:
      use: read
      with:
        text: |
          age,weight (kg),prop_female
          1,0.2,0.5
          2,0.5,0.5
    fit:
      use: life-cycle
      in: {numbers: numbers, life_history: life_history}
      with:
        fecundity: 10000
        priors:
          alpha: lognormal(-6, 1)
          k: lognormal(7, 1)
          spawning: 0.9
