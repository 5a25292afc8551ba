fishway: 1
title: A stage in R and a stage in Python, on simulated fish

stages:
  fish:
    use: read
    with:
      path: fish-simulated.csv
      source: Simulated, with weight = 0.01 length^3 and a lognormal error of 8%

  length_weight:
    use: script
    in: {fish: fish}
    with:
      path: length-weight.R
      params: {level: 0.9}

  # The script knows nothing of rivers: `by` runs it once for each.
  median_length:
    use: script
    in: {fish: fish}
    by: [river]
    with:
      path: median-length.py
      params: {resamples: 1000}
