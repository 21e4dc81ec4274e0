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
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Statement binds a SELECT, INSERT, UPDATE or DELETE. Parameters that are Unknown or beyond params are inferred.
func Statement(s ast.Statement, c *catalog.Catalog, params []types.Type) (query *plan.Query, err error) {
	defer catch(&err)
	b := &binder{catalog: c, query: &plan.Query{Params: slices.Clone(params)}}
	switch s := s.(type) {
	case *ast.Select:
		result := b.subquery(s)
		b.query.Root, b.query.Fields = result.node, make([]plan.Field, len(result.columns))
		for i, id := range result.columns {
			b.query.Fields[i] = plan.Field{Name: result.names[i], Column: id, Type: b.typeOf(id)}
		}
	case *ast.Insert:
		b.insert(s)
	case *ast.Update:
		b.update(s)
	case *ast.Delete:
		b.delete(s)
	case *ast.Unsupported:
		return nil, s.Err
	default:
		return nil, sqlstate.Errorf(sqlstate.InternalError, "a %T has no plan", s)
	}
	b.connectCTEs()
	b.checkParams()
	return b.query, nil
}

// Default returns a column's default, or NULL if it has none, in the column's exact type.
func Default(column catalog.Column) (value *plan.Expr, err error) {
	defer catch(&err)
	b := &binder{query: &plan.Query{}}
	return b.columnDefault(column), nil
}

const defaultClause = "DEFAULT expressions"

func (b *binder) columnDefault(column catalog.Column) *plan.Expr {
	if column.Default == "" {
		return plan.NewConst(column.Type, types.Null)
	}
	outer := b.level
	b.level = &level{clause: defaultClause}
	b.stored++
	expr, err := parse.Expression(column.Default)
	b.check(0, err)
	value := b.assign(b.expr(expr), column, expr, "default expression")
	b.stored--
	b.level = outer
	return value
}

// binder holds the state of one statement. Its methods report an error by panicking with a failure.
type binder struct {
	catalog *catalog.Catalog
	query   *plan.Query
	level   *level
	// uses lists the references made so far to the columns of the levels that are still open.
	uses []use
	ctes []*cte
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
