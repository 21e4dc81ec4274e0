package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"ankerdb/catalog"
	"ankerdb/cores"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/publisher"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

const (
	firstRetryPause = 100 * time.Millisecond
	// A failure of this server's own, such as a copy that does not fit, costs more to repeat than a refused connection.
	longestRemotePause, longestLocalPause = 5 * time.Second, time.Minute
	// interruptPoll is how soon a wait for the publisher notices that it must end.
	interruptPoll = 25 * time.Millisecond
	// rowShare is the part of the memory limit that one row may take as it arrives. It is copied a few times.
	rowShare = 8
)

// followers holds one follower for each subscription, by its ID.
type followers struct {
	mu  sync.Mutex
	all map[uint32]*follower
}

// follower starts one worker after another for as long as its subscription is enabled.
type follower struct {
	engine   *Engine
	database *database
	id       uint32
	status   subscriptionStatus
	// changed tells of a new definition. running is guarded by followers.mu.
	changed chan struct{}
	running bool

	// The rest belongs to the follower's goroutine. Transactions that commit up to singlyUntil are not grouped.
	singlyUntil publisher.LSN
	needsCopy   bool
	pause       time.Duration
}

// follow makes a subscription's follower look at its newest definition. It waits for nothing, so a commit may call it.
func (e *Engine) follow(db *database, id uint32) {
	e.followers.mu.Lock()
	defer e.followers.mu.Unlock()
	f := e.followers.all[id]
	if f == nil {
		f = &follower{engine: e, database: db, id: id, changed: make(chan struct{}, 1)}
		f.status.begin(f.definition())
		e.followers.all[id] = f
	}
	select {
	case f.changed <- struct{}{}:
	default:
	}
	if !f.running {
		f.running = true
		e.background.Go(f.run)
	}
}

// definition returns the newest, or nil once the subscription has been dropped.
func (f *follower) definition() *catalog.Subscription {
	sub, _ := f.database.history.Latest().Object(f.id).(*catalog.Subscription)
	return sub
}

// retires reports whether there is nothing to follow, and then leaves it to follow to start again.
func (f *follower) retires() bool {
	followers := &f.engine.followers
	followers.mu.Lock()
	defer followers.mu.Unlock()
	sub := f.definition()
	if sub == nil {
		delete(followers.all, f.id)
	}
	if f.running = sub != nil && sub.Enabled; !f.running {
		f.singlyUntil, f.pause = 0, 0
		f.status.reset()
	}
	return !f.running
}

func (f *follower) run() {
	for f.engine.stopping() == nil && !f.retires() {
		if pause := f.work(); pause > 0 {
			select {
			case <-time.After(pause):
			case <-f.changed:
			case <-f.engine.stop:
			}
		}
	}
}

// worker is one session's attempt to follow a subscription. It holds the subscription's lock throughout.
type worker struct {
	*follower
	session *Session
	ctx     context.Context
	log     zerolog.Logger
	// failedIn is the commit position of the last transaction that was begun and has not been committed here, or 0.
	failedIn publisher.LSN
}

// work runs a worker until it fails or is told to stop, and returns how long to wait before the next.
func (f *follower) work() time.Duration {
	e, sub := f.engine, f.definition()
	if sub == nil {
		return 0
	}
	w := &worker{follower: f, log: e.config.Log.With().Str("database", f.database.name).Str("subscription", sub.Name).Logger()}
	var err error
	if w.session, err = e.workerSession(f.database, sub); err != nil {
		return w.retryAfter(err)
	}
	s, holder := w.session, e.versions.NewTxn(w.session)
	defer s.Close()
	defer holder.Abort()
	holder.Task = s.task
	ctx, stop := s.interruptible(func() {
		if e.stopping() != nil || holder.IsNameAwaited(objectLock(f.id)) {
			s.terminate()
		}
	})
	defer stop()
	if holder.LockName(objectLock(f.id), mvcc.Exclusive) != nil || f.definition() != sub || !sub.Enabled {
		return 0
	}
	s.txn.See(math.MaxUint64)
	w.ctx = ctx
	f.status.start(s.processID)
	defer f.status.end()
	err = w.followSource()
	s.Fail(err)
	// What the worker has changed in its definition is no news.
	select {
	case <-f.changed:
	default:
	}
	return w.afterFailure(err)
}

