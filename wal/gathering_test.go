package wal

import (
	"testing"
	"time"

	"ankerdb/cores"
)

// companyOf returns what a leader knows after a second in which some connections committed at a rate.
func companyOf(connections, rate int) *company {
	tasks := make([]*cores.Task, connections)
	for i := range tasks {
		tasks[i] = cores.NewTask()
	}
	c, begun := new(company), time.Now()
	for i := range rate {
		c.count(tasks[i%connections], begun.Add(time.Duration(i)*time.Second/time.Duration(rate)))
	}
	return c
}

func TestCommitsWaitForCompanyOnlyWhereThatPays(t *testing.T) {
	for name, test := range map[string]struct {
		connections, rate, processors int
		syncTime                      time.Duration
		want                          int
	}{
		"many commits on a small machine": {16, 2000, 2, 200 * time.Microsecond, 8},
		"one connection":                  {1, 4000, 2, 200 * time.Microsecond, 0},
		"few commits":                     {16, 800, 2, 400 * time.Microsecond, 0},
		"cheap syncs":                     {16, 2000, 2, 20 * time.Microsecond, 0},
		"a large machine":                 {16, 2000, 32, 200 * time.Microsecond, 0},
	} {
		c, size := companyOf(test.connections, test.rate), 0
		for range 1000 {
			size = c.expected(test.syncTime, test.processors)
			c.learn(true)
		}
		if size != test.want {
			t.Errorf("with %s, a leader waits for %d, want %d", name, size, test.want)
		}
	}
}

func TestALeaderSeldomWaitsForCommitsThatCannotCome(t *testing.T) {
	const groups, largestGroup = 10_000, 2
	c, inVain := companyOf(16, 4000), 0
	for range groups {
		filled := c.expected(200*time.Microsecond, 2) <= largestGroup
		if c.learn(filled); !filled {
			inVain++
		}
	}
	if inVain == 0 || inVain > groups/15 {
		t.Errorf("%d of %d leaders waited in vain", inVain, groups)
	}
}
