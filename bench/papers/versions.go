package main

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"ankerdb/column"
	"ankerdb/vmem"
)

func init() { experiments["versions"] = versionedScans }

// versionedScans sums a column as of a timestamp after which more and more of its rows were updated.
func versionedScans(quick bool) ([]*figure, error) {
	pool, err := vmem.NewPool()
	if err != nil {
		return nil, err
	}
	rows := sized(quick, 1<<15, 1<<20)
	f := &figure{
		name: "versions", title: fmt.Sprintf("Scanning %d rows", rows), unit: "ms",
		varied: "versioned rows", columns: []string{"through versions", "view"},
	}
	err = withColumnTable(pool, rows, func(c *columnTable) error {
		reader := c.begin()
		defer reader.Abort()
		s := c.snapshots.At(reader.Timestamp(), 0)
		defer s.Release()
		want, order, updated := sum(reader.Scan(c.table, onlyColumn)), rand.Perm(rows), 0
		for _, percent := range []int{0, 1, 10, 25, 50, 100} {
			measure := func(source column.Source) error {
				var got int64
				f.add(fmt.Sprintf("%d%%", percent), milliseconds(medianOf(5, func() { got = sum(source) })))
				if got != want {
					return fmt.Errorf("the sum is %d, not %d", got, want)
				}
				return nil
			}
			if _, err := c.update(order[updated : rows*percent/100]); err != nil {
				return err
			}
			updated = rows * percent / 100
			if err := measure(reader.Scan(c.table, onlyColumn)); err != nil {
				return err
			}
			if _, err := c.withView(s, measure); err != nil {
				return err
			}
		}
		return nil
	})
	return []*figure{f}, errors.Join(err, pool.Close())
}

func sum(source column.Source) (total int64) {
	var m column.Morsel
	for i := range source.Morsels() {
		source.Read(i, &m)
		for row := range m.Rows {
			word, _ := m.Columns[0].Word(row)
			total += word
		}
	}
	return total
}
