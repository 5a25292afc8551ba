fishway: 1
title: Reference points under six scenarios
vars: {schedule: schedule.csv}
stages:
  schedule: {use: read, with: {path: $schedule}, publish: false}
  life_history: {use: read, with: {path: ../../../data/striped-bass/life-history.csv}}
  retention:
    use: selectivity
    in: life_history
    with: {cv: 0.088}
    cases:
      strategy:
        open: {min_length: 30, max_length: 150}
        slot: {min_length: 47, max_length: 61}
        maximum: {min_length: 30, max_length: 65}
  points:
    use: equilibrium
    in: {schedule: schedule, selectivity: retention}
    by: [strategy]
    cases:
      release:
        ignored: {release_mortality: 0}
        counted: {release_mortality: 0.09}
