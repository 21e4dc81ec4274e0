package engine

import (
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func noSuchStatement(name string) error {
	return sqlstate.Errorf(sqlstate.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
}

func (s *Session) prepareNamed(statement *ast.Prepare, text *string) error {
	st := &Statement{tree: statement.Statement, text: text, fromSQL: true, created: s.env.StatementStart}
	for _, name := range statement.Params {
		t, err := bind.Type(name, s.catalog())
		if err != nil {
			return err
		}
		st.Params = append(st.Params, t.Unmodified())
	}
	if err := s.Resolve(st); err != nil {
		return err
	}
	if s.client.Statement(statement.Name) != nil {
		return sqlstate.Errorf(sqlstate.DuplicatePreparedStatement, `prepared statement "%s" already exists`, statement.Name)
	}
	st.prepared = true
	s.client.SetStatement(statement.Name, st)
	return nil
}

// executed returns the statement that EXECUTE names, resolved.
func (s *Session) executed(statement *ast.Execute) (*Statement, error) {
	st := s.client.Statement(statement.Name)
	if st == nil {
		return nil, noSuchStatement(statement.Name)
	}
	if _, isExecute := st.tree.(*ast.Execute); isExecute || st.tree == nil {
		return nil, sqlstate.Unsupported("EXECUTE of an empty statement or of another EXECUTE")
	}
	return st, s.Resolve(st)
}

// withArguments is executed, with the values for the parameters.
func (s *Session) withArguments(statement *ast.Execute) (*Statement, []types.Value, error) {
	st, err := s.executed(statement)
	if err != nil || len(st.Params) == 0 {
		return st, nil, err
	}
	if len(statement.Args) != len(st.Params) {
		return nil, nil, sqlstate.Errorf(sqlstate.SyntaxError, `wrong number of parameters for prepared statement "%s"`, statement.Name).
			WithDetail("Expected %d parameters but got %d.", len(st.Params), len(statement.Args))
	}
	exprs, err := bind.Arguments(statement.Args, st.Params, s.catalog())
	env := s.planningEnv()
	eval, values := plan.Evaluator{Env: &env}, make([]types.Value, len(exprs))
	for i := 0; i < len(exprs) && err == nil; i++ {
		values[i], err = eval.Eval(exprs[i])
	}
	return st, values, err
}

func (s *Session) deallocate(name string) (command string, err error) {
	if s.leftTrace = true; name == "" {
		for name := range s.client.Statements() {
			s.client.SetStatement(name, nil)
		}
		return "DEALLOCATE ALL", nil
	}
	if s.client.Statement(name) == nil {
		err = noSuchStatement(name)
	}
	s.client.SetStatement(name, nil)
	return "DEALLOCATE", err
}
