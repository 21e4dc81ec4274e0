package engine

import (
	"errors"
	"strings"
	"time"

	"ankerdb/cache"
	"ankerdb/metrics"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

func now() int64 { return types.TimestampOf(time.Now()) }

// Execute runs a resolved statement, opening an implicit transaction if none is open. After an error, call Fail.
func (s *Session) Execute(st *Statement, params []types.Value) (_ Tag, err error) {
	defer cache.CatchUnreadable(&err)
	shown := s.txn.Disclose()
	s.arm(s.settings.StatementTimeout)
	defer s.disarm()
	if s.engine.config.SlowQuery > 0 {
		defer s.logIfSlow(st, metrics.Now())
	}
	if s.block == failedBlock && !st.endsTransaction() {
		return Tag{}, inFailedTransaction()
	}
	if len(params) < len(st.Params) {
		return Tag{}, sqlstate.Errorf(sqlstate.UndefinedParameter, "there is no parameter $%d", len(params)+1)
	}
	if execute, ok := st.tree.(*ast.Execute); ok {
		inner, args, err := s.withArguments(execute)
		if err != nil {
			return Tag{}, err
		}
		st, params = inner, args
	}
	if err := s.Interrupted(); err != nil {
		return Tag{}, err
	}
	if err := admit(st.tree); err != nil {
		return Tag{}, err
	}
	if s.removing = removesData(st.tree); s.removing {
		vmem.BeginRemoval()
		defer vmem.EndRemoval()
	}
	s.env.Zone, s.env.StatementStart = s.settings.Zone, now()
	if s.block == noBlock {
		s.open(implicitBlock, s.defaultModes())
	}
	if s.showRunning(st); s.unrunCursor != nil {
		s.runCursorBefore(st.tree)
	}
	if st.compiled == nil {
		if fetch, ok := st.tree.(*ast.Fetch); ok {
			s.leftTrace = true
			return s.fetch(fetch)
		}
		if command, handled, err := s.control(st); handled {
			return Tag{Command: command}, err
		}
	}
	tag, err := s.runToEnd(st, params)
	if err == nil && s.block == explicitBlock && s.txn.IsAhead() {
		s.withhold(st, shown)
	}
	return tag, err
}

// withhold lets a write answer at once if its count owes nothing to the commits that still wait for their sync.
func (s *Session) withhold(st *Statement, shown mvcc.Timestamp) {
	switch st.tree.(type) {
	case *ast.Insert, *ast.Update, *ast.Delete:
		if newest, known := st.compiled.Discloses(); known {
			s.txn.Withhold(max(shown, newest, s.database.history.LastChange(), mvcc.Timestamp(s.who.Cluster.Commit)))
		}
	}
}

// runToEnd attempts a statement until it needs no restart.
func (s *Session) runToEnd(st *Statement, params []types.Value) (Tag, error) {
	s.startStatement(st)
	defer s.endStatement()
	for {
		tag, err := s.attempt(st, params)
		if s.insertIDs.used {
			s.insertIDs.endAttempt(err == nil)
		}
		if err == nil {
			return tag, nil
		}
		if !errors.Is(err, mvcc.ErrRestart) {
			return tag, s.withoutForeignValues(oltp.NameDuplicate(err, s.catalog(), s.settings.Zone))
		}
	}
}

// control runs the statements that touch no data, and so take no timestamp.
func (s *Session) control(st *Statement) (command string, handled bool, err error) {
	switch tree := st.tree.(type) {
	case *ast.Begin:
		if tree.Start {
			return "START TRANSACTION", true, s.begin(tree)
		}
		return "BEGIN", true, s.begin(tree)
	case *ast.Commit:
		command, err = s.end(true, tree.Chain)
		return command, true, err
	case *ast.Rollback:
		command, err = s.end(false, tree.Chain)
		return command, true, err
	case *ast.SetTransaction:
		return "SET", true, s.setTransaction(tree)
	case *ast.Set:
		if tree.Reset {
			return "RESET", true, s.runSet(tree)
		}
		return "SET", true, s.runSet(tree)
	case *ast.Use:
		return "SET", true, s.use(tree)
	case *ast.Show:
		return "SHOW", true, s.runShow(tree)
	case *ast.Discard:
		return "DISCARD " + strings.ToUpper(tree.What), true, s.discard(tree)
	case *ast.Savepoint:
		command, err = s.savepoint(tree)
		return command, true, err
	case *ast.SetConstraints:
		s.warnOutsideBlock("SET CONSTRAINTS")
		return "SET CONSTRAINTS", true, s.setConstraints(tree)
	case *ast.Lock:
		return "LOCK TABLE", true, s.lockTables(tree)
	case *ast.Prepare:
		s.leftTrace = true
		return "PREPARE", true, s.prepareNamed(tree, st.text)
	case *ast.Deallocate:
		command, err = s.deallocate(tree.Name)
		return command, true, err
	case *ast.CloseCursor:
		s.leftTrace = true
		command, err = s.closeCursor(tree.Name)
		return command, true, err
	case *ast.Unlisten:
		return "UNLISTEN", true, nil // without LISTEN there is nothing to stop
	case *ast.Checkpoint:
		return "CHECKPOINT", true, s.checkpoint()
	case *ast.Backup:
		return "CALL", true, s.backup()
	case *ast.Vacuum:
		if tree.Vacuum {
			return "VACUUM", true, s.vacuum(tree)
		}
		return "ANALYZE", true, s.analyze(tree)
	}
	return "", false, nil
}

func (s *Session) endStatement() {
	s.txn.EndStatement()
	s.seeSequences()
	s.lastSeen = max(s.lastSeen, s.txn.Timestamp())
	if s.txn.Isolation == mvcc.ReadCommitted {
		s.releaseSnapshot()
	}
}

// attempt runs a statement at the transaction's timestamp.
func (s *Session) attempt(st *Statement, params []types.Value) (Tag, error) {
	// DDL may have committed since the client was told the statement's fields.
	if s.executing = s.catalog(); st.catalog != s.executing {
		told := st.Fields
		if err := s.Resolve(st); err != nil {
			return Tag{}, err
		}
		if !sameFields(told, st.Fields) {
			return Tag{}, sqlstate.Errorf(sqlstate.SerializationFailure, "could not serialize access due to a concurrent change of definitions")
		}
	}
	switch tree := st.tree.(type) {
	case *ast.Select, *ast.Insert, *ast.Update, *ast.Delete, *ast.Merge:
		rows, err := s.run(st.compiled, params, s.sendRow)
		return Tag{commandOf(st.compiled), rows, true}, err
	case *ast.Explain:
		return Tag{Command: "EXPLAIN"}, s.explain(tree, st.compiled, params)
	case *ast.Declare:
		return Tag{Command: "DECLARE CURSOR"}, s.declare(tree, st, params)
	case *ast.Copy:
		s.leftTrace = true
		rows, err := s.copy(tree, st.compiled, params)
		return Tag{"COPY", rows, true}, err
	}
	return s.define(st, params)
}

var writeCommands = [...]string{"INSERT 0", "UPDATE", "DELETE", "MERGE"}

func commandOf(compiled *oltp.Statement) string {
	if w := compiled.Query.Write; w != nil {
		return writeCommands[w.Kind]
	}
	return "SELECT"
}

// run executes a plan and returns the number of rows that it selected or wrote.
func (s *Session) run(compiled *oltp.Statement, params []types.Value, emit oltp.Emit) (int64, error) {
	if err := s.authorizePlan(compiled.Query); err != nil {
		return 0, err
	}
	if len(compiled.Locked) > 0 {
		if err := s.lockForWriting(compiled.Writes(), compiled.Locked); err != nil {
			return 0, err
		}
	}
	timer := s.engine.metrics.Latency.OLTP
	if s.isAnalytic(compiled) {
		timer = s.engine.metrics.Latency.OLAP
	}
	defer timer.Since(metrics.Now())
	return s.executor.Run(compiled, params, emit)
}
