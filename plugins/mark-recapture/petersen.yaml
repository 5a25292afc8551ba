figures:
  - title: Abundance by year
    x: year
    where: {quantity: abundance}
  - title: Abundance
    otherwise: true
    x: estimate
    y: quantity
    y_label: ''

example:
  stages:
    samples:  # made up
      use: read
      with:
        text: |
          marked,caught,recaptured
          400,350,28
    abundance:
      use: petersen
      in: samples
      with: {tag_survival: 0.9}
