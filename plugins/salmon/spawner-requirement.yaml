figures:
  - title: Spawners required
    x: estimate
    y: class
    where: {quantity: spawners}
    mark: bars

example:
  stages:
    habitat:  # made up
      use: read
      with:
        text: |
          habitat
          1200000
    traits:
      use: read
      with:
        text: |
          class,length (cm),female,mix
          1SW,,0.05,0
          MSW,80,0.85,1
    requirement:
      use: spawner-requirement
      in: {habitat: habitat, spawners: traits}
      with: {egg_rate: 2.4, intercept: 6.06, slope: 0.036, extra_males: 1SW}
