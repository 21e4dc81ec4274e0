package engine

import (
	"fmt"
	"time"

	"github.com/jackc/pglogrepl"

	"ankerdb/catalog"
	"ankerdb/publisher"
	"ankerdb/types"
)

// While more has arrived already, whole transactions share one commit, until it is this old or has this many changes.
const (
	longestGroup = 50 * time.Millisecond
	largestGroup = 20000
)

// applier applies one stream.
type applier struct {
	*worker
	stream *publisher.Stream
	// until, unless 0, is the position of the snapshot that the stream is to catch up with. What that will copy is passed over.
	until     publisher.LSN
	relations map[uint32]*relation
	// reached is where the tables will stand once the open group commits.
	reached catalog.Progress

	// transaction is the one that is arriving, or nil, and skipping is set if it is to be left out.
	transaction *pglogrepl.BeginMessage
	skipping    bool
	// group numbers the commits. groupStart is zero until a transaction joins the next.
	group, changes int
	groupStart     time.Time
	// wasBusy and wasAnswered tell whether a transaction and a keepalive have come since the last heartbeat.
	wasBusy, wasAnswered bool
}

// stream applies the publisher's transactions: those before a position, or, if that is 0, all until there is an error.
func (w *worker) stream(until publisher.LSN) error {
	source, slot, err := w.connectToSlot()
	if err != nil {
		return err
	}
	defer source.Close()
	a := &applier{worker: w, until: until, relations: map[uint32]*relation{}, reached: w.progress(), group: 1}
	if a.reached.Position == 0 {
		a.reached = catalog.Progress{System: slot.System, Position: uint64(slot.Confirmed), Time: now()}
	}
	if until == 0 {
		if _, err := w.describe(source); err != nil {
			return err
		}
	}
	sub := w.subscription()
	if a.stream, err = source.Stream(sub.Slot, sub.Publications, publisher.LSN(a.reached.Position)); err != nil {
		return err
	}
	if until == 0 {
		w.status.enter(streamingState)
		w.log.Info().Stringer("position", publisher.LSN(a.reached.Position)).Msg("the subscription is streaming")
	}
	for done := false; !done && err == nil; {
		done, err = a.step()
	}
	return err
}

// step handles one event, and reports whether the stream has caught up with the snapshot.
func (a *applier) step() (bool, error) {
	event, err := a.stream.Next()
	if err != nil {
		return false, err
	}
	isHeartbeat := event == publisher.Event{}
	switch m := event.Message.(type) {
	case nil:
		a.hear(event, isHeartbeat)
	case *pglogrepl.BeginMessage:
		if a.until != 0 && m.FinalLSN >= a.until {
			return true, a.commitGroup()
		}
		a.beginTransaction(m, event.Sent)
	case *pglogrepl.CommitMessage:
		a.transaction, a.reached.Position, a.reached.Time = nil, uint64(m.TransactionEndLSN), types.TimestampOf(m.CommitTime)
	default:
		return false, a.inTransaction(a.named(a.apply(m)))
	}
	isGrouping := !a.groupStart.IsZero()
	switch {
	case a.transaction != nil:
	case a.until != 0 && a.reached.Position >= uint64(a.until):
		return true, a.commitGroup()
	case isHeartbeat, event.WantsReply,
		isGrouping && (!a.stream.HasMore() || a.changes >= largestGroup || a.failedIn <= a.singlyUntil || time.Since(a.groupStart) >= longestGroup):
		return false, a.commitGroup()
	}
	return false, nil
}

func (a *applier) hear(event publisher.Event, isHeartbeat bool) {
	if isHeartbeat {
		if a.wasAnswered && !a.wasBusy && a.transaction == nil && a.until == 0 {
			a.status.idle()
			a.pause = 0
		}
		a.wasBusy, a.wasAnswered = false, false
		return
	}
	a.wasAnswered = true
	a.status.received(event.Position, event.Sent)
	if a.transaction == nil && uint64(event.Position) > a.reached.Position {
		// The time of a commit that waits in the group is still needed for the lag.
		if a.reached.Position = uint64(event.Position); a.groupStart.IsZero() {
			a.reached.Time = types.TimestampOf(event.Sent)
		}
	}
}

func (a *applier) beginTransaction(m *pglogrepl.BeginMessage, sent time.Time) {
	a.begin()
	a.status.received(m.FinalLSN, sent)
	if a.groupStart.IsZero() {
		a.groupStart = time.Now()
		a.status.pending(m.CommitTime)
	}
	a.transaction, a.failedIn, a.wasBusy = m, m.FinalLSN, true
	if a.skipping = uint64(m.FinalLSN) == a.subscription().Skip; a.skipping {
		a.log.Warn().Stringer("position", m.FinalLSN).Msg("skipping a transaction, as ALTER SUBSCRIPTION asked")
	}
}

// inTransaction adds to an error the position that ALTER SUBSCRIPTION ... SKIP takes.
func (a *applier) inTransaction(err error) error {
	if err == nil || a.failedIn == 0 {
		return err
	}
	return located(err, fmt.Sprintf("in the transaction that commits at %s", a.failedIn))
}

// commitGroup commits what has been applied, and only then lets the publisher forget it. Even a position that brings
// no changes is stored first, so that a slot which is ahead of the stored position always means lost changes.
func (a *applier) commitGroup() error {
	if a.reached.Position > a.progress().Position {
		if err := a.commit(a.reached); err != nil {
			return a.inTransaction(err)
		}
	}
	if !a.groupStart.IsZero() {
		a.status.applied(types.TimeOf(a.reached.Time))
	}
	if !a.groupStart.IsZero() && a.until == 0 {
		a.pause = 0
	}
	a.group, a.changes, a.groupStart = a.group+1, 0, time.Time{}
	return a.stream.Confirm(publisher.LSN(a.reached.Position))
}
