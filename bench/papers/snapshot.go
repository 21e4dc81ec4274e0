package main

import (
	"errors"
	"math/rand/v2"
	"strconv"
	"time"

	"ankerdb/column"
	"ankerdb/vmem"
)

func init() { experiments["snapshot"] = snapshotCosts }

const cellsPerPage = vmem.PageSize / 8

// snapshotCosts follows the AnKerDB paper's comparison of snapshotting techniques, on one column.
func snapshotCosts(quick bool) ([]*figure, error) {
	pool, err := vmem.NewPool()
	if err != nil {
		return nil, err
	}
	pages := sized(quick, 256, 8192)
	newFigure := func(name, title, unit string) *figure {
		return &figure{name: name, title: title, unit: unit, varied: "pages changed of " + strconv.Itoa(pages), columns: []string{"rewire", "copy"}}
	}
	figures := []*figure{
		newFigure("snapshot-create", "Making a view of a column that has changed since the snapshot", "ms"),
		newFigure("snapshot-roll", "Rolling a view forward", "ms"),
		newFigure("snapshot-write", "Committing the first write to a page under a view", "µs"),
	}
	for _, backend := range []vmem.Backend{pool, vmem.Anonymous{}} {
		err = errors.Join(err, withColumnTable(backend, pages*cellsPerPage, func(c *columnTable) error {
			for _, changed := range []int{1, pages / 128, pages / 16, pages} {
				var create, roll, write [3]time.Duration
				for run := range create {
					rows := rand.Perm(pages)[:changed]
					for i := range rows {
						rows[i] *= cellsPerPage
					}
					var err error
					if create[run], roll[run], write[run], err = c.snapshotCycle(rows); err != nil {
						return err
					}
				}
				label := strconv.Itoa(changed)
				figures[0].add(label, milliseconds(median(create[:])))
				figures[1].add(label, milliseconds(median(roll[:])))
				figures[2].add(label, nanosecondsEach(median(write[:]), changed)/1e3)
			}
			return nil
		}))
	}
	return figures, errors.Join(err, pool.Close())
}

// snapshotCycle writes the rows under a view, rolls that past the writes, and makes the old view again from nothing.
func (c *columnTable) snapshotCycle(rows []int) (create, roll, write time.Duration, err error) {
	defer c.versions.Reclaim()
	defer c.snapshots.DropIdleViews()
	before := c.trigger()
	defer before.Release()
	_, writeErr := c.withView(before, func(column.Source) (err error) {
		write, err = c.update(rows)
		return err
	})
	after := c.trigger()
	defer after.Release()
	unread := func(column.Source) error { return nil }
	roll, rollErr := c.withView(after, unread)
	c.snapshots.DropIdleViews()
	create, createErr := c.withView(before, unread)
	return create, roll, write, errors.Join(writeErr, rollErr, createErr)
}
