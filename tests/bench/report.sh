# shellcheck shell=bash
# With every other stage in the cache, the difference of the first two is what the report adds.
"$FISHWAY" run "$ROOT/pipelines/striped-bass.yaml" --out out --cache warm --quiet
CACHE=warm measure "striped-bass, all from the cache" "$ROOT/pipelines/striped-bass.yaml"
CACHE=warm measure "striped-bass, the report made again" "$ROOT/pipelines/striped-bass.yaml" --force report
wc -c <out/report.html | awk '{ printf "%-58s %7.2f MB\n", "report.html", $1 / 1e6 }'

awk 'BEGIN { srand(1); print "river,age,length"
  for (i = 0; i < 1e6; i++) { age = 15 * rand(); printf "r%d,%.2f,%.1f\n", i % 6, age, (90 - 80 * exp(-age / 5)) * (0.8 + 0.4 * rand()) } }' >fish.csv
cat >plot.yaml <<'END'
stages:
  fish: {use: read, with: {path: fish.csv}, publish: false}
  figure: {use: plot, in: fish, with: {x: age, y: length, panels: river}}
END
measure "plot, 1,000,000 points in 6 panels" plot.yaml
