package engine

import (
	"slices"
	"sync"
	"weak"

	"ankerdb/catalog"
	"ankerdb/oltp"
	"ankerdb/types"
)

// sharedPlans lets a database's sessions run one copy of a point statement's plan. Such a statement is so short that
// fetching a plan of its own from memory takes much of its time. A plan depends on no setting but the
// dialect and the search path, never changes, and has its privileges checked at each run.
type sharedPlans struct {
	mu sync.Mutex
	// bySource holds a plan only as long as some session does.
	bySource map[string]weak.Pointer[sharedPlan]
}

// sharedPlan is a plan and what it was made from.
type sharedPlan struct {
	compiled *oltp.Statement
	catalog  *catalog.Catalog
	params   []types.Type
}

// sourceOf identifies a text that holds one statement, as the session reads it now.
func (s *Session) sourceOf(sql string) string {
	if len(sql) >= longestCachedSQL {
		return ""
	}
	return string(rune(s.settings.Dialect)) + sql
}

// planFor compiles a statement's query, unless another session has.
func (s *Session) planFor(st *Statement, c *catalog.Catalog) (*sharedPlan, error) {
	plans, query := &s.database.plans, st.query()
	mayShare := st.source != "" && query == st.tree
	if mayShare {
		if p := plans.find(st.source); p != nil && p.catalog.ResolvesLike(c) && slices.Equal(p.params, st.Params) {
			return p, nil
		}
	}
	if st.text != nil {
		s.detachToCompile(*st.text)
	}
	compiled, err := s.compile(query, c, st.Params)
	if err != nil {
		return nil, err
	}
	p := &sharedPlan{compiled, c, slices.Clone(st.Params)}
	if mayShare && compiled.IsPoint() {
		plans.mu.Lock()
		defer plans.mu.Unlock()
		remember(&plans.bySource, st.source, weak.Make(p))
	}
	return p, nil
}

func (plans *sharedPlans) find(source string) *sharedPlan {
	plans.mu.Lock()
	defer plans.mu.Unlock()
	return plans.bySource[source].Value()
}
