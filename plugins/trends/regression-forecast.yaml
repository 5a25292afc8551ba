figures:
  - title: Forecasts and the years that were fitted
    x: year
    y_label: Y
    layers:
    - {table: fitted, y: y, mark: [lines, points], label: Observed}
    - {where: {quantity: forecast}, label: Forecast}
  - title: How well past years would have been forecast
    table: hindcasts
    x: year
    y_label: Y
    panels: method
    layers:
    - {y: observed, mark: [lines, points], label: Observed}
    - {y: forecast, mark: [intervals, points], label: Hindcast}

example:
  stages:
    returns:
      use: read
      with:
        text: |
          year,small,large
          2017,1400,900
          2018,3600,1050
          2019,2700,2100
          2020,2300,1500
          2021,3100,1250
          2022,1900,2050
          2023,2600,1100
    next_year:
      use: regression-forecast
      in: returns
      columns: {x: small, y: large}
      with: {lag: 1}
