package engine

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"ankerdb/catalog"
	"ankerdb/engine/system"
	"ankerdb/metrics"
	"ankerdb/publisher"
	"ankerdb/types"
)

// The states of a subscription. The first two are those of one that is not enabled.
const (
	disabledState  = "disabled"
	stoppedState   = "stopped"
	startingState  = "starting"
	copyingState   = "copying"
	streamingState = "streaming"
	retryingState  = "retrying"
)

// staleAfter is how long a stream may bring no proof of being current before its lag counts from the last.
const staleAfter = 3 * publisher.Heartbeat

// subscriptionStatus is what a follower shows others.
type subscriptionStatus struct {
	mu sync.Mutex
	system.Subscription
	// currentAt is when the publisher was in the state that the tables show, as was found at checkedAt.
	currentAt, checkedAt time.Time
	// pendingSince, unless zero, is when the oldest transaction committed that has arrived and is not applied.
	pendingSince time.Time
}

func (s *subscriptionStatus) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *subscriptionStatus) begin(sub *catalog.Subscription) {
	s.State, s.currentAt = startingState, time.Now()
	if sub != nil && sub.Progress.Load() != nil {
		s.currentAt = types.TimeOf(sub.Progress.Load().Time)
	}
}

func (s *subscriptionStatus) reset() { s.update(func() { s.State, s.Error = startingState, "" }) }

func (s *subscriptionStatus) start(processID int32) { s.update(func() { s.ProcessID = processID }) }

func (s *subscriptionStatus) enter(state string) { s.update(func() { s.State = state }) }

func (s *subscriptionStatus) end() {
	s.update(func() {
		if s.ProcessID = 0; s.State != retryingState {
			s.State = startingState
		}
	})
}

// fail counts an error, and reports whether it is another than the last.
func (s *subscriptionStatus) fail(reason string) (isNew bool) {
	s.update(func() {
		if s.State == copyingState {
			s.CopyErrors++
		} else {
			s.ApplyErrors++
		}
		isNew, s.State, s.Error = reason != s.Error, retryingState, reason
	})
	return isNew
}

func (s *subscriptionStatus) received(position publisher.LSN, sent time.Time) {
	s.update(func() {
		s.Received, s.SentAt, s.ReceivedAt = max(s.Received, uint64(position)), types.TimestampOf(sent), now()
	})
}

func (s *subscriptionStatus) pending(committed time.Time) {
	s.update(func() { s.pendingSince = committed })
}

// applied notes that the tables show the publisher's state at some time.
func (s *subscriptionStatus) applied(at time.Time) {
	s.update(func() {
		if s.currentAt, s.checkedAt, s.pendingSince = at, time.Now(), (time.Time{}); s.State == streamingState {
			s.Error = ""
		}
	})
}

// idle notes that the publisher answers and has nothing to send.
func (s *subscriptionStatus) idle() {
	at := time.Now()
	s.update(func() { s.currentAt, s.checkedAt, s.pendingSince, s.Error = at, at, time.Time{}, "" })
}

func (s *subscriptionStatus) lag() time.Duration {
	switch {
	case !s.pendingSince.IsZero():
		return time.Since(s.pendingSince)
	case s.State == streamingState && time.Since(s.checkedAt) < staleAfter:
		return s.checkedAt.Sub(s.currentAt)
	}
	return time.Since(s.currentAt)
}

// subscriptions describes those of all databases. own, unless nil, stands in for the newest catalog of a session's database.
func (e *Engine) subscriptions(current *database, own *catalog.Catalog) (list []system.Subscription) {
	for _, db := range e.databaseList() {
		definitions := db.history.Latest()
		if db == current {
			definitions = own
		}
		for _, sub := range definitions.Subscriptions() {
			shown := e.statusOf(sub.ID)
			shown.Definition, shown.Database, shown.DatabaseID = sub, db.name, db.id
			if !sub.Enabled {
				shown.State, shown.Error = map[bool]string{true: disabledState, false: stoppedState}[sub.Error == ""], sub.Error
			}
			shown.State = cmp.Or(shown.State, startingState)
			list = append(list, shown)
		}
	}
	return list
}

func (e *Engine) statusOf(id uint32) (shown system.Subscription) {
	e.followers.mu.Lock()
	f := e.followers.all[id]
	e.followers.mu.Unlock()
	if f != nil {
		f.status.update(func() {
			shown = f.status.Subscription
			shown.Lag = max(f.status.lag(), 0)
		})
	}
	return shown
}

func (e *Engine) subscriptionMetrics() (list []metrics.Subscription) {
	for _, s := range e.subscriptions(nil, nil) {
		list = append(list, metrics.Subscription{
			Database: s.Database, Name: s.Definition.Name, Lag: s.Lag, Errors: s.CopyErrors + s.ApplyErrors,
			IsUp: slices.Contains([]string{copyingState, streamingState}, s.State),
		})
	}
	return list
}
