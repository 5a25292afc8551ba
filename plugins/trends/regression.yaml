figures:
  - title: The pairs and the fitted line
    table: fitted
    x: x
    x_label: X
    y_label: Y
    layers:
    - {table: curve, y: fitted, mark: [ribbon, lines], label: Fitted}
    - {y: y, label: Observed}

example:
  stages:
    smolts:
      use: read
      with:
        text: |
          predators,percent_eaten
          20000,4
          55000,9
          140000,11
          310000,18
    predation:
      use: regression
      in: smolts
      columns: {x: predators, y: percent_eaten}
      with: {log_x: true}
