// Package ast is the untyped form of a statement, shared by every SQL dialect.
//
// It holds only what the server can run: a parser reports anything else. Names are already case-folded,
// and a tree never changes once it is built, so it may be bound many times and by several goroutines.
package ast

// Statement is a pointer to one of the statement structs.
type Statement interface{ statement() }

// Unsupported is a statement that is grammatical but cannot run. It fails with Err when its turn comes.
type Unsupported struct{ Err error }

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

// Savepoint is SAVEPOINT, or RELEASE or ROLLBACK TO if one of those is set.
type Savepoint struct {
	Name              string
	Release, Rollback bool
}

// SetConstraints is SET CONSTRAINTS. No Names means all.
type SetConstraints struct {
	Names    []Name
	Deferred bool
}

// Lock is LOCK. Mode counts from 1, ACCESS SHARE, to 8, ACCESS EXCLUSIVE.
type Lock struct {
	Tables []Name
	Mode   int
	NoWait bool
}

// Prepare is PREPARE.
type Prepare struct {
	Name      string
	Params    []TypeName
	Statement Statement
}

// Execute is EXECUTE.
type Execute struct {
	Name string
	Args []Expr
}

// Declare is DECLARE CURSOR.
type Declare struct {
	Name                   string
	Query                  *Select
	Hold, Scroll, NoScroll bool
}

// Fetch is FETCH or MOVE. It goes to row Count if Absolute is set, and by Count rows otherwise,
// returning all that it passes unless Absolute or Relative is set. A negative Count goes backward, or counts from the end.
type Fetch struct {
	Cursor                   string
	Count                    int64
	Absolute, Relative, Move bool
}

// CloseCursor is CLOSE. Name is empty for every cursor.
type CloseCursor struct{ Name string }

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
	Tables          []Name
	Vacuum, Analyze bool
}

// Unlisten is UNLISTEN.
type Unlisten struct{}

// Checkpoint is CHECKPOINT.
type Checkpoint struct{}

// Backup is CALL anker_backup(), which streams a data directory to the client.
type Backup struct{}

// Explain is EXPLAIN of a statement that has a plan, or of an Execute, with the options' defaults applied.
type Explain struct {
	Statement                                Statement
	Analyze, Verbose, Costs, Timing, Summary bool
	JSON                                     bool
}

// Copy is COPY.
type Copy struct {
	// Either Table or Query is set.
	Table   Name
	Columns []string
	Query   Statement
	From    bool
	// File is a path on the server, or empty for the client.
	File    string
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
func (*Merge) statement()          {}
func (*Begin) statement()          {}
func (*Commit) statement()         {}
func (*Rollback) statement()       {}
func (*Savepoint) statement()      {}
func (*SetConstraints) statement() {}
func (*Lock) statement()           {}
func (*Prepare) statement()        {}
func (*Execute) statement()        {}
func (*Declare) statement()        {}
func (*Fetch) statement()          {}
func (*CloseCursor) statement()    {}
func (*SetTransaction) statement() {}
func (*Set) statement()            {}
func (*Show) statement()           {}
func (*Discard) statement()        {}
func (*Deallocate) statement()     {}
func (*Vacuum) statement()         {}
func (*Unlisten) statement()       {}
func (*Checkpoint) statement()     {}
func (*Backup) statement()         {}
func (*Explain) statement()        {}
func (*Copy) statement()           {}
