package mvcc

import (
	"errors"
	"time"

	"ankerdb/cores"
	"ankerdb/sqlstate"
)

// Isolation is an isolation level.
type Isolation uint8

// The isolation levels.
const (
	Serializable   Isolation = iota
	RepeatableRead           // snapshot isolation
	ReadCommitted
)

// ErrRestart asks the caller to run the current statement again. The statement has written nothing,
// keeps its locks, and will find the transaction at a newer timestamp.
var ErrRestart = errors.New("the statement must start again")

// Owner is the connection behind a transaction. It bounds the transaction's waits.
type Owner interface {
	// Interrupted returns why the current statement must stop, or nil.
	Interrupted() error
	// WaitLimits returns how long one wait for a lock may take, and when Interrupted will report a timeout. 0 is never.
	WaitLimits() (lock, statement time.Duration)
}

// Txn runs one transaction after another, reusing its memory. It belongs to one goroutine at a time.
type Txn struct {
	// Isolation may be set until the first statement starts.
	Isolation Isolation
	// ReadOnly promises that the transaction will not write from here on, so reads need no recording unless it has.
	ReadOnly bool
	// Asynchronous lets Commit return before the log is synced.
	Asynchronous bool
	// Task is how the transaction waits. Whoever interrupts the owner must unpark it.
	Task *cores.Task

	manager *Manager
	owner   Owner
	locks   lockState
	pin     Pin
	at      Timestamp
	pinned  bool
	// seen is the newest commit that the connection knows of, if that may be newer than Manager.Now.
	seen Timestamp
	// While withholding is set, the connection's answers tell of no commit past shown.
	shown       Timestamp
	withholding bool
	// statements counts those that have started.
	statements int

	reads          readSet
	statementReads readMark
	writes         []*tableWrites
	spareWrites    []*tableWrites
	schema         schemaChanges
	scratch        keyScratch

	// undo reverses each step since the first savepoint, while saving is set.
	saving bool
	undo   []func()
	// discarded holds writes to dropped tables that a savepoint may bring back.
	discarded []*tableWrites
	frozen    map[*Table]*tableWrites
}

// NewTxn returns a transaction that has not started.
func (m *Manager) NewTxn(owner Owner) *Txn {
	txn := &Txn{manager: m, owner: owner, Task: cores.NewTask()}
	txn.locks.principal = txn
	return txn
}

// Companion returns a holder for locks that outlast transactions. They never conflict with txn's own. Abort releases them.
func (txn *Txn) Companion() *Txn {
	return &Txn{manager: txn.manager, owner: txn.owner, Task: txn.Task, locks: lockState{principal: txn}}
}

// Timestamp returns the timestamp at which the transaction reads.
func (txn *Txn) Timestamp() Timestamp { return txn.at }

// HasStarted reports whether a statement has fixed the transaction's timestamp.
func (txn *Txn) HasStarted() bool { return txn.statements > 0 }

// HasWritten reports whether the transaction has changed any row.
func (txn *Txn) HasWritten() bool { return len(txn.writes) > 0 }

// StartStatement takes a timestamp if the transaction has none, or if each statement gets its own.
func (txn *Txn) StartStatement() {
	if txn.statements == 0 || txn.Isolation == ReadCommitted {
		txn.at, txn.pinned = txn.manager.pinNow(&txn.pin, txn.seen), true
	}
	txn.statements++
	txn.statementReads = txn.reads.mark()
}

// Backdate moves a statement that has read nothing, in a transaction that has read nothing, to an older pinned timestamp.
func (txn *Txn) Backdate(at Timestamp) {
	txn.at = at
	txn.See(at)
	txn.manager.PinAt(&txn.pin, at)
}

// EndStatement lets go of a timestamp that no later statement will use.
func (txn *Txn) EndStatement() {
	if txn.Isolation == ReadCommitted {
		txn.unpin()
	}
}

// IsPinned reports whether the transaction can read at its timestamp now.
func (txn *Txn) IsPinned() bool { return txn.pinned }

func (txn *Txn) unpin() {
	if txn.pinned {
		txn.manager.Unpin(&txn.pin)
		txn.pinned = false
	}
}

// Restart forgets the current statement's reads and moves the transaction to the present.
// It returns ErrRestart, or a serialization failure if earlier reads do not hold there.
func (txn *Txn) Restart() error {
	txn.reads.truncate(txn.statementReads)
	if txn.Isolation == RepeatableRead && txn.statements > 1 {
		return concurrentUpdate()
	}
	if err := txn.refresh(); err != nil {
		return err
	}
	txn.manager.options.Metrics.Refreshes.Inc()
	txn.manager.PinAt(&txn.pin, txn.at)
	return ErrRestart
}

// refresh moves the timestamp to the present if all recorded reads hold there.
// The pin stays, since a running scan may still be reading at it.
func (txn *Txn) refresh() error {
	now := txn.manager.newest()
	if now != txn.at && !txn.reads.hold(txn.at, now, &txn.scratch) {
		return sqlstate.Errorf(sqlstate.SerializationFailure, "could not serialize access due to read/write dependencies among transactions").
			WithDetail("A concurrent commit changed rows that this transaction has read.").
			WithHint("The transaction might succeed if retried.")
	}
	txn.at, txn.seen = now, now
	return nil
}

func concurrentUpdate() error {
	return sqlstate.Errorf(sqlstate.SerializationFailure, "could not serialize access due to concurrent update")
}

// Abort discards the transaction's writes and ends it.
func (txn *Txn) Abort() {
	txn.schema.undo(&schemaChanges{})
	txn.end()
}

func (txn *Txn) end() {
	txn.manager.locks.releaseAll(txn)
	txn.unpin()
	for _, w := range txn.writes {
		w.reset()
	}
	for _, w := range txn.discarded {
		w.reset()
	}
	txn.discarded = nil
	txn.ReleaseSavepoints()
	txn.spareWrites = append(txn.spareWrites, txn.writes...)
	txn.writes = txn.writes[:0]
	txn.reads = readSet{recycled(txn.reads.rows), recycled(txn.reads.absences), recycled(txn.reads.scans)}
	txn.schema, txn.statements, txn.withholding = schemaChanges{}, 0, false
}

// keptCapacity bounds the buffers that one transaction leaves to the next.
const keptCapacity = 1024

// recycled empties a buffer for reuse, unless a large transaction has blown it up.
func recycled[T any](buffer []T) []T {
	if cap(buffer) > keptCapacity {
		return nil
	}
	clear(buffer)
	return buffer[:0]
}
