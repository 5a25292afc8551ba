figures:
  - title: Escapement against the target
    x: year
    y_label: Fish
    where: {origin: ''}
    panels: area
    layers:
    - {where: {quantity: escapement}, mark: [lines, points], label: Escapement}
    - {where: {quantity: target}, mark: lines, label: Target}
  - title: Returns and escapement
    otherwise: true
    x: estimate
    y: area
    x_label: Fish
    colour: quantity
    where: {quantity: returns|escapement|target, origin: ''}
    mark: bars

example:
  stages:
    ledger:  # made up
      use: read
      with:
        text: |
          area,kind,number
          upper,count,900
          upper,removed_before,80
          upper,removed_after,150
    targets:
      use: read
      with:
        text: |
          area,target
          upper,1000
    status:
      use: run-reconstruction
      in: {fish: ledger, targets: targets}
