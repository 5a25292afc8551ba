# shellcheck shell=bash
# What the tests written in bash share. Each works in a scratch folder, and prints TAP.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=../support/setup.sh
source "$ROOT/tests/support/setup.sh"
BUILD=${BUILD:-$ROOT/build}
export PATH=$BUILD:$PATH PKG_CONFIG_PATH=$BUILD/meson-uninstalled
unset FISHWAY_PLUGIN_PATH

scratch=$(mktemp -d)
cd "$scratch"
tests=0

# A test's own clean-up, if it has any.
tidy() { :; }
trap 'status=$?; set +e; tidy; cd /; rm -rf "$scratch"; echo "1..$tests"; exit $status' EXIT

passed() {
  echo "ok $((++tests)) - $1"
}

# says FILE TEXT...: fails, showing the file, unless it holds each text.
says() {
  local file=$1 text
  shift
  for text; do
    grep -qF -e "$text" "$file" || {
      echo "not ok - expected \"$text\" in:" && cat "$file"
      return 1
    }
  done
}

# await COMMAND...: until it succeeds, for two minutes at most.
await() {
  for _ in {1..1200}; do
    ! "$@" || return 0
    sleep 0.1
  done
  echo "not ok - gave up waiting for: $*"
  return 1
}

# quietly COMMAND...: with its output in the file log, which is shown if it fails.
quietly() {
  "$@" >log 2>&1 || {
    echo "not ok - exit status $? from: $*" && cat log
    return 1
  }
}

# blocks LANGUAGE FILE: the code in those fenced blocks of a Markdown file.
blocks() {
  awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; found += inside; next } inside; END { exit !found }' "$2"
}

# dead_links PATH...: prints each link that leads nowhere, in the Markdown files at or under those paths.
dead_links() {
  local page file heading target
  while read -r page; do
    while IFS='#' read -r file heading; do
      target=$(dirname "$page")/${file:-$(basename "$page")}
      [[ -e $target ]] || echo "$page: there is no $file"
      if [[ -n $heading && -f $target ]]; then
        sed -En 's/^#+ //p' "$target" | tr -cd '[:alnum:] _\n-' | tr 'A-Z ' 'a-z-' | grep -xF -e "$heading" >/dev/null ||
          echo "$page: there is no $file#$heading"
      fi
    done < <(grep -oP '\]\(\K(?!https?:)[^) ]+' "$page")
  done < <(find "$@" -name '*.md')
}
