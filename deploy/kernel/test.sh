#!/usr/bin/env bash
# Boots the patched kernel in QEMU, without a network, once for each file in checks/. Exits 0 only if all pass.
#
# Usage: deploy/kernel/test.sh [--unpatched] [CHECK...]
#
# A check defines two functions. prepare runs here, in the module's root, and puts programs in $bin.
# check runs in the guest, under sh -e. It may also set boot_options, in place of those that turn on the debug checks.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
readonly packages=(linux-source-6.12 qemu-system-x86 busybox cpio gcc libc6-dev make patch flex bison bc libelf-dev xz-utils)
# This only ends a guest that hangs.
readonly patience=40m

build_options=()
if [[ ${1-} == --unpatched ]]; then
  build_options=("$1")
  shift
fi
checks=("$@")
((${#checks[@]})) || mapfile -t checks < <(basename -s .sh "$here"/checks/*.sh)
for name in "${checks[@]}"; do
  if [[ ! -f $here/checks/$name.sh ]]; then
    echo "usage: deploy/kernel/test.sh [--unpatched] [CHECK...], with checks among: $(basename -s .sh "$here"/checks/*.sh | xargs)" >&2
    exit 2
  fi
done

install_packages() {
  local as_root=()
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "${packages[@]}" 2>&1 | sort -u) == installed ]] && return
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
}

# compile_c PROGRAM SOURCE... builds a program from files in selftest/.
compile_c() (
  cd "$here/selftest"
  gcc -std=gnu2x -O2 -Wall -Wextra -Werror -pthread -o "$bin/$1" guest.c "${@:2}"
)

# compile_server builds ankerd, and kernel.test, which drives it.
compile_server() {
  go build -buildvcs=false -ldflags=-s -o "$bin" ./cmd/ankerd
  go test -c -tags guest -ldflags=-s -o "$bin" ./deploy/kernel
}

build() { "$here/build.sh" "${build_options[@]}" "$@"; }

# pack NAME writes the initramfs: busybox, the check, its programs and their libraries.
pack() {
  cp "$(command -v busybox)" "$bin"
  cp "$here/init" "$here/passes.sh" "$root"
  cp "$here/checks/$1.sh" "$root/check.sh"
  { ldd "$bin"/* 2>/dev/null || true; } | sed -n 's|^\t[^/]*\(/[^ ]*\) (.*|\1|p' | sort -u | xargs -r cp -L --parents -t "$root"
  (cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initramfs"
}

boot() {
  timeout --foreground "$patience" qemu-system-x86_64 -accel tcg,thread=multi -cpu Nehalem -smp 2,sockets=2 -m 2G \
    -nodefaults -nic none -display none -serial stdio -no-reboot -kernel "$image" -initrd "$work/initramfs" \
    -append "console=ttyS0 loglevel=4 panic=-1 oops=panic panic_on_warn=1 reboot=t $clock_options $boot_options" \
    </dev/null | sed -u 's/\r$//' | tee "$work/console"
}

run_check() (
  set -e
  root=$work/root bin=$work/root/bin boot_options="page_table_check=on slab_debug=FZP"
  rm -rf "$root"
  mkdir -p "$bin"
  cd "$here/../.."
  # shellcheck source=/dev/null
  source "$here/checks/$1.sh"
  prepare
  pack "$1"
  boot
  grep -qx 'guest: passed' "$work/console"
)

install_packages
image=$(build)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
gcc -O2 -o "$work/tsc_khz" "$here/selftest/tsc_khz.c"
clock_options="tsc=reliable tsc_early_khz=$("$work/tsc_khz") rcupdate.rcu_cpu_stall_suppress=1"

failed=()
for name in "${checks[@]}"; do
  printf '\n== %s\n' "$name"
  # Not "run_check || ...", which would turn off -e within it.
  set +e
  run_check "$name"
  status=$?
  set -e
  ((status == 0)) || failed+=("$name")
done
if ((${#failed[@]})); then
  printf '\nFAILED: %s\n' "${failed[*]}"
  exit 1
fi
printf '\npassed: %s\n' "${checks[*]}"
