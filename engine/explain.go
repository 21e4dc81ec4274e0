package engine

import (
	"fmt"
	"time"

	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/explain"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) explain(statement *ast.Explain, compiled *oltp.Statement, params []types.Value) error {
	if execute, ok := statement.Statement.(*ast.Execute); ok {
		st, args, err := s.withArguments(execute)
		if err != nil {
			return err
		}
		if compiled, params = st.compiled, args; compiled == nil {
			return sqlstate.Unsupported("EXPLAIN of a statement without a plan")
		}
	}
	if err := s.authorizePlan(compiled.Query); err != nil {
		return err
	}
	class := s.describeClass(compiled)
	options := explain.Options{Costs: statement.Costs, Timing: statement.Timing}
	start := time.Now()
	if statement.Analyze {
		options.Actuals = map[plan.Node]plan.Actual{}
		s.executor.Actuals = options.Actuals
		defer func() { s.executor.Actuals = nil }()
		if _, err := s.run(compiled, params, func([]types.Value) error { return nil }); err != nil {
			return err
		}
	}
	elapsed := time.Since(start)
	lines := append([]string{"Processing: " + class}, explain.Lines(compiled.Query, options)...)
	if statement.Analyze && statement.Summary {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", elapsed.Seconds()*1000))
	}
	for _, line := range lines {
		if err := s.sendText(line); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) describeClass(compiled *oltp.Statement) string {
	switch {
	case s.usesSnapshot(compiled):
		return "OLAP on a snapshot"
	case s.isAnalytic(compiled):
		return "OLAP through versions"
	case compiled.ScansTables():
		return "OLTP through versions"
	}
	return "OLTP"
}
