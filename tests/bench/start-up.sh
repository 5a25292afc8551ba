# shellcheck shell=bash
# A run with nothing to do, beside the start of Python.
install_packages python3
printf 'x,y\n1,2\n2,3.1\n3,4\n4,6\n' >pairs.csv
printf 'stages:\n  pairs: {use: read, with: {path: pairs.csv}}\n  line: {use: regression, in: pairs}\n' >idle.yaml
"$FISHWAY" run idle.yaml --quiet

each() {
  local TIMEFORMAT='%U %S' label=$1
  shift
  { time for _ in {1..100}; do "$@"; done; } 2>&1 |
    awk -v label="$label" '{ printf "%-58s %7.1f CPU ms\n", label, 10 * ($1 + $2) }'
}
each "A run with nothing to do" "$FISHWAY" run idle.yaml --quiet
each "python3 -S -c pass" /usr/bin/python3 -S -c pass
