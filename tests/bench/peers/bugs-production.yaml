fishway: 1
title: State-space production (simulated data)
stages:
  catch: {use: read, with: {path: ../../../data/production/catch-simulated.csv}}
  all_indices: {use: read, with: {path: ../../../data/production/index-simulated.csv}}
  indices:
    use: sql
    in: [all_indices, catch]
    with: {query: 'SELECT year, series, "index" FROM all_indices WHERE year < (SELECT max(year) FROM catch)'}
  fit:
    use: bugs
    in: {catch: catch, indices: indices}
    with:
      indices: {year: Y, series: S}
      inits: {k: 80000, r: 0.35, q: [2e-5, 2e-5]}
      monitor: [r, k, process_sd, q, index_sd, P]
      draws: 2000
      code: |
        model {
          r ~ dlnorm(log(0.3), 2)
          k ~ dlnorm(log(8 * max(catch)), 1)
          process_sd ~ dlnorm(log(0.07), 4)
          P[1] ~ dlnorm(log(0.9), 16)
          for (y in 2:Y) {
            expected[y] <- max(P[y - 1] * (1 + r * (1 - P[y - 1])) - catch[y - 1] / k, 0.001)
            P[y] ~ dlnorm(log(expected[y]), pow(process_sd, -2))
          }
          for (s in 1:S) {
            q[s] ~ dlnorm(-8, 0.04)
            index_sd[s] ~ dlnorm(log(0.15), 2)
            for (y in 1:Y) { index[y, s] ~ dlnorm(log(q[s] * k * P[y]), pow(index_sd[s], -2)) }
          }
        }
