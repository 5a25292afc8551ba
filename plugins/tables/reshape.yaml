example:
  stages:
    sheet:
      use: read
      with:
        text: |
          year,age_3,age_4
          2020,120,45
          2021,98,61
    numbers:
      use: reshape
      in: sheet
      with: {to: long, keep: [year], names: age, values: number, prefix: age_}
