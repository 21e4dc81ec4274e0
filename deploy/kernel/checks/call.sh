# shellcheck shell=dash disable=SC2034
# The system call's own tests. The RAM disk is their swap space.
boot_options="$boot_options brd.rd_size=131072"

prepare() {
  compile_c selftest main.c mappings.c pages.c refusals.c threads.c
}

check() {
  mkswap /dev/ram0 >/dev/null
  swapon /dev/ram0
  selftest
}
