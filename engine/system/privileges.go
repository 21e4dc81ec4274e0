package system

import (
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The one user is a superuser, so a question about privileges only has its arguments checked.
func privilegeFunctions() (list []function) {
	relation := (*Context).resolveClass
	for _, kind := range []struct {
		name, privileges string
		resolve          func(c *Context, name string) (uint32, error)
	}{
		{"has_table_privilege", strings.Join(tablePrivileges, " ") + " RULE", relation},
		{"has_any_column_privilege", columnPrivileges, relation},
		{"has_column_privilege", columnPrivileges, relation},
		{"has_sequence_privilege", "USAGE SELECT UPDATE", relation},
		{"has_schema_privilege", "CREATE USAGE", (*Context).resolveSchema},
		{"has_database_privilege", "CREATE CONNECT TEMPORARY TEMP", (*Context).resolveDatabase},
		{"has_type_privilege", "USAGE", (*Context).resolveType},
		{"has_function_privilege", "EXECUTE", func(c *Context, name string) (uint32, error) { return c.resolveRoutine(name, true) }},
		{"pg_has_role", "MEMBER USAGE", func(_ *Context, name string) (uint32, error) { return resolveRole(name) }},
	} {
		for _, column := range either(kind.name == "has_column_privilege", []string{" text", " int2"}, []string{""}) {
			for _, role := range []string{"", "name ", "oid "} {
				for _, object := range []string{"text", "oid"} {
					list = append(list, function{name: kind.name, signatures: role + object + column + " text", result: "bool", eval: func(c *Context, a arguments) any {
						var err error
						if role == "name " && a[0].Bytes != "public" {
							_, err = resolveRole(a[0].Bytes)
						}
						if err == nil && object == "text" {
							_, err = kind.resolve(c, a[either(role == "", 0, 1)].Bytes)
						}
						return either[any](err != nil, err, hasPrivileges(a[len(a)-1].Bytes, kind.privileges))
					}})
				}
			}
		}
	}
	return append(list, function{name: "acldefault", signatures: "char oid", result: "_aclitem", eval: defaultPrivileges})
}

const columnPrivileges = "SELECT INSERT UPDATE REFERENCES"

func hasPrivileges(list, known string) any {
	for privilege := range strings.SplitSeq(list, ",") {
		privilege = strings.TrimSpace(privilege)
		if name, _, _ := strings.Cut(strings.ToUpper(privilege), " WITH "); !slices.Contains(strings.Fields(known), name) {
			return sqlstate.Errorf(sqlstate.InvalidParameterValue, `unrecognized privilege type: "%s"`, privilege)
		}
	}
	return true
}

// initialPrivileges gives what everyone and what the owner may do with a new object of each kind.
var initialPrivileges = map[string][2]string{
	"c": {}, "r": {"", "arwdDxt"}, "s": {"", "rwU"}, "d": {"Tc", "CTc"}, "f": {"X", "X"}, "l": {"U", "U"}, "L": {"", "rw"},
	"n": {"", "UC"}, "p": {"", "sA"}, "t": {"", "C"}, "F": {"", "U"}, "S": {"", "U"}, "T": {"U", "U"},
}

func defaultPrivileges(c *Context, a arguments) any {
	kind := string(types.AppendText(nil, types.Of(types.QChar), a[0], nil))
	granted, ok := initialPrivileges[kind]
	if !ok {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "unrecognized object type abbreviation: %s", kind)
	}
	items, role := []string{}, c.NameOf(types.RegRole, a.oid(1))
	for i, grantee := range []string{"", role} {
		if granted[i] != "" {
			items = append(items, grantee+"="+granted[i]+"/"+role)
		}
	}
	return items
}

var privilegeLetters = map[rune]string{
	'a': "INSERT", 'r': "SELECT", 'w': "UPDATE", 'd': "DELETE", 'D': "TRUNCATE", 'x': "REFERENCES", 't': "TRIGGER", 'X': "EXECUTE", 'U': "USAGE",
	'C': "CREATE", 'T': "TEMPORARY", 'c': "CONNECT", 's': "SET", 'A': "ALTER SYSTEM",
}

// explodePrivileges reads items of the form grantee=letters/grantor. Everyone is the role 0.
func explodePrivileges(a arguments) (rows [][]any) {
	for _, item := range types.ArrayValues(a[0]) {
		to, rest, _ := strings.Cut(item.Bytes, "=")
		letters, from, _ := strings.Cut(rest, "/")
		grantee, _ := resolveRole(to)
		grantor, _ := resolveRole(from)
		for i, letter := range letters {
			if name, ok := privilegeLetters[letter]; ok {
				rows = append(rows, []any{grantor, grantee, name, strings.HasPrefix(letters[i+1:], "*")})
			}
		}
	}
	return rows
}

func (c *Context) resolveDatabase(name string) (uint32, error) {
	for _, db := range c.Server.Databases() {
		if db.Name == name {
			return db.ID, nil
		}
	}
	return 0, sqlstate.Errorf(sqlstate.InvalidCatalogName, `database "%s" does not exist`, name)
}

// IsSecret reports whether a system relation is for superusers alone.
func IsSecret(r *catalog.Relation) bool { return r.Name == "pg_authid" || r.Name == "pg_shadow" }
