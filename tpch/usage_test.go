package tpch

import (
	"errors"
	"io"
	"strings"
	"testing"
)

func TestBadArgumentsAreUsageErrors(t *testing.T) {
	for _, line := range []string{"", "nosuch", "load --nosuch", "load --sf 0", "load x", "query 23", "mixed --rate -1", "mixed --dsn="} {
		if err := Main(t.Context(), strings.Fields(line), io.Discard, io.Discard); !errors.As(err, &UsageError{}) {
			t.Errorf("%q gives %v", line, err)
		}
	}
}
