#!/usr/bin/env bash
# Checks that the patch applies to Debian's linux-source-6.12. It unpacks only the files that the patch changes.
set -euo pipefail
patch=$(realpath "$(dirname "$0")/vm_snapshot.patch")
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

mapfile -t files < <(sed -n 's|^--- a/|linux-source-6.12/|p' "$patch")
tar -xf /usr/src/linux-source-6.12.tar.xz -C "$tree" --strip-components=1 "${files[@]}"
patch -p1 --batch --forward -d "$tree" -i "$patch"
