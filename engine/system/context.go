package system

import (
	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/engine/setting"
	"ankerdb/snapshot"
	"ankerdb/sql/builtin"
	"ankerdb/types"
)

// Session is the connection that reads the system relations. Env.Session implements it.
type Session interface {
	builtin.Session
	// Introspect returns a new Context.
	Introspect() *Context
}

// Server tells what is not in the catalog. Times are timestamptz words, or 0 for none.
type Server interface {
	Databases() []Database
	Activities() []Activity
	Prepared() []Prepared
	Cursors() []Cursor
	Settings() []setting.Description
	SequenceState(r *catalog.Relation) (last int64, called bool)
	Snapshots() *snapshot.Manager
	Subscriptions() []Subscription
}

// Context serves one scan or one call, on one goroutine.
type Context struct {
	Catalog *catalog.Catalog
	Session builtin.Session
	Server  Server
	// Who is the current role.
	Who *access.Identity

	directory *directory
}

// Database is one database of the server.
type Database struct {
	ID   uint32
	Name string
	// Catalog is the newest.
	Catalog *catalog.Catalog
}

// Activity is what one session is doing.
type Activity struct {
	ProcessID                                      int32
	UserID                                         access.RoleID
	Database, Application, State, Query, WaitEvent string
	BackendStart, TransactionStart, QueryStart     int64
	// IsWorker marks a subscription's session.
	IsWorker bool
}

// Prepared is a named prepared statement.
type Prepared struct {
	Name, Text string
	Created    int64
	Params     []types.Type
	FromSQL    bool
}

// Cursor is an open cursor.
type Cursor struct {
	Name, Text                   string
	Holdable, Binary, Scrollable bool
	Created                      int64
}
