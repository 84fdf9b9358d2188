#!/usr/bin/env bash
# Runs the tests of the system layer with Deno's arm64 build, under qemu-user.
set -euo pipefail
version=$(deno eval 'console.log(Deno.version.deno)')
folder=${TMPDIR:-/tmp}/byteline-arm64-$version
if [[ ! -x $folder/package/deno ]]; then
  mkdir -p "$folder"
  (cd "$folder" && tar -xzf "$(npm pack --silent "@deno/linux-arm64-glibc@$version")" && chmod +x package/deno)
fi
root=/usr/aarch64-linux-gnu
TARGET_HEADERS=$root/include exec qemu-aarch64 -L $root "$folder/package/deno" test -A --no-check tests/lib/os
