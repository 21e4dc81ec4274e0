// Package bind resolves the names and types in a statement, as PostgreSQL 15 does, and builds its plan.
//
// Plans are naive: joins are in the order written, subqueries stay in their expressions and scans read every
// column. No Unknown type is left in them. Their depth is bounded, and so is their size beyond that of the
// text, so later passes may recurse freely. The syntax tree is never changed.
package bind

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Statement binds a SELECT, INSERT, UPDATE, DELETE or MERGE. Parameters that are Unknown or beyond params are inferred.
// env, which may be nil, only tells when to stop.
func Statement(s ast.Statement, c *catalog.Catalog, params []types.Type, env *builtin.Env) (query *plan.Query, err error) {
	defer catch(&err)
	b := &binder{catalog: c, query: &plan.Query{Params: slices.Clone(params)}, outermost: s, env: env}
	b.statement(s)
	b.checkParams()
	b.query.Needs = b.needs
	for _, before := range b.query.Before {
		before.Params = b.query.Params
	}
	return b.query, nil
}

func (b *binder) statement(s ast.Statement) {
	switch s := s.(type) {
	case *ast.Select:
		result := b.subquery(s)
		b.query.Root, b.query.Fields = result.node, make([]plan.Field, len(result.columns))
		for i, id := range result.columns {
			b.query.Fields[i] = plan.Field{Name: result.names[i], Column: id, Type: b.typeOf(id)}
			b.query.Fields[i].Table, b.query.Fields[i].Attribute = b.originOf(id)
		}
	case *ast.Insert:
		b.insert(s)
	case *ast.Update:
		b.update(s)
	case *ast.Delete:
		b.delete(s)
	case *ast.Merge:
		b.mergeInto(s)
	case *ast.Unsupported:
		panic(failure{sqlstate.From(s.Err)})
	default:
		panic(b.errorf(0, sqlstate.InternalError, "a %T has no plan", s))
	}
	b.connectCTEs()
}

// originOf returns the table and the attribute number of a column that comes straight from one, or zeros.
func (b *binder) originOf(id plan.ColumnID) (table uint32, attribute int16) {
	for _, s := range b.tables {
		if ordinal := int(id - s.first); ordinal >= 0 && ordinal < len(s.relation.Columns) {
			return s.relation.ID, int16(ordinal + 1)
		}
	}
	return 0, 0
}

// binder holds the state of one statement. Its methods report an error by panicking with a failure.
type binder struct {
	catalog *catalog.Catalog
	query   *plan.Query
	env     *builtin.Env
	level   *level
	// uses lists the references made so far to the columns of the levels that are still open.
	uses []use
	ctes []*cte
	// workReads lists the recursive queries that are being bound and have read themselves.
	workReads []*recursion
	// views holds the parsed queries of the views met so far.
	views map[*catalog.Relation]*ast.Select
	// closures holds the functions that bind an operand to a name.
	closures []closure
	// untyped lists the parameters that were used where any type will do.
	untyped []*plan.Expr
	// available is scratch space for projections, indexed by ColumnID and all false between them.
	available []bool
	// volatileCalls counts the calls bound so far, so a change shows that a part of the statement holds one.
	volatileCalls int
	// stored is positive within text from the catalog, which has no parameters and no positions in the statement.
	stored int
	// outermost is the statement itself, the only one whose WITH may write.
	outermost ast.Statement
	// tables holds the sources that scan one.
	tables []*source
	needs  []*plan.Need
	storedText
	budget
}

type failure struct{ err *sqlstate.Error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.err
	default:
		panic(r)
	}
}

// at makes the value to panic with.
func (b *binder) at(pos ast.Pos, err *sqlstate.Error) failure {
	located := *err
	if located.Position = int(pos); b.stored > 0 {
		located.Position = 0
	}
	return failure{&located}
}

func (b *binder) errorf(pos ast.Pos, code sqlstate.Code, format string, args ...any) failure {
	return b.at(pos, sqlstate.Errorf(code, format, args...))
}

func (b *binder) unsupported(pos ast.Pos, feature string) failure {
	return b.at(pos, sqlstate.Unsupported("%s", feature))
}

func (b *binder) check(pos ast.Pos, err error) {
	if err != nil {
		panic(b.at(pos, sqlstate.From(err)))
	}
}

// start gives the position of an expression's first token.
func start(e ast.Expr) ast.Pos {
	var first ast.Expr
	switch e := e.(type) {
	case nil:
		return 0
	case *ast.Operator:
		first = e.Left
	case *ast.Connective:
		first = e.Args[0]
	case *ast.Not:
		first = e.Arg
	case *ast.Test:
		first = e.Arg
	case *ast.Between:
		first = e.Arg
	case *ast.In:
		first = e.Arg
	case *ast.Quantified:
		first = e.Left
	case *ast.Cast:
		first = e.Arg
	case *ast.Subscript:
		first = e.Arg
	case *ast.Collate:
		first = e.Arg
	}
	if first == nil {
		return e.Position()
	}
	return min(e.Position(), start(first))
}

func (b *binder) typeOf(id plan.ColumnID) types.Type { return b.query.Columns[id].Type }

var (
	boolType    = types.Of(types.Bool)
	int8Type    = types.Of(types.Int8)
	textType    = types.Of(types.Text)
	unknownType = types.Of(types.Unknown)
)
