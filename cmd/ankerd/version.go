package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"ankerdb/wal"
)

// version is set with -ldflags "-X main.version=VERSION".
var version string

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func runVersion(_ context.Context, args []string, stdout, _ io.Writer) error {
	if len(args) > 0 {
		return usageError{errors.New("version takes no arguments")}
	}
	_, err := fmt.Fprintf(stdout, "ankerd %s\n%s %s/%s\ndata format %d\n",
		currentVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, wal.FormatVersion)
	return err
}
