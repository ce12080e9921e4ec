#!/usr/bin/env bash
# Runs the package in Debian's arm64 R under qemu-user, and compares its numbers
# with this machine's. That R is only unpacked, into a temporary folder.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

tools=(qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
if ! dpkg -s "${tools[@]}" >/dev/null 2>&1; then
  apt-get update -qq
  apt-get install -y -qq --no-install-recommends "${tools[@]}"
fi

mkdir -p "$root" "$work"/apt/{lists,archives}/partial
touch "$work/apt/status"
arm_apt() {
  apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
    -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" \
    -o Dir::Cache="$work/apt" -o APT::Sandbox::User="$(id -un)" "$@"
}
arm_apt update
arm_apt install -y --download-only --no-install-recommends r-base-core
for archive in "$work"/apt/archives/*.deb; do
  dpkg -x "$archive" "$root"
done

# Only the compiled code of an installed package depends on the processor.
mkdir "$work/library"
cp -r .build/library/shortlag "$work/library"
aarch64-linux-gnu-gcc -std=gnu11 -O2 -pthread -fpic -shared -Isrc \
  -I"$root/usr/share/R/include" src/*.c src/*/*.c -lm \
  -o "$work/library/shortlag/libs/shortlag.so"

libraries=/usr/lib/R/lib:/usr/lib/aarch64-linux-gnu
R_HOME=/usr/lib/R R_SHARE_DIR=/usr/share/R R_LIBS="$work/library" \
  qemu-aarch64 -L "$root" \
  -E "LD_LIBRARY_PATH=$libraries:${libraries#*:}/blas:${libraries#*:}/lapack" \
  "$root/usr/lib/R/bin/exec/R" --vanilla --no-echo \
  --file=tools/check-arm64.R --args save "$work/results.rds"
Rscript tools/check-arm64.R compare "$work/results.rds"