func (e *Engine) workerSession(db *database, sub *catalog.Subscription) (*Session, error) {
	owner := e.Roles().Role(sub.Owner())
	if owner == nil {
		return nil, denied("the owner of the subscription does not exist")
	}
	if _, err := e.enter(db.name); err != nil {
		return nil, err
	}
	s, err := e.newSession(db, owner, map[string]string{"application_name": sub.Name}, nil)
	if err == nil {
		s.quiet = true
		err = e.register(s, owner)
	}
	if err != nil {
		e.leave(db)
	}
	return s, err
}

// interruptible returns a context that ends when the session's work has to. It calls check, unless nil, before each look.
func (s *Session) interruptible(check func()) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var watcher sync.WaitGroup
	watcher.Go(func() {
		defer cancel()
		ticker := time.NewTicker(interruptPoll)
		defer ticker.Stop()
		for s.cancelled() == nil {
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return
			}
			if check != nil {
				check()
			}
		}
	})
	return ctx, func() {
		cancel()
		watcher.Wait()
	}
}

func connectTo(ctx context.Context, sub *catalog.Subscription) (*publisher.Conn, error) {
	return publisher.Connect(ctx, sub.Connection, sub.Name, int(min(vmem.Limit()/rowShare, math.MaxInt32)))
}

// withPublisher gives DDL a connection that ends with a cancel request or a timeout.
func (s *Session) withPublisher(sub *catalog.Subscription, work func(*publisher.Conn) error) error {
	ctx, stop := s.interruptible(nil)
	defer stop()
	source, err := connectTo(ctx, sub)
	if err == nil {
		defer source.Close()
		err = work(source)
	}
	if reason := s.cancelled(); err != nil && reason != nil {
		return reason
	}
	return err
}

// followSource returns only with an error.
func (w *worker) followSource() (err error) {
	defer cores.Contain(&err)
	if err := w.engine.storageFailure(); err != nil {
		return err
	}
	if w.needsCopy || slices.ContainsFunc(w.tables(), func(t catalog.SubscribedTable) bool { return t.Pending }) {
		if err := w.copyMissing(); err != nil {
			return err
		}
		w.needsCopy = false
	}
	return w.stream(0)
}

// afterFailure decides what an error means for the subscription, and returns the pause before the next worker.
func (w *worker) afterFailure(err error) time.Duration {
	remote, isRemote := errors.AsType[*publisher.Failure](err)
	switch {
	case w.session.cancelled() != nil:
		return 0
	case errors.Is(err, errNeedsCopy):
		w.needsCopy = true
		return 0
	case !isRemote && w.failedIn > w.singlyUntil:
		// One by one, the transactions before the one at fault get in. A new worker also learns of new labels.
		w.singlyUntil = w.failedIn
		return 0
	case isRemote && !remote.IsLasting(), !isRemote && isPassing(err), !w.definition().DisableOnError:
		return w.retryAfter(err)
	}
	reason := explained(err)
	w.begin()
	w.change(func(sub *catalog.Subscription) { sub.Enabled, sub.Error = false, reason })
	if w.session.commit() != nil {
		return w.retryAfter(err)
	}
	w.status.fail(reason)
	w.log.Error().Str("error", reason).Msg("the subscription has stopped; remove the cause, then enable it")
	return 0
}

// isPassing reports whether an error is one of a conflict, or of a lack of memory, disk or connections.
func isPassing(err error) bool {
	return slices.Contains([]sqlstate.Code{"40", "53", "58"}, sqlstate.From(err).Code[:2])
}

func (w *worker) retryAfter(err error) time.Duration {
	longest := longestLocalPause
	if _, isRemote := errors.AsType[*publisher.Failure](err); isRemote {
		longest = longestRemotePause
	}
	w.pause = min(max(2*w.pause, firstRetryPause), longest)
	if reason := explained(err); w.status.fail(reason) {
		w.log.Warn().Str("error", reason).Msg("the subscription has failed and will try again")
	}
	return w.pause
}

// explained returns all that an error says, on one line.
func explained(err error) string {
	e := sqlstate.From(err)
	text := e.Message
	if e.Where != "" {
		text += " (" + e.Where + ")"
	}
	return strings.Join(slices.DeleteFunc([]string{text + ".", e.Detail, e.Hint}, func(part string) bool { return part == "" }), " ")
}

