# shellcheck shell=dash disable=SC2154
# The Go tests that every back end shares, and those of this one.

prepare() {
  go test -c -vet=off -ldflags=-s -o "$bin" ./vmem ./column ./snapshot ./engine
  cp -R --parents engine/testdata/schedules "$root"
}

check() {
  passes vmem 'Region|Marker|Release'
  passes column /vm_snapshot /vm_snapshot
  passes snapshot /vm_snapshot /vm_snapshot
  cd /engine || exit
  passes engine 'Classification|Schedules|ConcurrentHistory|ConstraintsHold' /vm_snapshot
  passes engine Eviction/vm_snapshot /vm_snapshot
}
