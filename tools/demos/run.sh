#!/usr/bin/env bash
# For tools/demo and polygate-demo, in a folder with build/bin/polygate, examples/ and tools/.
set -euo pipefail

if [[ $* != "" && $* != fleet ]]; then
  echo "the one argument that a demo takes is: fleet" >&2
  exit 2
fi

polygate=build/bin/polygate

started=()
# The gateway goes first, so that it does not see its device vanish.
stop_all() {
  for pid in "${started[@]}"; do
    kill "$pid" 2>/dev/null && wait "$pid"
  done || true
}
trap stop_all EXIT
trap 'exit 0' INT TERM

# Starts a server and waits for its line that says "ready". If it fails, it has said why.
start() {
  local output
  exec {output}< <(exec "$@")
  started=("$!" "${started[@]}")
  local line
  until [[ ${line:-} == *ready* ]]; do
    read -r line <&"$output" || exit 1
  done
  cat <&"$output" &
}

# Prints a link that signs in to the pages of the gateway with this data folder.
sign_in_link() {
  "$polygate" --gateway "unix:$1/api.sock" users set demo --role admin >/dev/null
  "$polygate" --gateway "unix:$1/api.sock" link demo
}

# shellcheck source=/dev/null
source "tools/demos/${1:-well}.sh"
wait "${started[0]}"
