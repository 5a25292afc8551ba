# shellcheck shell=bash
# How time and memory grow with the number of tasks, each a small regression.
for tasks in 100 1000 10000; do
  awk -v tasks="$tasks" 'BEGIN {
    srand(1)
    print "stock,x,y"
    for (stock = 1; stock <= tasks; stock++)
      for (x = 1; x <= 10; x++)
        printf "%d,%d,%.2f\n", stock, x, x + rand()
  }' >pairs.csv
  cat >tasks.yaml <<'EOF'
stages:
  pairs: {use: read, with: {path: pairs.csv}, publish: false}
  lines: {use: regression, in: pairs, by: stock, publish: estimates}
EOF
  measure "$tasks tasks" tasks.yaml
done
CACHE=warm measure "10000 tasks, unchanged" tasks.yaml
