#!/usr/bin/env bash
# Builds the minimal test kernel and prints the path of its image, or with --exmap that of the module for it.
#
# Usage: deploy/kernel/build.sh [--unpatched] [--exmap]
#
# ANKER_KERNEL_CACHE (~/.cache/ankerdb-kernel) keeps every image and one tree, linux/, in which builds are incremental.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
readonly tarball=/usr/src/linux-source-6.12.tar.xz
cache=$(realpath -m "${ANKER_KERNEL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ankerdb-kernel}")

patch=$here/vm_snapshot.patch wants_module=false
for option; do
  case $option in
    --unpatched) patch=/dev/null ;;
    --exmap) wants_module=true ;;
    *) echo "usage: deploy/kernel/build.sh [--unpatched] [--exmap]" >&2; exit 2 ;;
  esac
done

digest() { cat "$@" | sha256sum | cut -c1-16; }

# The stamp is absent while the tree is changed, so that an interrupted run starts afresh.
unpack() {
  [[ $(cat linux/.source 2>/dev/null) == "$source" ]] && return
  rm -rf linux
  mkdir linux
  tar -xf "$tarball" -C linux --strip-components=1
  : >linux/.applied
  echo "$source" >linux/.source
}

# Swaps the applied patch for the wanted one. Files that end up the same keep their times, or make would rebuild half the kernel.
switch_patch() {
  local files file
  mapfile -t files < <(sed -n 's|^+++ b/||p' linux/.applied "$patch" | sort -u)
  rm -rf staging
  mkdir staging
  for file in "${files[@]}"; do
    [[ ! -e linux/$file ]] || (cd linux && cp --parents "$file" ../staging)
  done
  patch -s -p1 --batch -d staging --reverse <linux/.applied
  patch -s -p1 --batch -d staging --forward <"$patch"
  rm linux/.source
  for file in "${files[@]}"; do
    if [[ ! -e staging/$file ]]; then
      rm "linux/$file"
    elif ! cmp -s "staging/$file" "linux/$file"; then
      cp "staging/$file" "linux/$file"
    fi
  done
  cat "$patch" >linux/.applied
  echo "$source" >linux/.source
  rm -rf staging
}

configure() (
  cd linux
  cmp -s "$here/test.config" .configured && return
  rm -f .configured
  make -s tinyconfig >/dev/null
  scripts/kconfig/merge_config.sh -m .config "$here/test.config" >/dev/null
  make -s olddefconfig
  if grep ^CONFIG_ "$here/test.config" | grep -vxFf .config; then
    echo "these options of test.config did not take effect"
    exit 1
  fi
  cp "$here/test.config" .configured
)

kbuild() { KBUILD_BUILD_USER=ankerdb KBUILD_BUILD_HOST=ankerdb make -s -C linux -j"$(nproc)" "$@"; }

build_module() {
  rm -rf exmap
  mkdir exmap
  cp "${module_sources[@]}" exmap
  kbuild modules
  kbuild M="$cache/exmap" KCFLAGS=-Werror modules
}

mkdir -p "$cache"
cd "$cache"
source=$(digest "$tarball")
kernel=$source-$(digest "$here/test.config" "$patch")
module_sources=("$here"/exmap/{Kbuild,*.[ch]})
product=$cache/bzImage-$kernel built=linux/arch/x86/boot/bzImage
if $wants_module; then
  product=$cache/exmap-$kernel-$(digest "${module_sources[@]}").ko built=exmap/anker_exmap.ko
fi
exec {lock}>lock
[[ -e $product ]] || flock "$lock"
if [[ ! -e $product ]]; then
  {
    echo "building in $cache; the first kernel takes about ten minutes on two cores"
    unpack
    switch_patch
    configure
    kbuild bzImage
    if $wants_module; then build_module; fi
  } >&2
  cp "$built" product.new
  mv product.new "$product"
fi
echo "$product"
