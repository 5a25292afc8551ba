figures:
  - title: Abundance against the reference points
    table: status
    x: year
    y_label: Abundance
    where: {zone: critical|cautious|healthy|}
    layers:
    - {mark: zones, table: estimates, where: {quantity: lrp|usr},
       label: [Critical, Cautious, Healthy]}
    - {mark: [hline, ribbon], table: estimates, where: {quantity: lrp}, label: Limit (LRP)}
    - {mark: [hline, ribbon], table: estimates, where: {quantity: usr}, label: Upper (USR)}
    - {mark: [intervals, lines, points], label: Estimate}
  - title: Abundance against the objectives
    otherwise: true
    table: status
    x: year
    y_label: Abundance
    layers:
    - {mark: [hline, ribbon], table: estimates, where: {objective: '*'}, colour: objective}
    - {mark: [intervals, lines, points], label: Estimate}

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
