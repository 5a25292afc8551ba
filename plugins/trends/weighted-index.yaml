figures:
  - title: The index by year
    x: year
    where: {quantity: index}
    mark: [intervals, lines, points]
  - title: Mean of each stratum
    otherwise: true
    table: strata
    x: mean
    y: stratum
    mark: bars

example:
  stages:
    fry:
      use: read
      with:
        text: |
          stratum,value
          upper,41
          upper,55
          upper,38
          lower,12
          lower,20
    habitat:
      use: read
      with:
        text: |
          stratum,weight
          upper,300
          lower,700
    density:
      use: weighted-index
      in: {samples: fry, strata: habitat}
