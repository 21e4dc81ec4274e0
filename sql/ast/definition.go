package ast

// Name is the name of an object in a schema. Schema is empty if the search path decides.
type Name struct {
	Pos
	Schema, Name string
}

func (n Name) String() string {
	if n.Schema == "" {
		return n.Name
	}
	return n.Schema + "." + n.Name
}

// TemporarySchema stands for the connection's own schema. TEMPORARY puts a new relation there.
const TemporarySchema = "pg_temp"

// Kind is a kind of object, as SQL spells it in lower case.
type Kind string

// The kinds of object.
const (
	TableKind      Kind = "table"
	ViewKind       Kind = "view"
	SequenceKind   Kind = "sequence"
	IndexKind      Kind = "index"
	TypeKind       Kind = "type"
	SchemaKind     Kind = "schema"
	DatabaseKind   Kind = "database"
	ColumnKind     Kind = "column"
	ConstraintKind Kind = "constraint"
)

// Object names something of any kind. For a column or a constraint, Name is the table's and Part its own.
type Object struct {
	Kind Kind
	Name Name
	Part string
}

// CreateTable is CREATE TABLE, with or without AS, or SELECT INTO.
type CreateTable struct {
	Name        Name
	IfNotExists bool
	Columns     []ColumnDef
	// Constraints includes those that were declared on a column.
	Constraints []Constraint
	// OnCommit is "drop", "delete rows" or empty.
	OnCommit string
	// As is a *Select or an *Execute for CREATE TABLE AS, and else nil.
	As        Statement
	AsColumns []string
	NoData    bool
}

// ColumnDef declares a column, or, if Like is set, stands for those of another relation.
type ColumnDef struct {
	Name    string
	Type    TypeName
	NotNull bool
	// Default and Generated are the SQL text of an expression, or empty.
	Default, Generated string
	Identity           *Identity
	Like               *Like
}

// Identity asks for a sequence behind a column.
type Identity struct {
	// When is "always" or "default". It is empty for a serial column.
	When    string
	Options SequenceOptions
}

// Like is LIKE in CREATE TABLE, with what it includes.
type Like struct {
	Table                                                    Name
	Defaults, Generated, Identity, Checks, Indexes, Comments bool
}

// Constraint declares a table's constraint. One of Key, UsingIndex, Check and References is set. Name may be empty.
type Constraint struct {
	Name                      string
	Key                       []string
	Include                   []string
	UsingIndex                string
	Primary, NullsNotDistinct bool
	// Check is SQL text.
	Check                                   string
	References                              *References
	NotValid, Deferrable, InitiallyDeferred bool
}

// References declares a foreign key. No ParentColumns means the parent's primary key.
type References struct {
	Columns, ParentColumns []string
	Parent                 Name
	// OnDelete and OnUpdate are in lower case, as in "no action".
	OnDelete, OnUpdate string
	// SetOnDelete, unless nil, limits the columns that OnDelete sets.
	SetOnDelete []string
	MatchFull   bool
}

// CreateView is CREATE VIEW.
type CreateView struct {
	Name    Name
	Replace bool
	Columns []string
	// Text is the SQL of the query.
	Text string
}

// CreateIndex is CREATE INDEX. Name may be empty.
type CreateIndex struct {
	Name    string
	Table   Name
	Columns []IndexColumn
	Include []string
	// Where is SQL text, or empty.
	Where                                               string
	Unique, NullsNotDistinct, IfNotExists, Concurrently bool
}

// IndexColumn is a column, or, if Expr is not empty, the SQL text of an expression and a name for it.
type IndexColumn struct {
	Name, Expr             string
	Descending, NullsFirst bool
}

// SequenceOptions holds the options that a statement names. The others are nil or false.
type SequenceOptions struct {
	Type                              *TypeName
	Start, Increment, Min, Max, Cache *int64
	NoMin, NoMax                      bool
	Cycle                             *bool
	// RestartAt is nil for a restart at the start.
	Restart   bool
	RestartAt *int64
	// Owner is a column, or zero for OWNED BY NONE.
	Owner *Object
	// Name is that of an identity column's sequence.
	Name *Name
}

// CreateSequence is CREATE SEQUENCE.
type CreateSequence struct {
	Name        Name
	IfNotExists bool
	Options     SequenceOptions
}

// AlterSequence is ALTER SEQUENCE with options.
type AlterSequence struct {
	Name     Name
	IfExists bool
	Options  SequenceOptions
}

// CreateSchema is CREATE SCHEMA. Owner may be empty.
type CreateSchema struct {
	Name, Owner string
	IfNotExists bool
}

// CreateEnum is CREATE TYPE AS ENUM.
type CreateEnum struct {
	Name   Name
	Labels []string
}

// AlterEnum adds Label, or gives that name to Old if Rename is set. A new one goes last unless it has a Neighbor.
type AlterEnum struct {
	Name                       Name
	Label, Old, Neighbor       string
	Rename, After, IfNotExists bool
}

// Drop is DROP of objects of one kind.
type Drop struct {
	Kind              Kind
	Names             []Name
	IfExists, Cascade bool
}

// Truncate is TRUNCATE.
type Truncate struct {
	Names                    []Name
	Cascade, RestartIdentity bool
}

// Rename is ALTER with RENAME, or with SET SCHEMA if ToSchema is set. Command is the statement's tag.
type Rename struct {
	Command            string
	Object             Object
	To                 string
	ToSchema, IfExists bool
}

// SetOwner is ALTER with OWNER TO. Role is empty for the current one.
type SetOwner struct {
	Command  string
	Object   Object
	Role     string
	IfExists bool
}

// Comment is COMMENT. An empty Text removes it.
type Comment struct {
	Object Object
	Text   string
}

// AlterTable is ALTER TABLE.
type AlterTable struct {
	Name     Name
	IfExists bool
	Actions  []AlterAction
}

// AlterKind tells what an AlterAction does.
type AlterKind uint8

// The actions of ALTER TABLE, with the fields that they use beside Name.
const (
	AddColumn AlterKind = iota // Column, Constraints
	DropColumn
	SetType // Column.Type, and Expr for USING
	SetNotNull
	DropNotNull
	SetDefault // Expr, which is empty to drop the default
	DropExpression
	AddIdentity // Column.Identity
	SetIdentity // Column.Identity
	DropIdentity
	AddConstraint // Constraints
	DropConstraint
	ValidateConstraint
	SetDeferral // Constraints
)

// AlterAction is one change to a table.
type AlterAction struct {
	Kind AlterKind
	// Name is the column or the constraint.
	Name        string
	Column      ColumnDef
	Constraints []Constraint
	// Expr is SQL text.
	Expr string
	// Lenient marks IF EXISTS and IF NOT EXISTS.
	Lenient, Cascade bool
}

// CreateDatabase is CREATE DATABASE.
type CreateDatabase struct{ Name, Owner string }

// DropDatabase is DROP DATABASE.
type DropDatabase struct {
	Name            string
	IfExists, Force bool
}

func (*CreateTable) statement()    {}
func (*CreateView) statement()     {}
func (*CreateIndex) statement()    {}
func (*CreateSequence) statement() {}
func (*AlterSequence) statement()  {}
func (*CreateSchema) statement()   {}
func (*CreateEnum) statement()     {}
func (*AlterEnum) statement()      {}
func (*Drop) statement()           {}
func (*Truncate) statement()       {}
func (*Rename) statement()         {}
func (*SetOwner) statement()       {}
func (*Comment) statement()        {}
func (*AlterTable) statement()     {}
func (*CreateDatabase) statement() {}
func (*DropDatabase) statement()   {}
