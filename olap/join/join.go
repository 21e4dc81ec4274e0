// Package join is the hash join: one side is held in memory and indexed, and the other streams past it.
//
// The caller fills the store that New returns, calls Index, runs a Prober on each goroutine, and then pushes the
// Remainder. A join without keys has one bucket, and so is a nested loop. A Spiller fills the store for
// a join that may have to go to disk.
package join

import (
	"slices"
	"sync"

	"ankerdb/olap/expr"
	"ankerdb/olap/keys"
	"ankerdb/olap/partition"
	"ankerdb/olap/scan"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// behaviour is what a join emits, in terms of its probe and build sides.
type behaviour struct {
	pairs                        bool
	probeMatched, probeUnmatched bool
	buildMatched, buildUnmatched bool
}

var behaviours = [...]behaviour{
	plan.Inner:  {pairs: true},
	plan.Left:   {pairs: true, probeUnmatched: true},
	plan.Single: {pairs: true, probeUnmatched: true},
	plan.Full:   {pairs: true, probeUnmatched: true, buildUnmatched: true},
	plan.Semi:   {probeMatched: true},
	plan.Anti:   {probeUnmatched: true},
	plan.Mark:   {probeMatched: true, probeUnmatched: true},
}

// Join is the state that all goroutines of one join share.
type Join struct {
	Build, Probe plan.Node
	// Rows holds the build side.
	Rows *vector.Store

	behaviour
	node    *plan.Join
	columns []plan.ColumnInfo
	context *expr.Context
	arena   *vmem.Arena

	keys []keyPair
	// markKey is a MarkTest that is run by hashing. The main index has it as its last key.
	markKey *keyPair
	main    *index
	// For markKey, withNull indexes by keys the rows where it is NULL, and whole all rows.
	withNull, whole *index
	wholeLock       sync.Mutex

	// rows counts the build rows. If unmatched probe rows are paired, one more row of NULLs follows them.
	rows int
	// probes is the number of probe rows, or 0 if only the plan tells.
	probes float64
	// matched has a bit for each build row that found a partner, if the join needs to know.
	matched []uint64
}

// keyPair is one key of the join, by side.
type keyPair struct {
	build, probe *plan.Expr
	nullMatches  bool
}

func (k keyPair) kind() keys.Kind { return keys.KindOf(k.build.Type, k.probe.Type) }

// canFilter reports whether the key's build values can be a runtime filter.
func (k keyPair) canFilter() bool {
	return k.probe.Kind == plan.ColumnRef && !k.nullMatches && k.kind().IsWord()
}

// New starts a join. need lists the columns that the join's expressions or its consumers use.
// A Mark join cannot build on the left.
func New(node *plan.Join, buildLeft bool, need []plan.ColumnID, columns []plan.ColumnInfo, context *expr.Context, arena *vmem.Arena) *Join {
	j := &Join{
		Build: node.Right, Probe: node.Left, behaviour: behaviours[node.Kind],
		node: node, columns: columns, context: context, arena: arena,
	}
	buildArg := 1
	if b := j.behaviour; buildLeft {
		j.Build, j.Probe, buildArg = node.Left, node.Right, 0
		j.behaviour = behaviour{b.pairs, b.buildMatched, b.buildUnmatched, b.probeMatched, b.probeUnmatched}
	}
	for _, key := range node.Keys {
		j.keys = append(j.keys, keyPair{key.Args[buildArg], key.Args[1-buildArg], key.Op == plan.NotDistinct})
	}
	output := j.Build.Output()
	if test := node.MarkTest; node.Kind == plan.Mark && test != nil {
		j.markKey = splitEqual(test, output)
	}
	j.Rows = vector.NewStore(arena, among(need, output))
	return j
}

// among lists the columns of need that are in output.
func among(need, output []plan.ColumnID) []plan.ColumnID {
	return slices.DeleteFunc(slices.Clone(need), func(id plan.ColumnID) bool { return !slices.Contains(output, id) })
}

// splitEqual returns an Equal as a key if each argument uses only one side, or else nil.
func splitEqual(test *plan.Expr, build []plan.ColumnID) *keyPair {
	if test.Kind != plan.Compare || test.Op != plan.Equal || test.IsVolatile() {
		return nil
	}
	uses := func(e *plan.Expr, onBuild bool) bool {
		return e.Contains(func(x *plan.Expr) bool {
			return x.Kind == plan.ColumnRef && slices.Contains(build, x.Column) == onBuild
		})
	}
	for i, arg := range test.Args {
		if other := test.Args[1-i]; !uses(arg, false) && !uses(other, true) {
			return &keyPair{build: arg, probe: other}
		}
	}
	return nil
}

// Index indexes the stored rows. It returns false if the probe side can make no difference, and otherwise
// the filters that may be applied to it.
func (j *Join) Index(partitioner *partition.Partitioner, pool *vector.Pool) (filters []scan.RuntimeFilter, probe bool) {
	if j.buildIndexes(partitioner, pool); j.probeUnmatched {
		return nil, true
	}
	if j.main.size == 0 {
		return nil, false
	}
	for i, key := range j.keys {
		if key.canFilter() {
			filters = append(filters, scan.RuntimeFilter{Column: key.probe.Column, Set: j.keySet(j.main, i)})
		}
	}
	return filters, true
}

func (j *Join) buildIndexes(partitioner *partition.Partitioner, pool *vector.Pool) {
	j.rows = j.Rows.Rows
	if j.buildMatched || j.buildUnmatched {
		j.matched = vector.Zeroed[uint64](j.arena, (j.rows+63)/64)
	}
	if j.markKey == nil {
		j.main = j.newIndex(partitioner, pool, j.keys, nil)
	} else {
		j.main = j.newIndex(partitioner, pool, append(slices.Clone(j.keys), *j.markKey), nil)
		j.withNull = j.newIndex(partitioner, pool, j.keys, plan.NewPredicate(plan.IsNull, j.markKey.build))
	}
	if j.probeUnmatched && j.pairs {
		j.appendNullRow(pool)
	}
}

// Rewind forgets the probes so far, so that the index can serve another probe side.
func (j *Join) Rewind() { clear(j.matched) }

func (j *Join) appendNullRow(pool *vector.Pool) {
	null := pool.Vector()
	for i, id := range j.Rows.IDs {
		column := &j.Rows.Columns[i]
		if j.rows == 0 {
			null.Fill(j.columns[id].Type, types.Null, 1)
		} else {
			// A copy of a stored entry keeps the column's form and bounds.
			null.Gather(column, vector.AllRows(1)).Nulls = []bool{true}
		}
		column.Append(j.arena, &null.Data)
	}
}

// Remainder returns the number of build rows that must be gone through after the probe.
func (j *Join) Remainder() int {
	if j.matched == nil {
		return 0
	}
	return j.rows
}

// NewRemainder returns a function that pushes those that are due among vector.Size build rows from a row on.
func (j *Join) NewRemainder(pool *vector.Pool, push func(*vector.Batch)) func(from int) {
	var (
		due, matched vector.Mask
		rows         []uint32
	)
	buffer := pool.Positions()
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		if column := j.Rows.Column(id); column != nil {
			return v.Gather(column, rows)
		}
		v.Fill(j.columns[id].Type, types.Null, len(rows))
		return v
	})
	return func(from int) {
		matched = vector.Mask{}
		copy(matched[:], j.matched[from/64:])
		if due = matched; j.buildUnmatched {
			due.Fill(min(vector.Size, j.rows-from))
			due.Remove(&matched)
		}
		rows = due.Positions(buffer)
		for i := range rows {
			rows[i] += uint32(from)
		}
		if len(rows) > 0 {
			push(batch.Reset(len(rows)))
		}
	}
}
