package system

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var (
	aclItemForm  = regexp.MustCompile(`^((?:"[^"]*")+|[^="]*)=((?:[arwdDxtXUCTcsA]\*?)*)/(.+)$`)
	letterNames  = strings.Split("INSERT,SELECT,UPDATE,DELETE,TRUNCATE,REFERENCES,TRIGGER,EXECUTE,USAGE,CREATE,TEMPORARY,CONNECT,SET,ALTER SYSTEM", ",")
	namedLetters = "arwdDxtXUCTcsA"
)

func aclExplode() *builtin.Function {
	f := setFunction("aclexplode", typesNamed("_aclitem"), "grantor:oid grantee:oid privilege_type:text is_grantable:bool", nil)
	f.Rows = func(env *builtin.Env, args []types.Value, emit func(row []types.Value) error) error {
		s, ok := env.Session.(Session)
		if !ok {
			return sqlstate.Unsupported("calling aclexplode here")
		}
		c := s.Introspect()
		for _, item := range types.ArrayValues(args[0]) {
			if err := c.explode(item.Bytes, emit); err != nil {
				return err
			}
		}
		return nil
	}
	return f
}

func (c *Context) explode(item string, emit func(row []types.Value) error) error {
	parts := aclItemForm.FindStringSubmatch(item)
	if parts == nil {
		return sqlstate.Errorf(sqlstate.InvalidTextRepresentation, `invalid input syntax for type aclitem: "%s"`, item)
	}
	grantee, unknownGrantee := c.aclRole(parts[1])
	grantor, unknownGrantor := c.aclRole(parts[3])
	err, letters := cmp.Or(unknownGrantee, unknownGrantor), parts[2]
	for i := 0; i < len(namedLetters) && err == nil; i++ {
		if letter := namedLetters[i : i+1]; strings.Contains(letters, letter) {
			err = emit([]types.Value{grantor, grantee, types.NewString(letterNames[i]), types.NewBool(strings.Contains(letters, letter+"*"))})
		}
	}
	return err
}

// aclRole undoes aclName.
func (c *Context) aclRole(name string) (types.Value, error) {
	if len(name) > 1 && name[0] == '"' {
		name = strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
	}
	id, err := c.resolveRole(name)
	if number, notNumber := strconv.ParseUint(name, 10, 32); err != nil && (notNumber == nil || name == "") {
		return types.NewWord(int64(number)), nil
	}
	return types.NewWord(int64(id)), err
}
