package server

import (
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
)

func TestClaimedLengthAllocatesNothing(t *testing.T) {
	in := inbox{source: strings.NewReader("Q\x3f\xff\xff\xffSELECT"), mark: noMark}
	_, _, err := in.header()
	must(t, err)
	if _, err := in.body(); err == nil || cap(in.data) > initialBufferSize {
		t.Errorf("got %v with a buffer of %d bytes", err, cap(in.data))
	}
}

func TestRewindRepeatsMessages(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var bodies []string
	var stream strings.Builder
	for i := range 300 {
		bodies = append(bodies, strings.Repeat(string(rune('a'+i%26)), r.IntN(1<<r.IntN(17))))
		stream.WriteString(frame('Q', bodies[i]))
	}
	in := inbox{source: iotest.HalfReader(strings.NewReader(stream.String()))}
	for next, marked := 0, 0; next < len(bodies); {
		_, _, err := in.header()
		must(t, err)
		body, err := in.body()
		must(t, err)
		if string(body) != bodies[next] {
			t.Fatalf("message %d is wrong", next)
		}
		switch next++; r.IntN(6) {
		case 0:
			in.rewind()
			next = marked
		case 1, 2:
			in.mark, marked = in.next, next
		}
	}
}

func TestRetainedInputIsBounded(t *testing.T) {
	const count = 8000
	in := inbox{source: strings.NewReader(strings.Repeat(frame('d', strings.Repeat("x", 1000)), count))}
	for range count {
		_, _, err := in.header()
		must(t, err)
	}
	if in.mark != noMark || cap(in.data) > 2*maxRetainedInput {
		t.Errorf("mark %d with a buffer of %d bytes", in.mark, cap(in.data))
	}
}
