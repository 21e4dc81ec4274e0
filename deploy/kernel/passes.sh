# shellcheck shell=dash
# For checks that run Go tests in the guest.

# passes PACKAGE PATTERN [NAME] fails unless all tests of that pattern pass, none is skipped, and some have NAME in their names.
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
