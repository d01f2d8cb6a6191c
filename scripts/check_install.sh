#!/usr/bin/env bash
# Installs the wheel, or with "git" the last commit, into a clean environment, and flies with it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if [[ ${1:-wheel} == git ]]; then
  source="git+file://$root"
else
  "$root/.venv/bin/python" -m build --outdir dist "$root" > build.log 2>&1 || { cat build.log; exit 1; }
  source=$(echo dist/*.whl)
fi
"$root/.venv/bin/python" -m venv env
env/bin/pip install --quiet --no-compile --constraint "$root/constraints.txt" "$source"
env/bin/gncsim run geo-disposal
