figures:
  - title: Decline of each cohort
    table: fitted
    x: year
    y: number
    colour: cohort
    log: y
    layers:
    - {y: fitted, mark: lines}
    - {mark: points}
  - title: Total mortality of each cohort
    x: cohort
    y_label: Z
    where: {quantity: z}

example:
  stages:
    numbers:  # made up
      use: read
      with:
        text: |
          year,age,number
          2020,4,1000
          2021,5,690
          2022,6,430
          2023,7,310
    decline:
      use: cohort-decline
      in: numbers
      with: {ages: [4, 7]}
