package engine

import (
	"slices"

	"ankerdb/cache"
	"ankerdb/catalog"
	"ankerdb/metrics"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/optimize"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Statement is a parsed statement and, once resolved, its plan. It belongs to one session.
type Statement struct {
	Params      []types.Type
	Fields      []plan.Field
	ReturnsRows bool

	tree ast.Statement
	// text is the query that the statement came in.
	text *string
	// source, unless empty, is the key under which sessions share the statement's plan.
	source string
	// prepared statements have told the client their fields, which must then stay as they are.
	prepared bool
	// fromSQL and created describe one that has a name.
	fromSQL bool
	created int64
	// catalog is the one that the statement was resolved against, or nil.
	catalog  *catalog.Catalog
	compiled *oltp.Statement
	// shared keeps compiled available to other sessions.
	shared *sharedPlan
	// plannedRows is the size of each of compiled.Scans' tables at planning, if sizes mattered.
	plannedRows []float64
}

// Call is a statement with its parameters.
type Call struct {
	Statement *Statement
	Params    []types.Value
}

// query returns the part of a statement that has a plan, or nil.
func (st *Statement) query() ast.Statement {
	switch tree := st.tree.(type) {
	case *ast.Select, *ast.Insert, *ast.Update, *ast.Delete, *ast.Merge:
		return tree
	case *ast.Explain:
		if _, isExecute := tree.Statement.(*ast.Execute); !isExecute {
			return tree.Statement
		}
	case *ast.Declare:
		return tree.Query
	case *ast.Copy:
		return tree.Query
	case *ast.CreateTable:
		if query, ok := tree.As.(*ast.Select); ok {
			return query
		}
	}
	return nil
}

func (st *Statement) endsTransaction() bool {
	switch tree := st.tree.(type) {
	case *ast.Commit, *ast.Rollback:
		return true
	case *ast.Savepoint:
		return tree.Rollback
	}
	return false
}

// replanFactor is how much a table may grow or shrink before plans that scan it are made again.
const replanFactor = 2

func (st *Statement) isCurrent(c *catalog.Catalog) bool {
	for i, then := range st.plannedRows {
		if now := st.compiled.Scans[i].Table.Data.Rows(); max(now, then) > replanFactor*min(now, then)+catalog.SampleRows {
			return false
		}
	}
	return st.catalog == c
}

// Resolve fills in a statement's parameters and fields, planning it if the catalog has changed.
func (s *Session) Resolve(st *Statement) error {
	if s.block == failedBlock && !st.endsTransaction() {
		return inFailedTransaction()
	}
	c := s.catalog()
	if st.isCurrent(c) {
		return nil
	}
	next, err := s.planned(st, c)
	if err != nil {
		return err
	}
	if next.prepared && !sameFields(st.Fields, next.Fields) {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cached plan must not change result type")
	}
	*st = next
	return nil
}

func sameFields(a, b []plan.Field) bool {
	return slices.EqualFunc(a, b, func(x, y plan.Field) bool { return x.Name == y.Name && x.Type == y.Type })
}

// planned returns the statement as resolved against a catalog. Its parameters keep the types that they have.
func (s *Session) planned(st *Statement, c *catalog.Catalog) (next Statement, err error) {
	defer cache.CatchUnreadable(&err) // statistics read the tables
	next = Statement{Params: st.Params, tree: st.tree, text: st.text, source: st.source, prepared: st.prepared, fromSQL: st.fromSQL, created: st.created, catalog: c}
	if query := st.query(); query != nil {
		if next.shared, err = s.planFor(st, c); err != nil {
			return next, err
		}
		next.compiled = next.shared.compiled
		q := next.compiled.Query
		if next.Params = q.Params; query == st.tree {
			next.Fields, next.ReturnsRows = q.Fields, q.Write == nil || len(q.Fields) > 0
		}
		if !next.compiled.IsPoint() {
			for _, scan := range next.compiled.Scans {
				next.plannedRows = append(next.plannedRows, scan.Table.Data.Rows())
			}
		}
	}
	switch tree := st.tree.(type) {
	case *ast.Unsupported:
		err = tree.Err
	case *ast.Explain:
		next.Fields, next.ReturnsRows = textFields("QUERY PLAN"), true
		if tree.JSON {
			next.Fields[0].Type = types.Of(types.JSON)
		}
	case *ast.Show:
		next.ReturnsRows = true
		next.Fields, err = s.showFields(tree)
	case *ast.Fetch:
		// What these two return depends on more than the catalog, so they are resolved each time.
		next.catalog, next.prepared = nil, false
		if fields, exists := s.CursorFields(tree.Cursor); exists && !tree.Move {
			next.Fields, next.ReturnsRows = fields, true
		}
	case *ast.Execute:
		next.catalog, next.prepared = nil, false
		if inner, missing := s.executed(tree); missing == nil {
			next.Fields, next.ReturnsRows = inner.Fields, inner.ReturnsRows
		}
	}
	return next, err
}

func (s *Session) compile(query ast.Statement, c *catalog.Catalog, params []types.Type) (*oltp.Statement, error) {
	defer s.engine.metrics.Latency.Plan.Since(metrics.Now())
	s.arm(s.settings.StatementTimeout)
	env := s.planningEnv()
	q, err := bind.Statement(query, c, params, &env)
	if err != nil {
		return nil, err
	}
	if err := optimize.Query(q, &env); err != nil {
		return nil, err
	}
	return oltp.Compile(q, c)
}

// planningEnv is for functions that are called between statements.
func (s *Session) planningEnv() builtin.Env {
	env := s.env
	env.Zone, s.executing = s.settings.Zone, s.catalog()
	if s.block == noBlock {
		env.StatementStart = now()
		env.TransactionStart = env.StatementStart
	}
	return env
}
