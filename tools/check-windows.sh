#!/usr/bin/env bash
# Cross-compiles the C for Windows with mingw, warnings as errors, and links it.
# R.dll is not at hand, so this R's exports stand in for it. Nothing is run.
# Usage: check-windows.sh FLAG...
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
target=x86_64-w64-mingw32
home=$(R RHOME)

# mingw's isnan() names its version for floats, which warns at every double.
find src -name '*.c' -print0 | xargs -0 -P 2 -I {} sh -c \
  'out=$1/$(echo "$2" | tr / -).o; shift; exec "$0" -c "$@" -o "$out"' \
  "$target-gcc-posix" "$work" {} "$@" -Wno-float-conversion -O2 -pthread

{
  echo EXPORTS
  nm -D --defined-only --format=just-symbols "$home/lib/libR.so"
} >"$work/R.def"
"$target-dlltool" --dllname R.dll -d "$work/R.def" -l "$work/libR.a"
"$target-gcc-posix" -shared -pthread "$work"/*.o -L"$work" -lR \
  -o "$work/shortlag.dll"
echo "shortlag.dll compiles and links."
