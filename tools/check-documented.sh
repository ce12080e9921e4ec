#!/usr/bin/env bash
# Fails if man/ or NAMESPACE differs from what roxygen would write.
set -euo pipefail
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
for part in DESCRIPTION NAMESPACE R data; do
  if [ -e "$part" ]; then cp -R "$part" "$copy"; fi
done
script=$PWD/tools/document.R
(cd "$copy" && Rscript "$script" >/dev/null 2>&1)
if ! { diff -r -x figures man "$copy/man" && diff NAMESPACE "$copy/NAMESPACE"; }; then
  echo "man/ or NAMESPACE is stale: run 'make document'." >&2
  exit 1
fi
