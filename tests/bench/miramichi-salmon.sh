# shellcheck shell=bash
pipeline=$ROOT/pipelines/miramichi-salmon.yaml
measure "miramichi-salmon" "$pipeline"

# The sampler's worth on the hierarchical model: the least bulk ESS of any returns over the CPU time,
# warm-up included. The large fish are fitted alone, from a copy of the data without the small.
mkdir -p pipelines data/miramichi-salmon
sed -e '/^headline:/d' -e '/^  variants:/,$d' "$pipeline" >pipelines/large.yaml
for file in "$ROOT"/data/miramichi-salmon/*.csv; do
  grep -v '^small,' "$file" >"data/miramichi-salmon/${file##*/}"
done
/usr/bin/time -f '%U %S' -o cpu "$FISHWAY" run pipelines/large.yaml --out large --no-cache --quiet
read -r user system <cpu
awk -F, -v user="$user" -v kernel="$system" '
  NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
  $column["quantity"] == "returns" && (least == "" || $column["ess"] < least) { least = $column["ess"] }
  END { printf "%-58s %7.0f effective draws per CPU s\n", "mark-recapture, large fish", least / (user + kernel) }
' large/returns/estimates.csv
