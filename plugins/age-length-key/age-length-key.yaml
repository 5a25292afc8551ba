figures:
  - title: Share of each age at each length
    x: length
    x_label: Start of the length bin
    y: age
    fill: proportion
    mark: tiles

example:
  stages:
    aged:  # made up
      use: read
      with:
        text: |
          length (cm),age,n
          22,1,9
          27,1,4
          28,2,6
          36,2,5
          38,3,7
    key:
      use: age-length-key
      in: {aged: aged}
      with: {width: 5}
