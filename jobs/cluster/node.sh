#!/usr/bin/env bash
# Runs one Ray node until it gets Ctrl-C or SIGTERM. docs/clusters.md has the whole recipe.
#   node.sh --head --port 6379 --include-dashboard=false     on the first machine
#   node.sh --address HEAD:6379                               on each of the others
set -euo pipefail
: "${RAY_AUTH_TOKEN:?set it to one secret on all machines. Whoever has it can run anything on them}"

export RAY_AUTH_MODE=token RAY_worker_niceness=0
export RAY_memory_monitor_refresh_ms=0 # each run has a limit of its own
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled RAY_ENABLE_UV_RUN_RUNTIME_ENV=0
export CSPBENCH_CACHE="${CSPBENCH_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/cspbench}"

# Ray asks cloud metadata addresses where it runs, unless its home has this one file.
export PYTHONUSERBASE="${PYTHONUSERBASE:-$HOME/.local}" HOME="$CSPBENCH_CACHE/ray-home"
mkdir -p "$HOME"
echo '{}' >"$HOME/ray_bootstrap_config.yaml"

exec ray start --block --num-gpus 0 --resources '{"TPU": 0}' "$@"
