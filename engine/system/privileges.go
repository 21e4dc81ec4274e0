package system

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// inquiry is a function that tells whether a role has a privilege on some kind of object.
type inquiry struct {
	name, privileges string
	resolve          func(c *Context, name string) (uint32, error)
	// answer returns a bool, nil if there is no such object, or an error.
	answer func(c *Context, who *access.Identity, object uint32, q question) any
}

// question names a privilege, and may ask for the right to pass it on.
type question struct {
	privilege  string
	withOption bool
}

func (q question) of(held, grantable access.Privilege) bool {
	return either(q.withOption, grantable, held)&access.PrivilegeNamed(q.privilege) != 0
}

const columnInquiry = "has_column_privilege"

func privilegeFunctions() (list []function) {
	const ofColumns = "SELECT INSERT UPDATE REFERENCES"
	relation := (*Context).resolveClass
	for _, kind := range []inquiry{
		{"has_table_privilege", ofColumns + " DELETE TRUNCATE TRIGGER RULE", relation, askOfRelation},
		{"has_any_column_privilege", ofColumns, relation, askOfRelation},
		{columnInquiry, ofColumns, relation, askOfRelation},
		{"has_sequence_privilege", "USAGE SELECT UPDATE", relation, askOfSequence},
		{"has_schema_privilege", "CREATE USAGE", (*Context).resolveSchema, askOfSchema},
		{"has_database_privilege", "CREATE CONNECT TEMPORARY TEMP", (*Context).resolveDatabase, askOfDatabase},
		{"has_type_privilege", "USAGE", (*Context).resolveType, askOfType},
		{"has_function_privilege", "EXECUTE", func(c *Context, name string) (uint32, error) { return c.resolveRoutine(name, true) }, askOfFunction},
		{"pg_has_role", "MEMBER USAGE", (*Context).resolveRole, askOfRole},
	} {
		for _, column := range either(kind.name == columnInquiry, []string{" text", " int2"}, []string{""}) {
			for _, role := range []string{"", "name ", "oid "} {
				for _, object := range []string{"text", "oid"} {
					list = append(list, function{name: kind.name, signatures: role + object + column + " text", result: "bool", eval: func(c *Context, a arguments) any {
						who, err := c.subject(role, a[0])
						if a = a[either(role == "", 0, 1):]; err != nil {
							return err
						}
						return kind.ask(c, who, a, object == "text", column == " text")
					}})
				}
			}
		}
	}
	return append(list, function{name: "acldefault", signatures: "char oid", result: "_aclitem", eval: defaultPrivileges})
}

// subject returns whom an inquiry is about, given the type of the argument for that, if any.
func (c *Context) subject(typeName string, role types.Value) (who *access.Identity, err error) {
	id := uint32(role.Word)
	switch {
	case typeName == "":
		return c.Who, nil
	case typeName == "name " && role.Bytes == "public":
		id = uint32(access.Public)
	case typeName == "name ":
		id, err = c.resolveRole(role.Bytes)
	}
	return c.Who.Cluster.Identity(access.RoleID(id), c.databaseID()), err
}

// ask takes the object, a column if the inquiry has one, and a list of privileges of which one is enough.
func (kind inquiry) ask(c *Context, who *access.Identity, a arguments, objectIsNamed, columnIsNamed bool) (answer any) {
	object := a.oid(0)
	if objectIsNamed {
		var err error
		if object, err = kind.resolve(c, a[0].Bytes); err != nil {
			return err
		}
	}
	if r := c.Catalog.ByID(object); kind.name == columnInquiry && r != nil {
		if columnIsNamed && r.ColumnNamed(a[1].Bytes) < 0 {
			return sqlstate.Errorf(sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, a[1].Bytes, r.Name)
		} else if !columnIsNamed && (a[1].Word < 1 || storedName(r, int(a[1].Word)-1) == nil) {
			return nil
		}
	}
	for text := range strings.SplitSeq(a[len(a)-1].Bytes, ",") {
		text = strings.TrimSpace(text)
		name, option, withOption := strings.Cut(strings.ToUpper(text), " WITH ")
		if !slices.Contains(strings.Fields(kind.privileges), name) || withOption && option != "GRANT OPTION" && option != "ADMIN OPTION" {
			return sqlstate.Errorf(sqlstate.InvalidParameterValue, `unrecognized privilege type: "%s"`, text)
		}
		if answer != true {
			answer = kind.answer(c, who, object, question{name, withOption})
		}
	}
	return answer
}

func askOfRelation(c *Context, who *access.Identity, id uint32, q question) any {
	if r := c.objects().classes[id].table; r != nil {
		return q.of(privilegesOn(who, r))
	}
	return nil
}

func askOfSequence(c *Context, who *access.Identity, id uint32, q question) any {
	if k := c.objects().classes[id]; k.table != nil && k.table.Sequence == nil {
		return sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not a %s`, k.name(), ast.SequenceKind)
	}
	return askOfRelation(c, who, id, q)
}

func askOfSchema(c *Context, who *access.Identity, id uint32, q question) any {
	schema, exists := c.Catalog.Object(id).(*catalog.Schema)
	switch {
	case !exists:
		return nil
	case schema.Name == c.temporarySchema() && !q.withOption:
		return q.privilege == "USAGE" || who.May(access.Temporary, access.DatabaseKind, who.Cluster.Databases[c.databaseID()])
	}
	return q.of(who.Privileges(access.SchemaKind, schema.Control))
}

func askOfDatabase(c *Context, who *access.Identity, id uint32, q question) any {
	exists := slices.ContainsFunc(c.Server.Databases(), func(db Database) bool { return db.ID == id })
	return when(exists, q.of(who.Privileges(access.DatabaseKind, who.Cluster.Databases[id])))
}

// Everyone may use every type and call every function.
func askOfType(c *Context, who *access.Identity, id uint32, q question) any {
	e := c.objects().typeByID[id]
	return when(e != nil, e != nil && (!q.withOption || who.Owns(c.controlOfType(e))))
}

func askOfFunction(_ *Context, who *access.Identity, id uint32, q question) any {
	return when(routines().byID[id] != nil, !q.withOption || who.Superuser)
}

func askOfRole(_ *Context, who *access.Identity, id uint32, q question) any {
	switch role := access.RoleID(id); {
	case q.withOption:
		return who.HasAdminOption(role)
	case q.privilege == "MEMBER":
		return who.MayBecome(role)
	default:
		return who.ActsAs(role)
	}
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
	items, role := []string{}, access.RoleID(a.oid(1))
	for i, grantee := range []access.RoleID{access.Public, role} {
		if granted[i] != "" {
			items = append(items, c.aclItem(grantee, granted[i], role))
		}
	}
	return items
}

func (c *Context) databaseID() uint32 {
	id, _ := c.resolveDatabase(c.Session.Database()) // one that is in use cannot be dropped
	return id
}

func (c *Context) resolveDatabase(name string) (uint32, error) {
	for _, db := range c.Server.Databases() {
		if db.Name == name {
			return db.ID, nil
		}
	}
	return 0, sqlstate.Errorf(sqlstate.InvalidCatalogName, `database "%s" does not exist`, name)
}
