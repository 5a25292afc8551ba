figures:
  - title: Share of each age that may be kept
    x: age
    y: retained
    y_label: Share retained
    layers:
    - {mark: hline, at: 0}
    - {mark: [lines, points]}

example:
  stages:
    lengths:
      use: read
      with:
        text: |
          age,length (cm)
          3,38.5
          4,46.7
          5,53.6
    slot:
      use: selectivity
      in: lengths
      with: {min_length: 47, max_length: 61, cv: 0.09}
