package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"ankerdb/wal/simdisk"
)

func TestConstraintsHoldUnderConcurrentWrites(t *testing.T) {
	statements := []string{
		"INSERT INTO parent VALUES (%d, 0) ON CONFLICT (id) DO UPDATE SET n = parent.n + %d",
		"INSERT INTO parent VALUES (%d, 0), (%d, 0) ON CONFLICT DO NOTHING",
		"INSERT INTO child (parent) VALUES (%d), (%d)",
		"DELETE FROM parent WHERE id = %d AND %d < 3",
		"UPDATE parent SET id = %d WHERE id = %d",
		"UPDATE child SET parent = %d WHERE parent = %d",
		"UPDATE child SET id = DEFAULT WHERE parent IN (%d, %d)",
	}
	test := func(t *testing.T, e *Engine) {
		c := connect(t, e)
		c.run(`CREATE TABLE parent (id int PRIMARY KEY, n int); CREATE TABLE tally (id int PRIMARY KEY, n int);
			CREATE TABLE child (id serial PRIMARY KEY, parent int REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE)`)
		var commits atomic.Int64
		var writers sync.WaitGroup
		for seed, level := range slices.Concat(levels, levels) {
			w, random := connect(t, e), rand.New(rand.NewPCG(uint64(seed), 4))
			w.run("SET default_transaction_isolation = '" + level + "'")
			writers.Go(func() {
				pick := func() string {
					return fmt.Sprintf(statements[random.IntN(len(statements))], random.IntN(6), random.IntN(6))
				}
				for range 300 {
					_, err := w.try(fmt.Sprintf("%s; %s; INSERT INTO tally VALUES (%d, 1) ON CONFLICT (id) DO UPDATE SET n = tally.n + 1", pick(), pick(), random.IntN(50)))
					if err == nil {
						commits.Add(1)
					} else if code := codeOf(err); !strings.HasPrefix(code, "40") && code != "23503" && !strings.Contains(err.Error(), "parent_pkey") {
						t.Error(err)
					}
					w.expect("SELECT count(*) FROM child WHERE parent NOT IN (SELECT id FROM parent)", "0")
				}
			})
		}
		writers.Wait()
		c.expect("SELECT count(*) FROM (SELECT FROM parent GROUP BY id + 0 HAVING count(*) > 1 UNION ALL SELECT FROM child GROUP BY id + 0 HAVING count(*) > 1) d", "0")
		c.expect("SELECT sum(n) FROM tally", fmt.Sprint(commits.Load()))
	}
	eachConfiguration(t, test)
	t.Run("durable", func(t *testing.T) { test(t, open(t, Config{Files: simdisk.New()})) })
}
