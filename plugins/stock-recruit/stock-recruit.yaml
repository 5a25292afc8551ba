figures:
  - title: Stock and recruitment
    x: spawners
    y: recruits
    layers:
    - {table: curve, mark: [ribbon, lines], label: Fitted}
    - {table: fitted, label: Observed}
  - title: Residuals
    table: fitted
    x: year
    y: residual
    layers:
    - {mark: [lines, points]}
    - {mark: hline, at: 0}

example:
  stages:
    run:  # made up
      use: read
      with:
        text: |
          year,spawners,recruits
          2011,200,710
          2012,450,1050
          2013,900,1700
          2014,1500,1850
          2015,2400,1250
          2016,700,1400
          2017,1200,1900
          2018,3000,1100
    curve:
      use: stock-recruit
      in: run
      with: {curve: ricker, spawners_per_recruit: 1}
