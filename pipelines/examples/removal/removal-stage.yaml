figures:
  - title: Catch of each pass, against the fitted decline
    table: predictive
    x: observation
    x_label: Pass
    y_label: Fish
    layers:
    - {mark: [ribbon, lines], label: Fitted}
    - {y: observed, mark: points, label: Caught}

example:
  stages:
    passes:  # made up
      use: read
      with:
        text: |
          pass,catch
          1,96
          2,41
          3,15
    fish: {use: removal, in: passes}
