# shellcheck shell=dash disable=SC2154
# The Go tests that every back end shares, and those of this one.

prepare() {
  go test -c -vet=off -ldflags=-s -o "$bin" ./vmem ./column ./snapshot ./engine
  cp -R --parents engine/testdata/schedules "$root"
}

# passes PACKAGE PATTERN fails unless tests of that pattern run and all pass, since they skip what the kernel lacks.
passes() {
  status=0
  "$1.test" -test.v -test.run "$2" >/tmp/log 2>&1 || status=$?
  if [ $status != 0 ] || grep -q -- '--- SKIP' /tmp/log || ! grep -q -- "--- PASS: .*${3-}" /tmp/log; then
    grep -v '^=== ' /tmp/log
    echo "FAIL $1 $2"
    return 1
  fi
  echo "ok   $1: $(grep -c -- "--- PASS: .*${3-}" /tmp/log) tests"
}

check() {
  passes vmem 'Region|Marker|Release'
  passes column /vm_snapshot /vm_snapshot
  passes snapshot /vm_snapshot /vm_snapshot
  cd /engine || exit
  passes engine 'Classification|Schedules|ConcurrentHistory|ConstraintsHold' /vm_snapshot
}
