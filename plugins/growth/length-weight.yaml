figures:
  - title: Weight against length
    table: fitted
    x: length
    layers:
    - {y: weight, label: Observed}
    - {table: curve, y: fitted, mark: lines, label: Fitted}
  - title: Residuals
    table: fitted
    x: length
    y: residual
    layers:
    - {mark: points}
    - {mark: hline, at: 0}

example:
  stages:
    fish:  # made up
      use: read
      with:
        text: |
          length (mm),weight (g)
          182,71
          295,322
          384,655
          467,1270
          536,1790
    weight:
      use: length-weight
      in: fish
