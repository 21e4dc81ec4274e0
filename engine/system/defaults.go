package system

import "ankerdb/access"

// defaultGrantBand starts the OIDs of pg_default_acl, in the upper half of the labels' band.
const defaultGrantBand = labelBand + 1<<27

var defaultKindCodes = map[string]string{access.TableKind.Name: "r", access.SequenceKind.Name: "S", access.SchemaKind.Name: "n"}

func defaultGrantRows(c *Context, emit emitter) {
	database := c.databaseID()
	for i, d := range c.Who.Cluster.Defaults {
		if d.Database == database {
			emit(defaultGrantBand+uint32(i), uint32(d.Creator), d.Schema, defaultKindCodes[d.Kind], c.aclItems(d.Control()))
		}
	}
}

// storedSettings lists the name=value of one database and role, of which either may be 0.
func (c *Context) storedSettings(database uint32, role access.RoleID) (list []string) {
	for _, s := range c.Who.Cluster.Settings {
		if s.Database == database && s.Role == role {
			list = append(list, s.Name+"="+s.Value)
		}
	}
	return list
}

func storedSettingRows(c *Context, emit emitter) {
	seen := map[access.Setting]bool{}
	for _, s := range c.Who.Cluster.Settings {
		if scope := (access.Setting{Database: s.Database, Role: s.Role}); !seen[scope] {
			seen[scope] = true
			emit(s.Database, uint32(s.Role), c.storedSettings(s.Database, s.Role))
		}
	}
}
