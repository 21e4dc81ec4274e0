package mvcc

// A commit gives up its locks before its sync, so a transaction may come to read one that a crash could take back.
// Its client must not learn of that commit until it is durable. The methods here keep track of what an answer waits for.

// See notes that the transaction has learnt of a commit that may not be durable yet.
func (txn *Txn) See(commit Timestamp) {
	txn.seen, txn.withholding = max(txn.seen, min(commit, txn.manager.newest())), false
}

// Upcoming returns the timestamp that a statement would get if it started a transaction now.
func (txn *Txn) Upcoming() Timestamp { return max(txn.manager.Now(), txn.seen) }

// IsAhead reports whether the transaction has seen a commit that is not durable yet.
func (txn *Txn) IsAhead() bool { return txn.seen > txn.manager.Now() }

// Withhold promises that the answers so far would be the same without the commits past shown, so they need not wait
// for those. The next writer of a hot row can then go on to its own commit, and share its predecessor's sync.
// The promise lasts until Disclose, See or the transaction's end.
func (txn *Txn) Withhold(shown Timestamp) { txn.shown, txn.withholding = min(shown, txn.seen), true }

// Disclose announces an answer that may tell of all that the transaction has seen. It returns what earlier ones tell of.
func (txn *Txn) Disclose() Timestamp {
	shown := txn.disclosed()
	txn.withholding = false
	return shown
}

func (txn *Txn) disclosed() Timestamp {
	if txn.withholding {
		return txn.shown
	}
	return txn.seen
}

// AwaitDurable returns once no crash can take back a synchronous commit that the connection has made, or its answers tell of.
func (txn *Txn) AwaitDurable() error {
	if txn.manager.log == nil {
		return nil
	}
	err := txn.manager.log.Await(uint64(txn.disclosed()), txn.Task)
	if err != nil && !txn.HasStarted() {
		txn.seen = 0 // those commits are lost, and later transactions read from before them
	}
	return err
}

// LastInsertAndDelete returns the newest commit that added a row to the table, and the newest that removed one.
func (t *Table) LastInsertAndDelete() (insert, deletion Timestamp) {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.lastInsert, t.lastDelete
}
