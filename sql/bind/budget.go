package bind

import (
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// The parser bounds how deeply one text nests. Views, CTEs and long FROM lists can
// make a plan far deeper or larger than its text, so the plan has bounds of its own.
const (
	// maxDepth is in levels of an expression. A query and a joined relation each count as several.
	maxDepth   = 4000
	queryDepth = 8
	joinDepth  = 4
	// maxCopied bounds what is made by repeating a view, a CTE or an operand, in expressions and columns.
	maxCopied = 1_000_000
	queryCost = 250
	// A few bytes of text can name every column of a wide table, or insert a default into each.
	maxPlanColumns = 2_000_000
	maxInsertCells = 50_000_000

	// PostgreSQL's limits.
	maxColumns = 1664
	maxParams  = 65535
)

type budget struct {
	depth, deepest int
	// copying is positive while a view is bound, or a CTE is bound again.
	copying int
	copied  int
}

// descend goes deeper. The caller restores depth.
func (b *binder) descend(levels int) {
	b.depth += levels
	if b.deepest = max(b.deepest, b.depth); b.depth > maxDepth {
		panic(b.errorf(0, sqlstate.StatementTooComplex, "stack depth limit exceeded"))
	}
}

// spend accounts for parts of the plan, which are free where the statement spells them out.
func (b *binder) spend(parts int) {
	if err := b.env.Interrupted(); err != nil {
		panic(failure{sqlstate.From(err)})
	}
	if b.copying > 0 {
		b.spendOnCopies(parts)
	}
}

func (b *binder) spendOnCopies(parts int) {
	if b.copied += parts; b.copied > maxCopied {
		panic(b.tooLarge())
	}
}

func (b *binder) tooLarge() failure {
	return b.errorf(0, sqlstate.StatementTooComplex, "the statement grows too large when it is expanded")
}

func (b *binder) checkWidth(columns int, what string, pos ast.Pos) {
	if columns > maxColumns {
		panic(b.errorf(pos, sqlstate.TooManyColumns, "%s can have at most %d entries", what, maxColumns))
	}
}
