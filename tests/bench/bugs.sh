# shellcheck shell=bash
# How the cost of compiling a BUGS model grows with its data. Each simulated row is two nodes.

# The seconds until the sampler starts its second thread, as it does for a fifth chain. So they
# include finding where each chain starts.
until_sampling() {
  local start=$EPOCHREALTIME threads=()
  "$FISHWAY" run compile.yaml --out out --cache cache --quiet --in-process --jobs 2 &
  while [[ -e /proc/$!/task ]] && ((${#threads[@]} < 2)); do
    sleep 0.005
    threads=("/proc/$!/task"/*)
  done
  awk -v start="$start" -v end="$EPOCHREALTIME" 'BEGIN { print end - start }'
  kill -KILL $! || exit
  wait $! 2>/dev/null || true
}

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
      chains: 5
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
  "$FISHWAY" run compile.yaml --out out --cache cache --quiet --until counts
  printf '%-58s %7.2f s
' "bugs, compiling $((2 * rows)) nodes" \
    "$(for _ in 1 2 3; do until_sampling; done | sort -n | sed -n 1p)"
done
