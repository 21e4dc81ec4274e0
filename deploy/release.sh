#!/usr/bin/env bash
# Builds a release archive and a Debian package for this machine's architecture.
#
# Usage: deploy/release.sh [VERSION]
#
# VERSION defaults to the tag vVERSION of the current commit, else to the commit's time and hash.
# DIST names the output directory (deploy/dist). ANKERD names a binary to pack instead of building one.
set -euo pipefail
umask 022

root=$(cd "$(dirname "$0")/.." && pwd)
dist=$(realpath -m "${DIST:-$root/deploy/dist}")
binary=${ANKERD:+$(realpath "$ANKERD")}
cd "$root"

default_version() {
  git describe --tags --exact-match --match 'v[0-9]*' 2>/dev/null ||
    TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M%S --format='0.0.0+git%cd.%h'
}

version=${1:-$(default_version)}
version=${version#v}
if (($# > 1)) || [[ ! $version =~ ^[0-9][0-9A-Za-z.+]*(-[0-9A-Za-z.]+)?$ ]]; then
  echo "usage: deploy/release.sh [VERSION], with a version such as 1.2.0 or 1.2.0-rc1" >&2
  exit 2
fi

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# copy_documents puts the manual, and the files that it tells the reader to use, in a directory.
copy_documents() {
  mkdir -p "$1"
  cp -R --no-preserve=mode --parents README.md docs deploy/{systemd,prometheus,grafana,readers,shards} "$1"
}

build_archive() {
  local name
  name=ankerdb-$version-linux-$(go env GOARCH)
  copy_documents "$stage/$name"
  install -m 0755 "$binary" "$stage/$name/ankerd"
  tar -C "$stage" --sort=name --owner=0 --group=0 --numeric-owner -czf "$dist/$name.tar.gz" "$name"
  echo "$dist/$name.tar.gz"
}

build_package() {
  # Debian sorts 1.2.0~rc1 before 1.2.0, but 1.2.0-rc1 after it.
  local tree=$stage/package debian_version=${version/-/'~'} arch glibc size
  copy_documents "$tree/usr/share/doc/ankerdb"
  install -D -m 0755 "$binary" "$tree/usr/bin/ankerd"
  install -D -m 0644 deploy/systemd/ankerd.service "$tree/lib/systemd/system/ankerd.service"
  install -D -m 0600 deploy/systemd/ankerd.env "$tree/etc/default/ankerd" # it may come to hold a password

  arch=$(dpkg --print-architecture)
  glibc=$(objdump -p "$binary" | sed -n 's/.*GLIBC_\([0-9.]\+\)$/\1/p' | sort -V | tail -1)
  size=$(du -sk "$tree" | cut -f1)
  install -D -m 0755 -t "$tree/DEBIAN" deploy/debian/{postinst,prerm,postrm}
  install -m 0644 deploy/debian/conffiles "$tree/DEBIAN"
  sed "s/@VERSION@/$debian_version/; s/@ARCH@/$arch/; s/@GLIBC@/$glibc/; s/@SIZE@/$size/" deploy/debian/control >"$tree/DEBIAN/control"
  local package=$dist/ankerdb_${debian_version}_$arch.deb
  dpkg-deb --root-owner-group -Zgzip -z6 --build "$tree" "$package" >/dev/null
  echo "$package"
}

if [[ -z $binary ]]; then
  binary=$stage/ankerd
  CGO_ENABLED=1 go build -trimpath -ldflags "-s -X main.version=$version" -o "$binary" ./cmd/ankerd
fi
mkdir -p "$dist"
build_archive
build_package
