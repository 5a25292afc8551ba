figures:
  - title: Survival by year
    x: year
    where: {quantity: survival}
    colour: occasion
    panels: river
    mark: [intervals, lines, points]
  - title: Survival from release
    x: occasion
    where: {quantity: cumulative_survival}
    colour: year
    panels: river
    mark: [intervals, lines, points]

example:
  stages:
    smolts:  # made up
      use: read
      with:
        types: {history: text}
        text: |
          history,count
          111,30
          110,25
          101,10
          100,35
    survival:
      use: cjs
      in: smolts
      with:
        occasions: [release, bay, twin]
        survival: {river: {at: [bay]}, twin: {at: [twin], prior: 1}}
