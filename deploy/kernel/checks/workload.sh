# shellcheck shell=dash disable=SC2154
# ankerd under the mixed workload, with an auditor beside it, and then past its memory limit.

prepare() {
  compile_server
}

check() {
  kernel.test -test.v
}
