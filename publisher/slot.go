package publisher

import (
	"crypto/rand"
	"strings"

	"github.com/jackc/pglogrepl"

	"ankerdb/sqlstate"
)

const (
	plugin          = "pgoutput"
	longestSlotName = 63
)

// CheckSlotName fails unless PostgreSQL allows a slot of that name.
func CheckSlotName(name string) error {
	if name == "" || len(name) > longestSlotName || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") != "" {
		return &Failure{sqlstate.Errorf(sqlstate.InvalidName, `invalid replication slot name "%s"`, name).
			WithHint("A slot's name has up to %d lower-case letters, digits and underscores. Give one with the option slot_name.", longestSlotName)}
	}
	return nil
}

// ParseLSN reads a position as PostgreSQL writes it.
func ParseLSN(text string) (LSN, error) {
	lsn, err := pglogrepl.ParseLSN(text)
	high, low, _ := strings.Cut(text, "/")
	if err != nil || len(high) > 8 || len(low) > 8 || strings.Trim(high+low, "0123456789abcdefABCDEF") != "" {
		return 0, failf(sqlstate.InvalidTextRepresentation, `invalid input syntax for type pg_lsn: "%s"`, text)
	}
	return lsn, nil
}

// CreateSlot makes a slot, which keeps all changes from now on. It waits for the transactions that are writing.
func (c *Conn) CreateSlot(name string) error {
	_, err := pglogrepl.CreateReplicationSlot(c.ctx, c.pg, identifier(name), plugin, pglogrepl.CreateReplicationSlotOptions{SnapshotAction: "NOEXPORT_SNAPSHOT"})
	return failed("create the replication slot", err)
}

// DropSlot removes a slot, once nobody uses it.
func (c *Conn) DropSlot(name string) error {
	return failed("drop the replication slot", pglogrepl.DropReplicationSlot(c.ctx, c.pg, identifier(name), pglogrepl.DropReplicationSlotOptions{Wait: true}))
}

// Slot is where a slot and its server stand.
type Slot struct {
	// System identifies the cluster. Positions in the logs of two clusters cannot be compared.
	System string
	// Confirmed is the position before which the slot sends nothing, and End the end of the log.
	Confirmed, End LSN
}

// Slot looks a slot up.
func (c *Conn) Slot(name string) (Slot, error) {
	const action = "read the replication slot"
	rows, err := c.query(action, `SELECT confirmed_flush_lsn FROM pg_replication_slots WHERE slot_name = %s AND plugin = %s AND database = current_database()`,
		Literal(name), Literal(plugin))
	if err != nil {
		return Slot{}, err
	} else if len(rows) == 0 {
		return Slot{}, failf(sqlstate.UndefinedObject, `the publisher's database has no %s replication slot "%s"`, plugin, name)
	}
	confirmed, err := pglogrepl.ParseLSN(string(rows[0][0]))
	if err != nil {
		return Slot{}, failed(action, err)
	}
	system, err := pglogrepl.IdentifySystem(c.ctx, c.pg)
	return Slot{system.SystemID, confirmed, system.XLogPos}, failed(action, err)
}

// Snapshot makes the connection read one state from here on: that of just the transactions that commit before the position.
func (c *Conn) Snapshot() (LSN, error) {
	const action = "take a snapshot"
	if _, err := c.query(action, "BEGIN READ ONLY ISOLATION LEVEL REPEATABLE READ"); err != nil {
		return 0, err
	}
	// Only a new slot ties a snapshot to a position. This one goes with the connection.
	slot, err := pglogrepl.CreateReplicationSlot(c.ctx, c.pg, "anker_copy_"+strings.ToLower(rand.Text()), plugin,
		pglogrepl.CreateReplicationSlotOptions{Temporary: true, SnapshotAction: "USE_SNAPSHOT"})
	if err != nil {
		return 0, failed(action, err)
	}
	at, err := pglogrepl.ParseLSN(slot.ConsistentPoint)
	return at, failed(action, err)
}
