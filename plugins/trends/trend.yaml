figures:
  - title: The series and its trend
    table: smooth
    x: year
    y_label: Value
    layers:
    - {table: curve, y: fitted, mark: [ribbon, lines], label: Smoothed}
    - {y: value, label: Observed}

example:
  stages:
    counts:
      use: read
      with:
        text: |
          year,value
          2015,910
          2016,840
          2017,880
          2018,700
          2020,640
          2021,690
          2022,520
          2023,540
    decline:
      use: trend
      in: counts
      with: {baseline: [2015, 2017], recent: [2021, 2023]}
