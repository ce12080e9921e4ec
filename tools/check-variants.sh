#!/usr/bin/env bash
# Runs the tests on two other builds: clang, and GCC with
# AddressSanitizer and UBSan. The long statistical tests are left to `make test`.
set -euo pipefail
export MAKEFLAGS=-j2

# Usage: build NAME MAKEVARS-LINE...
build() {
  local folder=$PWD/.build/$1
  shift
  rm -rf "$folder"
  mkdir -p "$folder/library" "$folder/shortlag"
  cp -R DESCRIPTION NAMESPACE R data inst src "$folder/shortlag"
  printf '%s\n' "$@" >"$folder/Makevars"
  R_MAKEVARS_USER=$folder/Makevars R CMD INSTALL --preclean --no-test-load \
    --library="$folder/library" "$folder/shortlag" >"$folder/install.log" 2>&1 ||
    { cat "$folder/install.log" && return 1; }
}

# Usage: run_tests NAME [WRAPPER]
# A worker that dies takes its stderr, and so a sanitizer's report, with it.
# Tests that fail are therefore run again in one process, to show why.
run_tests() {
  local name=$1
  shift
  local command=("$@" env "R_LIBS=$PWD/.build/$name/library:${R_LIBS:-}" Rscript tools/test.R)
  {
    "${command[@]}" || { TESTTHAT_PARALLEL=false "${command[@]}"; false; }
  } | sed "s/^/[$name] /"
}

# The sanitizer's runtime must be loaded first, at installation too.
with_sanitizer() {
  LD_PRELOAD=$(gcc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
    UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 "$@"
}

export NOT_CRAN=false

build clang "CC = $(command -v clang || command -v clang-14)" \
  'CFLAGS = -O2 -Wall -Wextra -Wconversion -Werror'
run_tests clang

sanitizers='-fsanitize=address,undefined,float-cast-overflow'
build sanitized "CFLAGS = -O1 -g1 -fno-omit-frame-pointer $sanitizers" "LDFLAGS = $sanitizers"
run_tests sanitized with_sanitizer
