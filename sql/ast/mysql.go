package ast

// MySQLWrite asks for MySQL's rules in an INSERT, UPDATE or DELETE, and holds the clauses that only MySQL has.
type MySQLWrite struct {
	// Joined is set instead of the statement's Table if that is one of several: the one called Target, or else the one that SET names.
	Joined  FromItem
	Target  string
	OrderBy []SortKey
	Limit   Expr
}

// Steps is DDL that takes several statements, all or none of which take effect. Command is its tag.
// If the first is a CREATE TABLE IF NOT EXISTS that finds the table, the others are skipped.
type Steps struct {
	Command    string
	Statements []Statement
}

// TypeCheckSuffix follows a column's name in that of the check which keeps it to the values of its MySQL type.
const TypeCheckSuffix = "$type"

// IndexSeparator stands between a table's name and MySQL's name for an index, which is unique only within the table.
const IndexSeparator = "$"

// ChangeTable is a change that depends on how a table is defined. It has one kind of change set.
type ChangeTable struct {
	Table Name
	// AddIndex has a name within the table, or none. DropIndex is such a name, or "primary".
	AddIndex  *CreateIndex
	DropIndex string
	IfExists  bool
	// AddForeignKey first narrows the columns that hold a BIGINT UNSIGNED to the type of their parent's.
	AddForeignKey *Constraint
	// Redefine replaces a column's type, default, NOT NULL and AUTO_INCREMENT, and drops its type's check.
	Redefine *Redefinition
	// Counter is the least value for AUTO_INCREMENT to go on from.
	Counter *int64
}

// Redefinition is a column's new declaration. Using is the SQL text that converts its values.
type Redefinition struct {
	Column ColumnDef
	Using  string
}

// Use makes a schema the whole search path.
type Use struct{ Schema string }

func (*Steps) statement()       {}
func (*ChangeTable) statement() {}
func (*Use) statement()         {}
