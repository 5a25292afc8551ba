fishway: 1
title: Runs to two rivers (made-up data)
stages:
  counts:
    use: read
    with: {path: counts.csv}
  fit:
    use: bugs
    in: {counts: counts}
    with:
      path: trap.bug
      indices: {year: Y, river: R}
      monitor: [run, efficiency, sigma]
  report:
    use: report
