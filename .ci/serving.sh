# Sourced by the checks that need a live service. `serve COMMAND…` starts one on a free port and sets SERVICE_URL.

scratch=$(mktemp -d)
server=
stop_serving() { [ -z "$server" ] || { kill "$server"; wait "$server"; }; server=; }
trap 'stop_serving; rm -rf "$scratch"' EXIT

serve() {
  stop_serving
  : >"$scratch/log"
  PORT=0 "$@" >>"$scratch/log" &
  server=$!
  for _ in $(seq 300); do
    SERVICE_URL=$(grep -om1 'http://127.0.0.1:[0-9]*' "$scratch/log") && export SERVICE_URL && return
    sleep 0.1
  done
  cat "$scratch/log"
  return 1
}
