figures:
  - title: Yield at equilibrium
    table: curve
    x: f
    x_label: 'Fishing mortality, F'
    where: {quantity: yield}
    mark: [ribbon, lines]
  - title: Spawners at each reference point
    x: estimate
    y: point
    y_label: Reference point
    where: {quantity: spawners}

example:
  stages:
    ages:
      use: read
      with:
        text: |
          age,weight (kg),eggs,survival,spawning,retained
          3,0.7,9000,0.7,0.3,0.5
          4,1.2,36000,0.7,0.7,1
          5,1.8,72000,0.7,1,1
    points:
      use: equilibrium
      in: {schedule: ages, selectivity: ages}
      with: {slope: "lognormal(-10, 0.1)", capacity: 500000}
