example:
  stages:
    spawners:
      use: read
      with:
        text: |
          year,estimate,lower,upper
          2020,800,550,1200
          2021,1400,950,2100
    status:
      use: stock-status
      in: spawners
      with: {lrp: 1000, usr: 2000}
    report:
      use: report
