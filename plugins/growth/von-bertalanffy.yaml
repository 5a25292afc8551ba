figures:
  - title: Growth curve over the data
    x: age
    y_label: Length
    layers:
    - {table: fitted, y: length, label: Observed}
    - {table: curve, y: median, mark: [ribbon, lines],
       label: 'Fitted, with the range of single fish'}
  - title: Residuals
    table: fitted
    x: age
    y: residual
    layers:
    - {mark: points}
    - {mark: hline, at: 0}

example:
  stages:
    fish:  # made up
      use: read
      with:
        text: |
          age,n,length (cm),sd (cm)
          1,40,18.1,1.7
          2,55,29.4,2.6
          3,48,38.2,3.5
          5,21,50.9,4.4
          8,6,60.3,5.8
    growth:
      use: von-bertalanffy
      in: fish
