#!/usr/bin/env bash
# Puts Deno's Windows build into a new Wine prefix: setup.sh FOLDER VERSION. It needs wine64 and MinGW's gcc.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/prefix" && cd "$1"
tar -xzf "$(npm pack --silent "@deno/win32-x64@$2")"
/usr/lib/wine/wine64 winecfg -v win10 </dev/null >boot.log 2>&1
x86_64-w64-mingw32-gcc -shared -O2 -s -o prefix/drive_c/windows/system32/bcryptprimitives.dll "$here/shim.c" -ladvapi32
mkdir -p prefix/drive_c/deno
mv package/deno.exe prefix/drive_c/deno/
