# The figures of every stage that declares OUTPUTS_OF_PROJECTION.
- title: The stock under each option, with its middle half and its interval
  table: fan
  x: year
  panels: option
  free: []
  layers:
  - {mark: zones, table: points, label: [Critical, Cautious, Healthy]}
  - {mark: [hline, ribbon], table: points, where: {quantity: lrp}, label: Limit (LRP)}
  - {mark: [ribbon, lines]}
  - {mark: ribbon, lower: q25, upper: q75}
- title: Chance of being below the limit
  table: fan
  x: year
  y: p_critical
  y_label: Probability
  colour: option
  mark: [lines, points]
