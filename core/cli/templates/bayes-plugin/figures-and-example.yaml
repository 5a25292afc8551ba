# The build puts this file into the plugin, for the report and for `fishway describe`.
figures:
  - title: Share of marked fish recaptured
    table: estimates
    where: {quantity: rate}
    x: year

example:
  stages:
    tags:                       # made-up data
      use: read
      with: {text: "year,marked,recaptured\n2021,120,9\n2022,80,14\n2023,15,0\n2024,200,23\n"}
    rates: {use: my-stage, in: tags}
