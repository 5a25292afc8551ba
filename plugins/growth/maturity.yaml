figures:
  - title: Maturity ogive over the data
    x: length
    y_label: Share mature
    layers:
    - {table: fitted, where: {length: "*"}, y: observed, label: Observed}
    - {table: curve, where: {length: "*"}, y: proportion_mature, mark: [ribbon, lines],
       label: 'Fitted, with its interval'}
  - title: Maturity ogive over the data
    x: age
    y_label: Share mature
    layers:
    - {table: fitted, where: {age: "*"}, y: observed, label: Observed}
    - {table: curve, where: {age: "*"}, y: proportion_mature, mark: [ribbon, lines],
       label: 'Fitted, with its interval'}

example:
  stages:
    fish:  # made up
      use: read
      with:
        text: |
          length (cm),n,n_mature
          25,14,0
          30,22,3
          35,31,13
          40,26,21
          45,17,16
          50,9,9
    ogive:
      use: maturity
      in: fish
