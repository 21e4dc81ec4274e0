package server

import (
	"time"

	"ankerdb/sqlstate"
)

var (
	errIdle              = sqlstate.Errorf(sqlstate.IdleSessionTimeout, "terminating connection due to idle-session timeout")
	errIdleInTransaction = sqlstate.Errorf(sqlstate.IdleInTransactionTimeout, "terminating connection due to idle-in-transaction timeout")
)

// idleWatch ends a wait for the client's next query that lasts too long. Its timer is nil unless one is being watched.
type idleWatch struct {
	timer  *time.Timer
	reason error
}

// watchIdleness starts the timeout that applies to a transaction status, if one is set.
func (c *connection) watchIdleness(status byte) {
	settings := c.session.Settings()
	limit, reason := settings.IdleInTransactionTimeout, errIdleInTransaction
	if status == 'I' {
		limit, reason = settings.IdleTimeout, errIdle
	}
	if limit > 0 {
		// Setting a deadline fails only on a socket that is closed already.
		c.idle = idleWatch{time.AfterFunc(limit, func() { _ = c.socket.SetReadDeadline(time.Now()) }), reason}
	}
}

// stop returns the reason to end the connection if the time ran out first.
func (w *idleWatch) stop() error {
	timer := w.timer
	if w.timer = nil; timer == nil || timer.Stop() {
		return nil
	}
	return w.reason
}
