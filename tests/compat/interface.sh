# shellcheck shell=bash
# The names that users' scripts and plugins depend on, one on each line.

options() {
  local command
  for command in $(fishway --help | awk '/^  [a-z]/ { print $1 }'); do
    fishway "$command" --help | grep -oP '^ +(-., )?\K--[a-z-]+' | sed "s/^/$command /"
  done
}

symbols() {
  nm --dynamic --defined-only --format=just-symbols "$BUILD/core/libfishway.so.1" \
    "$BUILD/plugins/lib/libfishway-stats.so.1" | grep ^fw_
}

# columns FOLDER: runs its pipelines into results/, with few draws, and lists each table's columns.
columns() {
  local pipeline
  for pipeline in "$1"/*.yaml; do
    if grep -q '^  draws:' "$pipeline"; then
      fishway run "$pipeline" --quiet --set draws=100
    else
      fishway run "$pipeline" --quiet
    fi
  done
  (cd results && grep -m 1 '' -- */*/*.csv)
}
