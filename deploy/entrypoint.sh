#!/bin/sh
# numba reads only a cache that it can also write, and the root may be read-only.
set -e
mkdir -p "$GNCD_CACHE_DIR"
cp -R /opt/gncd/kernels/. "$GNCD_CACHE_DIR"
exec "$@"
