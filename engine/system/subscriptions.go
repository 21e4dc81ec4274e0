package system

import (
	"time"

	"ankerdb/catalog"
	"ankerdb/publisher"
	"ankerdb/types"
)

// Subscription is a subscription of any database, and what it is doing.
type Subscription struct {
	Definition   *catalog.Subscription
	Database     string
	DatabaseID   uint32
	State, Error string
	// ProcessID is that of its worker, or 0.
	ProcessID               int32
	Received                uint64
	SentAt, ReceivedAt      int64
	Lag                     time.Duration
	CopyErrors, ApplyErrors int64
}

func subscriptionViews() []table {
	return []table{
		{name: "pg_stat_subscription", rows: workerRows, columns: `subid:oid subname pid:int4 relid:oid= received_lsn:text last_msg_send_time:timestamptz
			last_msg_receipt_time:timestamptz latest_end_lsn:text latest_end_time:timestamptz`},
		{name: "pg_stat_subscription_stats", rows: errorCountRows, columns: `subid:oid subname apply_error_count:int8 sync_error_count:int8
			stats_reset:timestamptz=`},
		{name: "anker_subscriptions", rows: subscriptionStateRows, columns: `database name state:text position:text lag_seconds:float8 error:text`},
	}
}

func lsn(position uint64) any { return when(position != 0, publisher.LSN(position).String()) }

func (s *Subscription) progress() catalog.Progress {
	if p := s.Definition.Progress.Load(); p != nil {
		return *p
	}
	return catalog.Progress{}
}

// subscriptionRows shows the connection string to superusers alone. Others may read the rest, as pg_dump does.
func subscriptionRows(c *Context, emit emitter) {
	for _, s := range c.Server.Subscriptions() {
		d := s.Definition
		emit(d.ID, s.DatabaseID, publisher.LSN(d.Skip).String(), d.Name, uint32(d.Owner()), d.Enabled, d.DisableOnError,
			when(c.Who.Superuser, d.Connection), optional(d.Slot), d.SynchronousCommit, d.Publications)
	}
}

func subscribedTableRows(c *Context, emit emitter) {
	for _, s := range c.Catalog.Subscriptions() {
		for _, t := range s.TablesIn(c.Catalog) {
			emit(s.ID, t.Table, either(t.Pending, "i", "r"))
		}
	}
}

func workerRows(c *Context, emit emitter) {
	for _, s := range c.Server.Subscriptions() {
		emit(s.Definition.ID, s.Definition.Name, optional(int(s.ProcessID)), lsn(s.Received), optional(s.SentAt), optional(s.ReceivedAt),
			lsn(s.progress().Position), optional(s.progress().Time))
	}
}

func errorCountRows(c *Context, emit emitter) {
	for _, s := range c.Server.Subscriptions() {
		emit(s.Definition.ID, s.Definition.Name, s.ApplyErrors, s.CopyErrors)
	}
}

// subscriptionStateRows keeps errors to superusers, since they may quote rows and hosts.
func subscriptionStateRows(c *Context, emit emitter) {
	for _, s := range c.Server.Subscriptions() {
		emit(s.Database, s.Definition.Name, s.State, lsn(s.progress().Position), types.NewFloat(s.Lag.Round(time.Microsecond).Seconds()),
			when(s.Error != "", either(c.Who.Superuser, s.Error, "<insufficient privilege>")))
	}
}
