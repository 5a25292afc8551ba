figures:
  - title: Ratio of response to predictor
    x: year
    layers:
    - {where: {quantity: ratio}, mark: [lines, points]}
    - {where: {quantity: ratio_mean}, mark: hline, label: Mean used}
  - title: Forecasts
    x: year
    where: {quantity: forecast}

example:
  stages:
    returns:
      use: read
      with:
        text: |
          year,small,large
          2020,2300,1500
          2021,3100,1250
          2022,1900,2050
          2023,2600,1100
    next_year:
      use: ratio-forecast
      in: returns
      columns: {predictor: small, response: large}
