# shellcheck shell=bash
# What the tests of the machine share. Run one as: tests/support/unprivileged tests/machine/NAME
((EUID != 0)) || {
  echo "Bail out! These tests replace and remove folders, and do not run as root"
  exit 1
}
# shellcheck source=../support/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/common.sh"
export FISHWAY_PLUGIN_PATH=$BUILD/tests/plugins
umask 022
trap 'echo "not ok - line $LINENO: $BASH_COMMAND"' ERR
tidy() { chmod -R u+rwx "$scratch"; }

# Each test starts in a new folder, with a pipeline that publishes catch.csv.
begin() {
  cd "$(mktemp -d "$scratch/XXXXXX")" || return
  echo 'stages: {catch: {use: read, with: {path: catch.csv}}}' >p.yaml
  fish 1
}
fish() { printf 'fish\n%s\n' "$1" >catch.csv; }
published() { [[ $(tail -n 1 out/catch/table.csv) == "$1" ]]; }

# exits STATUS COMMAND...: with its output in the file log.
exits() {
  local status=0
  "${@:2}" >log 2>&1 || status=$?
  ((status == $1)) || says log "exit status $1, not $status, from ${*:2}"
}
run() { fishway run p.yaml --out out "$@"; }
# preloaded NAME=VALUE... COMMAND...: with the faults of tests/plugins/faults.c.
preloaded() { env ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD="$BUILD/tests/plugins/faults.preload" "$@"; }
