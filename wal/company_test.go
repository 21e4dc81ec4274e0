package wal

import (
	"math/rand/v2"
	"testing"
	"time"

	"ankerdb/cores"
)

// commitStream feeds a company with commits at random times.
type commitStream struct {
	company
	connections []*cores.Task
	random      *rand.Rand
	now         time.Time
	syncTime    time.Duration
	processors  int
}

func newCommitStream(connections int, syncTime time.Duration, processors int) *commitStream {
	s := &commitStream{random: rand.New(rand.NewPCG(1, 2)), now: time.Now(), syncTime: syncTime, processors: processors}
	for range connections {
		s.connections = append(s.connections, cores.NewTask())
	}
	return s
}

// run returns the share of a time for which leaders wanted company. Commits come at one rate while they do, and else at another.
func (s *commitStream) run(length time.Duration, rateWithWaits, rateWithout float64) float64 {
	var waiting time.Duration
	for i, end := 0, s.now.Add(length); s.now.Before(end); i++ {
		s.count(s.connections[i%len(s.connections)], s.now)
		gap := s.random.ExpFloat64() * float64(time.Second)
		if s.wanted(s.syncTime, s.processors) > 0 {
			gap /= rateWithWaits
			waiting += time.Duration(gap)
		} else {
			gap /= rateWithout
		}
		s.now = s.now.Add(time.Duration(gap))
	}
	return float64(waiting) / float64(length)
}

func TestCommitsWaitForCompanyOnlyWhereThatPays(t *testing.T) {
	const usual = 200 * time.Microsecond
	for name, test := range map[string]struct {
		connections, processors    int
		syncTime                   time.Duration
		rateWithWaits, rateWithout float64
		least, most                float64
	}{
		"many commits on a small machine":    {16, 2, usual, 2000, 2000, 0.8, 1},
		"slow syncs":                         {16, 2, 2 * slowSync, 2000, 2000, 0.8, 1},
		"groups that raise the rate":         {16, 2, usual, 16_000, 12_000, 0.9, 1},
		"one connection":                     {1, 2, usual, 4000, 4000, 0, 0},
		"few commits":                        {16, 2, 2 * usual, 500, 500, 0, 0},
		"cheap syncs":                        {16, 2, usual / 10, 2000, 2000, 0, 0},
		"a large machine":                    {16, 32, usual, 2000, 2000, 0, 0},
		"one client on many connections":     {16, 2, usual, 600, 4000, 0, 0.1},
		"a few clients on many connections":  {16, 2, usual, 2400, 10_000, 0, 0.1},
		"one fast client among patient ones": {16, 2, usual, 2600, 5000, 0, 0.1},
	} {
		s := newCommitStream(test.connections, test.syncTime, test.processors)
		if share := s.run(time.Minute, test.rateWithWaits, test.rateWithout); share < test.least || share > test.most {
			t.Errorf("with %s, leaders wait for %.2f of the time, want %v to %v", name, share, test.least, test.most)
		}
	}
}

func TestWaitingFollowsTheWorkload(t *testing.T) {
	s := newCommitStream(16, 200*time.Microsecond, 2)
	for range 3 {
		s.run(2*time.Second, 2400, 10_000)
		if share := s.run(2*time.Second, 2400, 10_000); share > 0.1 {
			t.Errorf("leaders still hold clients up for %.2f of the time", share)
		}
		s.run(3*time.Second, 4000, 4000)
		if share := s.run(2*time.Second, 4000, 4000); share < 0.8 {
			t.Errorf("leaders wait again for only %.2f of the time", share)
		}
	}
}

func TestAWaitIsInProportionToTheSyncThatItSpares(t *testing.T) {
	for _, test := range []struct {
		syncTime   time.Duration
		processors int
		want       time.Duration
	}{
		{100 * time.Microsecond, 2, 500 * time.Microsecond},
		{200 * time.Microsecond, 2, time.Millisecond},
		{200 * time.Microsecond, 8, 250 * time.Microsecond},
		{2 * slowSync, 2, longestGathering},
	} {
		if got := longestWait(test.syncTime, test.processors).Round(time.Microsecond); got != test.want {
			t.Errorf("syncs of %v on %d processors allow a wait of %v, want %v", test.syncTime, test.processors, got, test.want)
		}
	}
}
