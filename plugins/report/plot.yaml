example:
  stages:
    counts:
      use: read
      with:
        text: |
          river,year,salmon
          North,2020,410
          North,2021,530
          South,2020,220
          South,2021,180
    figure:
      use: plot
      in: counts
      with: {x: year, y: salmon, colour: river, mark: [lines, points]}
