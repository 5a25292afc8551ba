figures:
  - title: Numbers at age
    table: at_age
    x: age
    y: number
    mark: bars

example:
  stages:
    fish:  # made up; some are aged
      use: read
      with:
        text: |
          length (cm),age,n
          22,1,9
          23,,140
          27,1,4
          28,2,6
          28,,95
          31,2,5
          33,3,7
          34,,40
    key:
      use: age-length-key
      in: {aged: fish}
      with: {width: 5}
    ages:
      use: apply-key
      in: {key: key, lengths: fish}
