figures:
  - title: Natural mortality by each estimator
    x: estimate
    y: estimator
    x_label: M
    where: {quantity: m, age: ''}
  - title: Natural mortality at age
    x: age
    y_label: M
    colour: estimator
    where: {quantity: m}
    mark: [lines, points]

example:
  stages:
    m:
      use: natural-mortality
      with: {max_age: 15, linf: 91, k: 0.17, temperature: 9}
