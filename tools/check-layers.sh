#!/usr/bin/env bash
# Fails if a folder of src/ includes one above it, or if any but the bridge sees
# R's objects. isa/ compiles the kernels of all those below the bridge.
# Then the same for the floors of R/.
set -euo pipefail
above=bridge
status=0
for folder in isa infer simulate resample estimate base; do
  if grep -rnE "#include (\"($above)/|<R(internals|defines)?[.]h>)|\\bSEXP\\b" "src/$folder"; then
    echo "src/$folder may use only the folders below it." >&2
    status=1
  fi
  above="$above|$folder"
done
Rscript tools/check-layers.R || status=1
exit $status
