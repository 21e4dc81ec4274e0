// Package ast is the untyped form of a statement, shared by every SQL dialect.
//
// It holds only what the server can run: a parser reports anything else. Names are already case-folded,
// and a tree never changes once it is built, so it may be bound many times and by several goroutines.
package ast

import "ankerdb/types"

// Statement is a pointer to one of the statement structs.
type Statement interface{ statement() }

// Unsupported is a statement that is grammatical but cannot run. It fails with Err when its turn comes.
type Unsupported struct{ Err error }

// CreateTable is CREATE TABLE, with or without AS.
type CreateTable struct {
	Name        string
	IfNotExists bool
	Columns     []ColumnDef
	// Keys includes those that were declared on a column.
	Keys []KeyDef
	// As is nil unless this is CREATE TABLE AS.
	As        *Select
	AsColumns []string
	NoData    bool
}

// ColumnDef declares a column.
type ColumnDef struct {
	Name    string
	Type    types.Type
	NotNull bool
	// Default is the SQL text of an expression, or empty.
	Default string
}

// KeyDef declares a primary key or a unique constraint. Name may be empty.
type KeyDef struct {
	Name    string
	Columns []string
	Primary bool
}

// CreateView is CREATE VIEW.
type CreateView struct {
	Name    string
	Replace bool
	Columns []string
	Query   *Select
	// Text is the SQL of Query.
	Text string
}

// Drop is DROP TABLE or DROP VIEW.
type Drop struct {
	View              bool
	Names             []string
	IfExists, Cascade bool
}

// Truncate is TRUNCATE.
type Truncate struct{ Names []string }

// AlterTable is ALTER TABLE.
type AlterTable struct {
	Name     string
	IfExists bool
	Actions  []AlterAction
}

// AlterKind tells what an AlterAction does.
type AlterKind uint8

// The actions of ALTER TABLE.
const (
	AddKey AlterKind = iota
	DropConstraint
	SetNotNull
	DropNotNull
	SetDefault
)

// AlterAction is one change to a table.
type AlterAction struct {
	Kind AlterKind
	Key  KeyDef
	// Name is the column or the constraint.
	Name string
	// Default is the SQL text of the new default. Empty drops the default.
	Default  string
	IfExists bool
}

// CreateDatabase is CREATE DATABASE.
type CreateDatabase struct{ Name string }

// DropDatabase is DROP DATABASE.
type DropDatabase struct {
	Name     string
	IfExists bool
}

// TransactionModes holds the modes that a statement names. The others are empty or nil.
type TransactionModes struct {
	// Isolation is in lower case, as in "repeatable read".
	Isolation            string
	ReadOnly, Deferrable *bool
}

// Begin is BEGIN, or START TRANSACTION if Start is set.
type Begin struct {
	Modes TransactionModes
	Start bool
}

// Commit is COMMIT or END.
type Commit struct{ Chain bool }

// Rollback is ROLLBACK or ABORT.
type Rollback struct{ Chain bool }

// SetTransaction is SET TRANSACTION, or SET SESSION CHARACTERISTICS if Session is set.
type SetTransaction struct {
	Modes   TransactionModes
	Session bool
}

// Set is SET or RESET.
type Set struct {
	Name   string
	Values []string
	Local  bool
	// Default marks RESET and SET TO DEFAULT, and Reset the first of those. All, with both, marks RESET ALL.
	Default, Reset, All bool
}

// Show is SHOW. Name is "all" for every setting.
type Show struct{ Name string }

// Discard is DISCARD. What is "all", "plans", "sequences" or "temp".
type Discard struct{ What string }

// Deallocate is DEALLOCATE. Name is empty for every prepared statement.
type Deallocate struct{ Name string }

// Vacuum is VACUUM, ANALYZE or both. No Tables means all.
type Vacuum struct {
	Tables          []string
	Vacuum, Analyze bool
}

// Checkpoint is CHECKPOINT.
type Checkpoint struct{}

// Backup is CALL anker_backup(), which streams a data directory to the client.
type Backup struct{}

// Explain is EXPLAIN of a Select, Insert, Update or Delete, with the options' defaults applied.
type Explain struct {
	Statement                                Statement
	Analyze, Verbose, Costs, Timing, Summary bool
}

// Copy is COPY FROM STDIN or COPY TO STDOUT.
type Copy struct {
	// Table is empty for COPY (query) TO.
	Table   string
	Columns []string
	// Query is set for every COPY TO.
	Query   *Select
	From    bool
	Options []CopyOption
}

// CopyOption is one option of COPY. Its argument is Value, Columns, Star or nothing.
type CopyOption struct {
	Name     string
	Value    string
	HasValue bool
	Columns  []string
	Star     bool
}

func (*Unsupported) statement()    {}
func (*Select) statement()         {}
func (*Insert) statement()         {}
func (*Update) statement()         {}
func (*Delete) statement()         {}
func (*CreateTable) statement()    {}
func (*CreateView) statement()     {}
func (*Drop) statement()           {}
func (*Truncate) statement()       {}
func (*AlterTable) statement()     {}
func (*CreateDatabase) statement() {}
func (*DropDatabase) statement()   {}
func (*Begin) statement()          {}
func (*Commit) statement()         {}
func (*Rollback) statement()       {}
func (*SetTransaction) statement() {}
func (*Set) statement()            {}
func (*Show) statement()           {}
func (*Discard) statement()        {}
func (*Deallocate) statement()     {}
func (*Vacuum) statement()         {}
func (*Checkpoint) statement()     {}
func (*Backup) statement()         {}
func (*Explain) statement()        {}
func (*Copy) statement()           {}
