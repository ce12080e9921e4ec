#!/usr/bin/env bash
# R CMD check --as-cran, offline. Any error, warning or note fails it, except
# those on a new submission and on the installed size, most of which is the C
# library's debugging tables. The PDF manual is left out, as it needs LaTeX.
set -euo pipefail
export MAKEFLAGS=-j2
package=$PWD
rm -rf .build/check
mkdir -p .build/check
cd .build/check
R CMD build "$package"

export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# The flags that this R was built with are not the package's doing.
_R_CHECK_COMPILATION_FLAGS_KNOWN_=$(R CMD config CFLAGS)
export _R_CHECK_COMPILATION_FLAGS_KNOWN_
R CMD check --as-cran --no-manual shortlag_*.tar.gz

if grep -E '\.\.\. .*(NOTE|WARNING|ERROR)$|^ ?(NOTE|WARNING|ERROR)$' \
  shortlag.Rcheck/00check.log |
  grep -vE '(CRAN incoming feasibility|installed package size) .*NOTE'; then
  exit 1
fi
