figures:
  - title: Eggs as a share of the conservation requirement
    x: year
    y_label: Share of the requirement
    layers:
    - {where: {quantity: percent_returns}, mark: [ribbon, lines],
       label: In the returns}
    - {where: {quantity: percent_spawners}, mark: [intervals, points],
       label: In the spawners}
    - {mark: hline, at: 100, label: Requirement}
  - title: Eggs against the conservation requirement
    otherwise: true
    x: estimate
    y: quantity
    x_label: Eggs
    y_label: ''
    where: {size: ''}
    layers:
    - {where: {quantity: eggs_returns|eggs_spawners}, mark: [bars, intervals]}
    - {where: {quantity: requirement}, mark: vline, label: Requirement}

example:
  stages:
    run:  # made up
      use: read
      with:
        text: |
          size,returns,eggs_per_fish,rate
          small,900,400,0.25
          large,500,5600,0.01
    habitat:
      use: read
      with:
        text: |
          habitat
          1200000
    conservation:
      use: egg-conservation
      in: {returns: run, fecundity: run, removals: run, habitat: habitat}
      with: {egg_rate: 2.4}
