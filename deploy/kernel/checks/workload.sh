# shellcheck shell=dash disable=SC2154
# ankerd under the mixed workload, with an auditor beside it.

prepare() {
  go build -buildvcs=false -ldflags=-s -o "$bin" ./cmd/ankerd
  go test -c -tags guest -ldflags=-s -o "$bin" ./deploy/kernel
}

check() {
  kernel.test -test.v
}
