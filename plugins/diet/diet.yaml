figures:
  - title: Stomachs that held each prey
    x: estimate
    y: prey
    x_label: Share of stomachs
    where: {quantity: percent_occurrence}
    mark: [bars, intervals]

example:
  stages:
    catches:
      use: read
      with:
        text: |
          sample,stomachs,empty
          may,30,12
          june,25,15
    contents:
      use: read
      with:
        text: |
          sample,prey,occurrences,number,weight (g)
          may,smelt,16,41,820
          may,smolt,2,3,75
          june,smelt,9,12,230
    eaten:
      use: diet
      in: {samples: catches, prey: contents}
