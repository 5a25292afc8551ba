figures:
  - title: Survival by year
    x: year
    where: {quantity: survival}
    layers:
    - {label: Each year}
    - {mark: hline, where: {year: ''}, label: Pooled}

example:
  stages:
    tags:  # made up
      use: read
      with:
        text: |
          year,at_risk,detected
          2021,40,29
          2022,55,36
    survival:
      use: tag-survival
      in: tags
      with: {detection: 0.95}
