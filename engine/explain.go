package engine

import (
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
	options.Processing, options.Summary, options.Elapsed = class, statement.Analyze && statement.Summary, time.Since(start)
	if statement.JSON {
		document, err := explain.JSON(compiled.Query, options)
		if err != nil {
			return err
		}
		return s.sendText(document)
	}
	for _, line := range explain.Lines(compiled.Query, options) {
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
