fishway: 1
title: Trap efficiency in two rivers (made-up data)
stages:
  counts: {use: read, with: {path: ../../../pipelines/examples/bugs/counts.csv}}
  fit:
    use: bugs
    in: {counts: counts}
    with:
      path: ../../../pipelines/examples/bugs/trap.bug
      indices: {year: Y, river: R}
      monitor: [run, mu, sigma]
      draws: 2000
