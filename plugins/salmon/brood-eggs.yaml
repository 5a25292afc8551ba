figures:
  - title: Eggs by year
    x: year
    where: {quantity: eggs}
    mark: [lines, points]

example:
  stages:
    eggs:  # made up
      use: read
      with:
        text: |
          year,eggs
          2000,120
          2001,90
          2002,150
    returns:
      use: read
      with:
        text: |
          year,age,number
          2004,4,300
          2005,5,500
          2005,4,210
    broods:
      use: brood-eggs
      in: {eggs: eggs, returns: returns}
      with: {ages: [4, 5]}
