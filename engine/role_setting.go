package engine

import (
	"maps"
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/engine/setting"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (s *Session) alterSetting(statement *ast.AlterSetting) error {
	return s.changeCluster(func(c *access.Cluster) error {
		stored, err := s.settingScope(c, statement)
		if err != nil {
			return err
		}
		set := statement.Set
		if stored.Name = set.Name; !set.Default {
			if stored.Name, stored.Value, err = s.checkedSetting(set); err != nil {
				return err
			}
		}
		c.Settings = slices.DeleteFunc(c.Settings, func(o access.Setting) bool {
			return o.Database == stored.Database && o.Role == stored.Role && (set.All || strings.EqualFold(o.Name, stored.Name))
		})
		if !set.Default {
			c.Settings = append(c.Settings, stored)
		}
		return nil
	})
}

// settingScope finds whom a setting is for, and refuses if that is not for the current role to decide.
func (s *Session) settingScope(c *access.Cluster, statement *ast.AlterSetting) (scope access.Setting, err error) {
	if statement.Database != "" {
		db := s.engine.database(statement.Database)
		if db == nil {
			return scope, noSuchDatabase(statement.Database)
		}
		scope.Database = db.id
	}
	switch {
	case statement.Role != nil:
		r, err := s.roleIn(c, *statement.Role)
		if err != nil {
			return scope, err
		}
		if scope.Role = r.ID; r.ID != s.who.ID {
			return scope, s.mayManage(r)
		}
	case scope.Database == 0:
		err = s.requireSuperuser("alter settings globally")
	case !s.who.Owns(c.Databases[scope.Database]):
		err = denied("must be owner of database %s", statement.Database)
	}
	return scope, err
}

// checkedSetting returns a setting's name and value as SHOW spells them.
func (s *Session) checkedSetting(set *ast.Set) (name, value string, err error) {
	if name = strings.ToLower(set.Name); name == "role" || name == "session_authorization" {
		return "", "", sqlstate.Unsupported("storing a value for %s", name)
	}
	trial, err := setting.New(s.who.Name, nil, s)
	if err == nil {
		err = trial.Set(set.Name, set.Values, false)
	}
	if err != nil {
		return "", "", err
	}
	return trial.Show(set.Name)
}

// withStoredSettings adds to a client's start-up settings. A value that is no longer valid must not lock anyone out.
func (e *Engine) withStoredSettings(options map[string]string, role *access.Role, db *database) map[string]string {
	all := map[string]string{}
	for _, stored := range e.Roles().SettingsFor(role.ID, db.id) {
		if _, err := setting.New(role.Name, map[string]string{stored.Name: stored.Value}, nil); err != nil {
			e.config.Log.Warn().Err(err).Str("user", role.Name).Msg("ignoring a stored setting")
		} else {
			all[strings.ToLower(stored.Name)] = stored.Value
		}
	}
	maps.Copy(all, options)
	return all
}
