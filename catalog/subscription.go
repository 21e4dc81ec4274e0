package catalog

import (
	"encoding/json"
	"slices"
	"sync/atomic"

	"ankerdb/access"
	"ankerdb/wal"
)

// Subscription makes tables follow those that a PostgreSQL publishes.
type Subscription struct {
	ID   uint32 `json:"id"`
	Name string `json:"name"`
	// Connection may hold a password.
	Connection   string   `json:"connection"`
	Publications []string `json:"publications"`
	// Slot is empty for none.
	Slot              string `json:"slot,omitempty"`
	Enabled           bool   `json:"enabled,omitempty"`
	DisableOnError    bool   `json:"disable_on_error,omitempty"`
	SynchronousCommit string `json:"synchronous_commit"`
	// Skip, unless 0, is the position of a commit that is to be left out.
	Skip uint64 `json:"skip,omitempty"`
	// Error is why the subscription has disabled itself.
	Error  string            `json:"error,omitempty"`
	Tables []SubscribedTable `json:"tables,omitempty"`
	access.Control
	// Progress is shared by all definitions of the subscription. It is stored apart, since it changes with every commit.
	Progress *atomic.Pointer[Progress] `json:"-"`
}

// SubscribedTable ties a table to the publisher's. It means nothing once that table has been dropped here.
type SubscribedTable struct {
	Table uint32 `json:"table"`
	// Source is the OID on the publisher.
	Source uint32 `json:"source"`
	// Pending marks one whose rows are still to be copied. Its changes are passed over until then.
	Pending bool `json:"pending,omitempty"`
	// Columns are those that the publisher sent last.
	Columns []SourceColumn `json:"columns"`
}

// SourceColumn is a column as the publisher declares it.
type SourceColumn struct {
	Name     string `json:"name"`
	Type     uint32 `json:"type"`
	Modifier int32  `json:"modifier"`
}

// Progress says that the tables hold just the publisher's transactions that commit before a position of its log.
type Progress struct {
	// System identifies the publisher's cluster.
	System   string `json:"system"`
	Position uint64 `json:"position"`
	// Time is the publisher's at that position, as a timestamptz.
	Time int64 `json:"time"`
}

// ObjectID implements Object.
func (s *Subscription) ObjectID() uint32 { return s.ID }

// Clone returns a copy that DDL may change.
func (s *Subscription) Clone() *Subscription {
	clone := *s
	clone.Publications, clone.Tables = slices.Clone(s.Publications), slices.Clone(s.Tables)
	return &clone
}

// TablesIn returns the subscribed tables that exist in a catalog.
func (s *Subscription) TablesIn(c *Catalog) []SubscribedTable {
	return slices.DeleteFunc(slices.Clone(s.Tables), func(t SubscribedTable) bool { return c.ByID(t.Table) == nil })
}

// Definition returns what stores the progress of a subscription.
func (p *Progress) Definition(database string, subscription uint32) (wal.Definition, error) {
	body, err := json.Marshal(p)
	return wal.Definition{DefinitionKey: keyOf(progressKind, database, subscription), Body: body}, err
}

func (s *Subscription) restore(stored map[uint32]wal.Definition) error {
	s.Progress = new(atomic.Pointer[Progress])
	d, hasStarted := stored[s.ID]
	if !hasStarted {
		return nil
	}
	s.Progress.Store(new(Progress))
	return wal.DecodeJSON(d.Body, s.Progress.Load())
}

// Subscriptions returns all subscriptions, oldest first.
func (c *Catalog) Subscriptions() []*Subscription { return listed[*Subscription](c) }

// subscriptionName is that of a type without a schema, which no type has.
func subscriptionName(name string) qualifiedName { return qualifiedName{name: name, isType: true} }

// Subscription returns the subscription of that name, or nil.
func (c *Catalog) Subscription(name string) *Subscription {
	s, _ := c.names[subscriptionName(name)].(*Subscription)
	return s
}
