figures:
  - title: Spawning potential against fishing
    x: f
    x_label: 'Fishing mortality, F'
    y_label: 'Spawning potential ratio, SPR'
    free: []
    layers:
    - {table: curve, where: {quantity: spr}, mark: [ribbon, lines], label: 'SPR, with its interval'}
    - {table: status, y: target, mark: hline, label: Target}
    - {table: status, y: spr, mark: [intervals, points], label: At the current F}
  - title: Yield per recruit against fishing
    x: f
    x_label: 'Fishing mortality, F'
    y_label: Yield per recruit
    free: []
    layers:
    - {table: curve, where: {quantity: yield}, mark: [ribbon, lines], label: 'Yield, with its interval'}
    - {table: status, y: yield, mark: points, label: At the current F}
  - title: Share of each age that may be kept
    table: at_age
    x: age
    y: kept
    y_label: Share kept
    layers:
    - {mark: hline, at: 0}
    - {mark: [lines, points]}

example:
  stages:
    growth:  # all made up
      use: read
      with:
        text: |
          quantity,estimate,unit
          linf,62,cm
          k,0.25,per year
          t0,-0.4,years
          sigma,0.08,
    weight:
      use: read
      with:
        text: |
          quantity,estimate
          log_a,-11.9
          b,3.1
          sigma,0.1
    maturity:
      use: read
      with:
        text: |
          quantity,estimate,unit
          l50,41,cm
          slope,0.4,per cm
    advice:
      use: per-recruit
      in: {growth: growth, weight: weight, maturity: maturity}
      with: {m: "lognormal(-1.4, 0.3)", z: 0.55, min_length: 380 mm}
