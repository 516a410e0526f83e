#!/bin/bash
# Encodes a 4 GiB file, decodes it with four dispersals lost, and fails if either takes 200 MB of memory.
# Needs a Release build, GNU time, and 10 GiB free under $TMPDIR.
set -euo pipefail

tool="$(dirname "$0")/../src/ActorStorage.Cli/bin/Release/net10.0/actorstorage.dll"
limit_mb=200
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

measure() {
  env time --format '%M %e' --output "$scratch/usage" dotnet "$tool" "$@"
  read -r peak_kib seconds < "$scratch/usage"
  local peak_mb=$((peak_kib * 1024 / 1000000))
  echo "$1: peak resident memory $peak_mb MB (limit $limit_mb MB), $seconds s"
  [ "$peak_mb" -lt "$limit_mb" ]
}

head -c 4G /dev/urandom > "$scratch/file"
measure encode "$scratch/file" --dispersals 14 --needed 10 --out "$scratch/pieces"
expected=$(cksum < "$scratch/file")
rm "$scratch/file" "$scratch"/pieces/file.00[0-3].ida
measure decode "$scratch/pieces" --out "$scratch/file"
[ "$(cksum < "$scratch/file")" = "$expected" ]
echo "The decoded file matches."
