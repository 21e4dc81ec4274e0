package main

import (
	"errors"
	"math/rand/v2"
	"time"

	"ankerdb/column"
	"ankerdb/metrics"
	"ankerdb/mvcc"
	"ankerdb/snapshot"
	"ankerdb/types"
	"ankerdb/vmem"
)

// columnTable is a table of one column below the SQL layer. Its values are random, so a cell takes 8 bytes.
type columnTable struct {
	versions  *mvcc.Manager
	snapshots *snapshot.Manager
	table     *mvcc.Table
}

var onlyColumn = []int{0}

// patient owns transactions that nothing interrupts.
type patient struct{}

func (patient) Interrupted() error               { return nil }
func (patient) WaitLimits() (_, _ time.Duration) { return 0, 0 }

func withColumnTable(backend vmem.Backend, rows int, use func(*columnTable) error) error {
	set := metrics.New()
	c := &columnTable{versions: mvcc.NewManager(mvcc.Options{Backend: backend, Metrics: set})}
	c.snapshots = snapshot.NewManager(c.versions, snapshot.Options{Metrics: set, ViewsPerColumn: 3, Mappings: vmem.MappingLimit() / 2})
	defer c.versions.Close()
	defer c.snapshots.DropIdleViews()
	batch := column.Batch{Words: make([]int64, rows)}
	for row := range batch.Words {
		batch.Words[row] = rand.Int64()
	}
	txn := c.begin()
	c.table = txn.CreateTable([]types.Type{types.Of(types.Int8)})
	if _, err := txn.InsertBatch(c.table, nil, []column.Batch{batch}, rows); err != nil {
		txn.Abort()
		return err
	}
	if err := txn.Commit(); err != nil {
		return err
	}
	return use(c)
}

func (c *columnTable) begin() *mvcc.Txn {
	txn := c.versions.NewTxn(patient{})
	txn.StartStatement()
	return txn
}

// update gives each row a new value, in a transaction of its own.
func (c *columnTable) update(rows []int) (time.Duration, error) {
	start := time.Now()
	for _, row := range rows {
		txn := c.begin()
		if _, err := txn.LockRow(c.table, mvcc.RowID(row)); err != nil {
			txn.Abort()
			return 0, err
		}
		txn.Update(c.table, mvcc.RowID(row), onlyColumn, []types.Value{types.NewWord(rand.Int64())})
		if err := txn.Commit(); err != nil {
			return 0, err
		}
	}
	return time.Since(start), nil
}

func (c *columnTable) trigger() *snapshot.Snapshot {
	txn := c.begin()
	defer txn.Abort()
	return c.snapshots.At(txn.Timestamp(), 0)
}

// withView opens a view for the time of use, and returns how long the opening took.
func (c *columnTable) withView(s *snapshot.Snapshot, use func(column.Source) error) (time.Duration, error) {
	var scan *snapshot.Scan
	opening := timed(func() { scan = s.Open(c.table, onlyColumn) })
	if scan == nil {
		return 0, errors.New("the snapshot was denied a view")
	}
	defer scan.Close()
	return opening, use(scan)
}
