figures:
  - title: Estimates over their keys
    table: plotted
    where: {at: "*"}
    x: at
    x_label: Key
    y_label: Estimate
    colour: others
    panels: panel
    free: [x, y]
    mark: [ribbon, lines]
  - title: The other estimates
    table: plotted
    where: {label: "*"}
    x: label
    x_label: Key
    y_label: Estimate
    colour: others
    panels: panel
    free: [x, y]
  - title: Observed against predicted
    table: predictive
    x: estimate
    x_label: Predicted
    y_label: Observed
    panels: series
    free: [x, y]
    layers:
    - {y: estimate, mark: lines, label: Equal}
    - {y: observed, mark: points, label: Observed}

example:
  stages:
    tags:  # made up
      use: read
      with:
        text: |
          year,marked,recaptured
          2021,120,9
          2022,80,14
          2023,15,0
          2024,200,23
    rates:
      use: bugs
      in: {tags: tags}
      with:
        indices: {year: Y}
        monitor: [p, sigma]
        code: |
          model {
            for (y in 1:Y) {
              recaptured[y] ~ dbin(p[y], marked[y])
              logit(p[y]) <- level[y]
              level[y] ~ dnorm(mu, pow(sigma, -2))
            }
            mu ~ dnorm(0, 0.25)
            sigma ~ dnorm(0, 1) T(0,)
          }
