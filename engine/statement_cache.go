package engine

import (
	"encoding/binary"
	"strings"

	"ankerdb/engine/setting"
	"ankerdb/metrics"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

const (
	cachedStatements = 256
	longestCachedSQL = 8 << 10
	// longestBriefSQL bounds the texts that are not worth handing the loop to another thread for.
	longestBriefSQL = 200
)

// statementCache spares a session from parsing and planning what it has seen before. It holds plans, never results.
type statementCache struct {
	// byText holds simple queries. byShape holds point statements whose literals have become parameters,
	// and a statement without a plan for each shape that does not qualify. prepared is by text and declared types.
	byText   map[string][]*Statement
	byShape  map[string]*Statement
	prepared map[string]*Statement
	// dialect is the one in which all of those were read.
	dialect setting.Dialect

	key      []byte
	literals []parse.Literal
	params   []types.Value
	calls    []Call
}

// remember adds to a cache. A full one starts over, which is crude but keeps hits free of bookkeeping.
func remember[V any](cache *map[string]V, key string, value V) {
	if len(key) > longestCachedSQL {
		return
	}
	if *cache == nil || len(*cache) >= cachedStatements {
		*cache = map[string]V{}
	}
	(*cache)[key] = value
}

// detachToCompile keeps other connections from waiting while a long text is parsed or planned.
func (s *Session) detachToCompile(sql string) {
	if len(sql) > longestBriefSQL {
		s.task.Detach()
	}
}

func (s *Session) parse(sql string) ([]ast.Statement, error) {
	s.detachToCompile(sql)
	defer s.engine.metrics.Latency.Parse.Since(metrics.Now())
	s.arm(s.settings.StatementTimeout)
	trees, err := s.parseInDialect(sql)
	if err != nil && parse.MayHoldSecret(sql) {
		// The grammar's messages quote the text.
		cause := sqlstate.From(err)
		err = &sqlstate.Error{Code: cause.Code, Message: "syntax error in a statement that may hold a password", Position: cause.Position}
	}
	return trees, err
}

var withheldText = "<a statement that may hold a password>"

// shown returns the text that views and logs may show for a query.
func shown(sql string) *string {
	if parse.MayHoldSecret(sql) {
		return &withheldText
	}
	return &sql
}

// Split turns a simple query into its statements. The result is valid until the next Split.
func (s *Session) Split(sql string) ([]Call, error) {
	s.followDialect()
	c := &s.cache
	c.calls, s.leftTrace = c.calls[:0], s.block != noBlock
	statements, known := c.byText[sql]
	if !known {
		if call, ok := s.callByShape(sql); ok {
			c.calls = append(c.calls, call)
			return c.calls, nil
		}
		text := strings.Clone(sql)
		trees, err := s.parse(text)
		if err != nil {
			return nil, err
		}
		shownText := shown(text)
		for _, tree := range trees {
			statements = append(statements, &Statement{tree: tree, text: shownText})
		}
		remember(&c.byText, text, statements)
	}
	clear(c.calls[:cap(c.calls)])
	for _, st := range statements {
		c.calls = append(c.calls, Call{Statement: st})
	}
	return c.calls, nil
}

// callByShape serves a query from the plan of one that differs only in its literals.
// Whatever goes wrong here, the caller parses the original text, which gives the exact error.
func (s *Session) callByShape(sql string) (Call, bool) {
	c := &s.cache
	// Shape knows PostgreSQL's strings and comments alone, and in MySQL a literal does not mean what a parameter does.
	if len(sql) > longestCachedSQL || s.block == failedBlock || c.dialect != setting.PostgreSQL {
		return Call{}, false
	}
	var ok bool
	if c.key, c.literals, ok = parse.Shape(sql, c.key[:0], c.literals[:0]); !ok || len(c.literals) == 0 {
		return Call{}, false
	}
	shapeLength := len(c.key)
	c.key = append(c.key, 0)
	for _, literal := range c.literals {
		c.key = append(c.key, byte(literal.Type))
	}
	st := c.byShape[string(c.key)]
	if st == nil || st.catalog != s.catalog() {
		st = s.prepareShape(string(c.key[:shapeLength]))
		remember(&c.byShape, string(c.key), st)
	}
	if st.compiled == nil {
		return Call{}, false
	}
	c.params = c.params[:0]
	for i, literal := range c.literals {
		v, err := s.Input(st.Params[i], literal.Text)
		if err != nil {
			return Call{}, false
		}
		c.params = append(c.params, v)
	}
	return Call{st, c.params}, true
}

// prepareShape plans a shape. Only point statements qualify, since the best plan of any other depends on its literals.
func (s *Session) prepareShape(shape string) *Statement {
	st := &Statement{text: &shape, source: s.sourceOf(shape)}
	for _, literal := range s.cache.literals {
		st.Params = append(st.Params, types.Of(literal.Type))
	}
	if trees, err := s.parse(shape); err == nil && len(trees) == 1 {
		if st.tree = trees[0]; s.Resolve(st) == nil && st.compiled != nil && st.compiled.IsPoint() {
			return st
		}
	}
	return &Statement{catalog: s.catalog()}
}

// Prepare resolves the one statement of an extended-protocol query. It returns nil for an empty one.
func (s *Session) Prepare(sql string, params []types.Type) (*Statement, error) {
	s.followDialect()
	c := &s.cache
	c.key = binary.AppendUvarint(c.key[:0], uint64(len(params)))
	for _, t := range params {
		c.key = binary.LittleEndian.AppendUint32(c.key, t.OID())
	}
	c.key = append(c.key, sql...)
	if st := c.prepared[string(c.key)]; st != nil && st.catalog == s.catalog() {
		return st, s.Resolve(st)
	}
	key := string(c.key)
	if cap(c.key) > 2*longestCachedSQL {
		c.key = nil
	}
	text := key[len(key)-len(sql):]
	trees, err := s.parse(text)
	if err != nil || len(trees) == 0 {
		return nil, err
	}
	if len(trees) > 1 {
		return nil, sqlstate.Errorf(sqlstate.SyntaxError, "cannot insert multiple commands into a prepared statement")
	}
	st := &Statement{tree: trees[0], text: shown(text), source: s.sourceOf(text), created: now(), Params: append([]types.Type(nil), params...)}
	if err := s.Resolve(st); err != nil {
		return nil, err
	}
	st.prepared = true
	remember(&c.prepared, key, st)
	return st, nil
}