// subscription returns the definition as the worker's transaction sees it.
func (w *worker) subscription() *catalog.Subscription {
	return w.session.catalog().Object(w.id).(*catalog.Subscription)
}

func (w *worker) tables() []catalog.SubscribedTable {
	return w.subscription().TablesIn(w.session.catalog())
}

func (w *worker) change(edit func(*catalog.Subscription)) {
	sub := w.subscription().Clone()
	edit(sub)
	w.session.store(sub)
}

func (w *worker) setEntry(entry catalog.SubscribedTable) {
	w.change(func(sub *catalog.Subscription) {
		if i := placeOfTable(sub.Tables, entry.Table); i >= 0 {
			sub.Tables[i] = entry
		} else {
			sub.Tables = append(sub.Tables, entry)
		}
	})
}

// progress returns what is durable, which is zero before the first commit.
func (w *worker) progress() catalog.Progress {
	return valueOr(w.subscription().Progress.Load(), catalog.Progress{})
}

// begin opens a transaction unless one is open, and moves it to the present.
func (w *worker) begin() {
	s := w.session
	if s.block == noBlock {
		s.env.StatementStart = now()
		s.pollsOverLimit.Store(0)
		s.open(implicitBlock, modes{isolation: "read committed"})
		s.showBlock()
	}
	s.txn.StartStatement()
	s.executing = s.catalog()
}

// define runs DDL, or anything else that a lock may restart.
func (w *worker) define(work func() error) error {
	w.begin()
	err := w.session.ownStatement(work)
	w.begin()
	return err
}

// commit stores the transaction's writes and a position as one. When it returns, both are durable.
func (w *worker) commit(progress catalog.Progress) error {
	s := w.session
	w.begin()
	if !s.who.Superuser {
		return denied("the owner of a subscription must be a superuser")
	}
	sub := w.subscription()
	definition, err := progress.Definition(w.database.name, w.id)
	if err != nil {
		return err
	}
	if s.txn.Define(definition); sub.Skip != 0 && sub.Skip < progress.Position {
		w.change(func(sub *catalog.Subscription) { sub.Skip = 0 })
	}
	if err := s.commit(); err != nil {
		return err
	}
	s.showBlock()
	sub.Progress.Store(&progress)
	w.failedIn = 0
	return nil
}

// named gives the error of a duplicate key its constraint and values.
func (w *worker) named(err error) error {
	if err == nil {
		return nil
	}
	return oltp.NameDuplicate(err, w.session.catalog(), time.UTC)
}

// describe lists the published tables, and commits the labels that their rows may use.
func (w *worker) describe(source *publisher.Conn) ([]publisher.Table, error) {
	published, err := source.Tables(w.subscription().Publications)
	if err == nil {
		err = w.define(func() error { return w.session.addLabels(published) })
	}
	if err == nil {
		err = w.session.Sync()
	}
	return published, err
}

// connectToSlot connects, and makes sure that the slot can go on exactly where the tables stand.
func (w *worker) connectToSlot() (*publisher.Conn, publisher.Slot, error) {
	sub := w.subscription()
	source, err := connectTo(w.ctx, sub)
	if err != nil {
		return nil, publisher.Slot{}, err
	}
	slot, err := source.Slot(sub.Slot)
	if progress := sub.Progress.Load(); err == nil && progress != nil {
		err = checkContinuity(slot, progress)
	}
	if err != nil {
		source.Close()
	}
	return source, slot, err
}

func checkContinuity(slot publisher.Slot, progress *catalog.Progress) error {
	var gap *sqlstate.Error
	switch at := publisher.LSN(progress.Position); {
	case slot.System != progress.System:
		gap = sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "the publisher is not the cluster that the subscription has followed")
	case slot.Confirmed > at:
		gap = sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "the replication slot is at %s, so the changes since %s are lost", slot.Confirmed, at).
			WithDetail("The slot has been made anew or read by another server, or this one was restored from a backup.")
	case slot.End < at:
		gap = sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "the publisher has gone back to %s, before the position %s of the subscription", slot.End, at)
	default:
		return nil
	}
	return gap.WithHint("Drop the subscription and its tables, and subscribe again.")
}
