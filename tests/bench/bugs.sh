# shellcheck shell=bash
# How the cost of compiling a BUGS model grows with its data. Each simulated row is two nodes. The
# run also reads the file, and takes the fewest iterations that the stage allows.
for rows in 5000 50000 500000; do
  awk -v rows="$rows" 'BEGIN {
    srand(1)
    print "site,depth,count"
    for (i = 1; i <= rows; i++)
      printf "%d,%.6f,%d\n", i % (rows / 50), rand(), rand() * 5
  }' >counts.csv
  cat >compile.yaml <<'YAML'
stages:
  counts: {use: read, with: {path: counts.csv}, publish: false}
  fit:
    use: bugs
    in: {counts: counts}
    publish: estimates
    with:
      rows: {counts: N}
      indices: {site: S}
      monitor: [slope]
      chains: 1
      warmup: 20
      draws: 1
      code: |
        model {
          for (i in 1:N) {
            count[i] ~ dpois(mu[i])
            log(mu[i]) <- level[site[i]] + slope * (depth[i] - mean(depth[]))
          }
          for (s in 1:S) { level[s] ~ dnorm(centre, tau) }
          centre ~ dnorm(0, 0.01)
          slope ~ dnorm(0, 0.01)
          tau ~ dgamma(1, 1)
        }
YAML
  measure "bugs, $((2 * rows)) nodes" compile.yaml 2> >(grep -v '^warning' >&2)
done
