package engine

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"ankerdb/access"
	"ankerdb/engine/system"
	"ankerdb/metrics"
)

// doing is what a session shows others of itself. Only the session writes it.
type doing struct {
	connected                    int64
	application, query           atomic.Pointer[string]
	transactionStart, queryStart atomic.Int64
	state                        atomic.Uint32
}

// active stands beside the blockStates in doing.state.
const active = uint32(failedBlock) + 1

var stateNames = [...]string{"idle", "active", "idle in transaction", "idle in transaction (aborted)", active: "active"}

func (e *Engine) register(s *Session, role *access.Role) error {
	s.doing.connected = now()
	s.showApplication()
	e.mu.Lock()
	defer e.mu.Unlock()
	err := e.admit(role)
	if err == nil {
		e.sessions[s.processID] = s
	}
	return err
}

func (e *Engine) unregister(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.sessions, s.processID)
}

func (e *Engine) session(processID int32) *Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sessions[processID]
}

func (s *Session) showApplication() {
	_, name, _ := s.settings.Show("application_name")
	s.doing.application.Store(&name)
}

func (s *Session) showRunning(st *Statement) {
	s.doing.query.Store(st.text)
	s.doing.queryStart.Store(s.env.StatementStart)
	s.doing.state.Store(active)
}

func (s *Session) showBlock() { s.doing.state.Store(uint32(s.block)) }

func (e *Engine) sessionList() []*Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.SortedFunc(maps.Values(e.sessions), func(a, b *Session) int { return cmp.Compare(a.processID, b.processID) })
}

// activities shows the work of those sessions only whose role the viewer has.
func (e *Engine) activities(viewer *access.Identity) []system.Activity {
	sessions := e.sessionList()
	list := make([]system.Activity, len(sessions))
	for i, s := range sessions {
		d, state := &s.doing, s.doing.state.Load()
		a := system.Activity{
			ProcessID: s.processID, Database: s.database.name, UserID: s.authenticated, Application: *d.application.Load(), State: stateNames[state],
			BackendStart: d.connected, QueryStart: d.queryStart.Load(), IsWorker: s.client == nil,
		}
		if query := d.query.Load(); query != nil {
			a.Query = *query
		}
		if state != uint32(noBlock) {
			a.TransactionStart = d.transactionStart.Load()
		}
		if s.txn.IsWaiting() {
			a.WaitEvent = "Lock"
		}
		if !viewer.ActsAs(s.authenticated) {
			a = system.Activity{ProcessID: a.ProcessID, Database: a.Database, UserID: a.UserID, Application: a.Application, Query: "<insufficient privilege>"}
		}
		list[i] = a
	}
	return list
}

// longestLoggedQuery bounds the text in the slow-query log, in bytes.
const longestLoggedQuery = 2048

// logIfSlow shows the statement's text, but never its parameters.
func (s *Session) logIfSlow(st *Statement, start metrics.Instant) {
	elapsed := time.Duration(metrics.Now() - start)
	if elapsed < s.engine.config.SlowQuery || st.text == nil {
		return
	}
	s.engine.metrics.SlowQueries.Inc()
	s.engine.config.Log.Warn().Int32("pid", s.processID).Str("user", s.who.Name).Str("database", s.database.name).Dur("milliseconds", elapsed).
		Str("query", strings.ToValidUTF8((*st.text)[:min(len(*st.text), longestLoggedQuery)], "")).Msg("slow query")
}
