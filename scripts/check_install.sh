#!/usr/bin/env bash
# Installs the wheel, or with "git" the last commit, into a clean environment, and flies with it.
# The wheel must do so with the kernels that it carries. A client is then generated from the
# installed .proto files alone, and calls the installed server.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if [[ ${1:-wheel} == git ]]; then
  source="git+file://$root"
else
  "$root/.venv/bin/python" "$root/scripts/build_wheel.py" dist > build.log 2>&1 || { cat build.log; exit 1; }
  source=$(echo dist/*.whl)
  export GNCD_CACHE_DIR=$scratch/compiled
fi
"$root/.venv/bin/python" -m venv env
env/bin/pip install --quiet --no-compile --constraint "$root/constraints.txt" "$source"
env/bin/gncsim run geo-disposal
if [[ -d compiled ]]; then
  echo "The wheel lacks these kernels; use them in scripts/kernel_workloads.py:" >&2
  find compiled -name '*.executable' >&2
  exit 1
fi
ls env/lib/python*/site-packages/gncd-*.dist-info/licenses/NOTICE > /dev/null

env/bin/gncctl proto --out proto
diff -r proto/gncd "$root/proto/gncd"
mkdir generated
"$root/.venv/bin/python" -m grpc_tools.protoc -I proto --python_out=generated \
  --grpc_python_out=generated proto/gncd/v1/*.proto
env/bin/python "$root/scripts/call_generated_client.py" generated
