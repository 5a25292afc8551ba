figures:
  - title: The series against its own zones
    x: year
    y_label: Value
    layers:
    - {mark: zones, where: {quantity: centre|boundary}, colour: zone}
    - {table: status, y: value, mark: [lines, points]}

example:
  stages:
    index:  # made up
      use: read
      with:
        text: |
          year,value
          2016,12
          2017,9
          2018,41
          2019,55
          2020,190
          2021,240
          2022,48
    light:
      use: traffic-light
      in: index
