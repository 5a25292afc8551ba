# shellcheck shell=bash
# Set-up that quickstart, CI and the benchmarks share.

# Installs those of the Debian packages that are missing.
install_packages() {
  local package missing=() sudo=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. The equivalents of these are needed: $*" >&2
    return
  fi
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}"
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [OPTION...]
configure() {
  local log
  [[ ! -f $1/build.ninja ]] || return 0
  log=$(meson setup "$@" 2>&1) || {
    echo "$log" >&2
    return 1
  }
}

# run_tests FOLDER [OPTION...]: runs the tests of a build folder, and counts them.
run_tests() {
  local status=0 log=$1/meson-logs/testlog.txt
  rm -f "$log"
  meson test -C "$@" --print-errorlogs || status=$?
  echo "$(grep -ac '^ok ' "$log") passed, $(grep -acE '^(not ok |Bail out!)' "$log") failed"
  return "$status"
}
