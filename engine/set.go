package engine

import (
	"slices"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// modeSettings are the transaction's modes as settings. Each has a default_ twin in package setting.
var modeSettings = [...][2]string{
	{"transaction_deferrable", "Whether to defer a read-only serializable transaction until it cannot fail."},
	{"transaction_isolation", "The current transaction's isolation level."},
	{"transaction_read_only", "Whether the current transaction is read-only."},
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func (m modes) show(name string) (string, bool) {
	switch name {
	case "transaction_isolation":
		return m.isolation, true
	case "transaction_read_only":
		return onOff(m.readOnly), true
	case "transaction_deferrable":
		return onOff(m.deferrable), true
	}
	return "", false
}

func (s *Session) show(name string) (canonical, value string, err error) {
	if value, ok := s.modes.show(strings.ToLower(name)); ok {
		return strings.ToLower(name), value, nil
	}
	return s.settings.Show(name)
}

// Setting implements builtin.Session.
func (s *Session) Setting(name string) (string, error) {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	_, value, err := s.show(name)
	return value, err
}

func textFields(names ...string) []plan.Field {
	fields := make([]plan.Field, len(names))
	for i, name := range names {
		fields[i] = plan.Field{Name: name, Type: types.Of(types.Text)}
	}
	return fields
}

func (s *Session) showFields(statement *ast.Show) ([]plan.Field, error) {
	if statement.Name == "all" {
		return textFields("name", "setting", "description"), nil
	}
	name, _, err := s.show(statement.Name)
	return textFields(name), err
}

func (s *Session) sendText(values ...string) error {
	row := make([]types.Value, len(values))
	for i, v := range values {
		row[i] = types.NewString(v)
	}
	return s.client.Row(row)
}

func (s *Session) runShow(statement *ast.Show) error {
	if statement.Name != "all" {
		value, err := s.Setting(statement.Name)
		if err != nil {
			return err
		}
		return s.sendText(value)
	}
	all := s.settings.All()
	for _, mode := range modeSettings {
		value, _ := s.modes.show(mode[0])
		all = append(all, [3]string{mode[0], value, mode[1]})
	}
	slices.SortFunc(all, func(a, b [3]string) int { return strings.Compare(strings.ToLower(a[0]), strings.ToLower(b[0])) })
	for _, row := range all {
		if err := s.sendText(row[:]...); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) runSet(statement *ast.Set) error {
	if statement.Local {
		s.warnOutsideBlock("SET LOCAL")
	}
	defer s.showApplication()
	name := strings.ToLower(statement.Name)
	_, isMode := s.modes.show(name)
	switch {
	case statement.All:
		s.settings.ResetAll()
		return nil
	case isMode && statement.Default:
		value, _ := s.defaultModes().show(name)
		return s.setMode(name, value)
	case isMode:
		return s.setMode(name, strings.Join(statement.Values, ", "))
	case statement.Default:
		return s.settings.Reset(statement.Name, statement.Local)
	}
	return s.settings.Set(statement.Name, statement.Values, statement.Local)
}

func (s *Session) setMode(name, value string) error {
	invalid := sqlstate.Errorf(sqlstate.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, name, value)
	if name == "transaction_isolation" {
		if _, ok := isolationLevels[strings.ToLower(value)]; !ok {
			return invalid
		}
		return s.setModes(ast.TransactionModes{Isolation: strings.ToLower(value)})
	}
	parsed, err := types.Parse(types.Of(types.Bool), value, s.settings.Zone)
	if err != nil {
		return invalid
	}
	on := parsed.IsTrue()
	if name == "transaction_read_only" {
		return s.setModes(ast.TransactionModes{ReadOnly: &on})
	}
	return s.setModes(ast.TransactionModes{Deferrable: &on})
}

func (s *Session) setTransaction(statement *ast.SetTransaction) error {
	if !statement.Session {
		s.warnOutsideBlock("SET TRANSACTION")
		return s.setModes(statement.Modes)
	}
	defaults := map[string]string{}
	if m := statement.Modes; m.Isolation != "" {
		defaults["default_transaction_isolation"] = m.Isolation
	}
	if on := statement.Modes.ReadOnly; on != nil {
		defaults["default_transaction_read_only"] = onOff(*on)
	}
	if on := statement.Modes.Deferrable; on != nil {
		defaults["default_transaction_deferrable"] = onOff(*on)
	}
	for name, value := range defaults {
		if err := s.settings.SetText(name, value, false); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) discard(statement *ast.Discard) error {
	all := statement.What == "all"
	if all {
		if err := s.requireNoBlock("DISCARD ALL"); err != nil {
			return err
		}
		s.settings.ResetAll()
		if err := s.settings.Reset("session_authorization", false); err != nil {
			return err
		}
		s.showApplication()
		s.unlockAllAdvisory()
		s.openCursors = nil
		if _, err := s.deallocate(""); err != nil {
			return err
		}
	}
	if all || statement.What == "plans" {
		s.cache = statementCache{}
	}
	if all || statement.What == "sequences" {
		s.sequences.current, s.sequences.last, s.insertIDs = nil, 0, insertIDs{}
	}
	if (all || statement.What == "temp") && s.catalog().HasSchema(s.temporarySchema) {
		return s.ownStatement(func() error { return s.dropSchemaQuietly(s.temporarySchema) })
	}
	return nil
}
