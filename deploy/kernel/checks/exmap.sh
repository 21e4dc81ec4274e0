# shellcheck shell=dash disable=SC2034,SC2154
# The module's own tests, and then eviction on it. The RAM disk serves direct reads.
boot_options="$boot_options brd.rd_size=4096"

prepare() {
  module=$(build --exmap)
  cp "$module" "$root/anker_exmap.ko"
  compile_c selftest main.c exmap.c
  go test -c -vet=off -ldflags=-s -o "$bin" ./vmem ./cache ./column ./snapshot ./engine
  compile_server
}

check() {
  insmod /anker_exmap.ko
  echo +memory >/sys/fs/cgroup/cgroup.subtree_control
  mkdir /sys/fs/cgroup/exmap
  selftest
  passes vmem 'Region.Grow|Surface'
  passes cache . exmap
  passes column /exmap exmap
  passes snapshot /exmap exmap
  passes engine Eviction/copy /copy
  kernel.test -test.v -test.run MemoryLimit -backend copy -expect copy+exmap
  rmmod anker_exmap
}
