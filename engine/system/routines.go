package system

import (
	"slices"
	"sync"
	"unicode"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

const (
	arraySubscripts = "array_subscript_handler"
	rawSubscripts   = "raw_array_subscript_handler"
)

func routineTables() []table {
	return []table{
		{name: "pg_proc", oid: 1255, rows: routineRows, columns: `oid:oid proname pronamespace:oid=11 proowner:oid=10 prolang:oid=12 procost:float4=1
			prorows:float4 provariadic:oid=0 prosupport:regproc=- prokind:char=f prosecdef:bool=f proleakproof:bool=f proisstrict:bool proretset:bool
			provolatile:char proparallel:char=s pronargs:int2 pronargdefaults:int2=0 prorettype:oid proargtypes:oidvector proallargtypes:_oid=
			proargmodes:_char= proargnames:_text= proargdefaults:pg_node_tree= protrftypes:_oid= prosrc:text probin:text= prosqlbody:pg_node_tree=
			proconfig:_text= proacl:_aclitem=`},
		{name: "pg_operator", oid: 2617, rows: operatorRows, columns: `oid:oid oprname oprnamespace:oid=11 oprowner:oid=10 oprkind:char
			oprcanmerge:bool=f oprcanhash:bool=f oprleft:oid oprright:oid oprresult:oid oprcom:oid=0 oprnegate:oid=0 oprcode:regproc=-
			oprrest:regproc=- oprjoin:regproc=-`},
		{name: "pg_cast", oid: 2605, rows: castRows, columns: `oid:oid castsource:oid casttarget:oid castfunc:oid=0 castcontext:char castmethod:char=i`},
		{name: "pg_language", oid: 2612, rows: fixedRows([]any{12, "internal"}), columns: `oid:oid lanname lanowner:oid=10 lanispl:bool=f
			lanpltrusted:bool=f lanplcallfoid:oid=0 laninline:oid=0 lanvalidator:oid=0 lanacl:_aclitem=`},
	}
}

// routine is a built-in function or operator.
type routine struct {
	oid, result        uint32
	name, volatility   string
	args               []uint32
	strict, returnsSet bool
}

type routineDirectory struct {
	list, operators []*routine
	byID            map[uint32]*routine
	byName          map[string][]*routine
}

// Tools take an OID below 16384 to mean a built-in object, so these are numbered from below it.
const firstRoutine, firstCast = 5000, 14000

var volatilityCodes = [...]string{builtin.Immutable: "i", builtin.Stable: "s", builtin.Volatile: "v"}

var routines = sync.OnceValue(func() *routineDirectory {
	d := &routineDirectory{byID: map[uint32]*routine{}, byName: map[string][]*routine{}}
	add := func(p *routine) {
		if p.oid = firstRoutine + uint32(len(d.list)+len(d.operators)); !unicode.IsLetter(rune(p.name[0])) && p.name[0] != '_' {
			d.operators = append(d.operators, p)
			return
		}
		d.list, d.byID[p.oid], d.byName[p.name] = append(d.list, p), p, append(d.byName[p.name], p)
	}
	// Drivers tell arrays and enums by the names of their conversion functions.
	for _, e := range append(slices.Clip(builtinTypes()), &typeEntry{oid: anyEnumOID, kind: "e"}) {
		for _, name := range e.conversions() {
			if d.byName[name] == nil {
				add(&routine{name: name, result: e.oid, volatility: "s", strict: true})
			}
		}
	}
	for _, name := range []string{arraySubscripts, rawSubscripts} {
		add(&routine{name: name, result: anyOID, volatility: "i", strict: true})
	}
	for _, f := range builtin.Functions() {
		p := &routine{name: f.Name, result: f.Result.OID(), volatility: volatilityCodes[f.Volatility], strict: !f.AcceptsNull, returnsSet: f.Rows != nil}
		for _, t := range f.Args {
			p.args = append(p.args, t.OID())
		}
		add(p)
	}
	return d
})

func regProc(name string) types.Value {
	if list := routines().byName[name]; list != nil {
		return types.NewReg(list[0].oid, name)
	}
	return types.NewReg(0, "-")
}

func routineRows(_ *Context, emit emitter) {
	for _, p := range routines().list {
		emit(p.oid, p.name, either(p.returnsSet, 1000.0, 0), p.strict, p.returnsSet, p.volatility, len(p.args), p.result, p.args, p.name)
	}
}

func operatorRows(_ *Context, emit emitter) {
	for _, p := range routines().operators {
		if n := len(p.args); n > 0 {
			emit(p.oid, p.name, either(n == 1, "l", "b"), either(n == 1, 0, p.args[0]), p.args[n-1], p.result)
		}
	}
}

// castRows leaves out the conversions to and from strings that every type has, as PostgreSQL does.
func castRows(_ *Context, emit emitter) {
	oid := firstCast
	for _, from := range types.All() {
		for _, to := range types.All() {
			if from == to || from.ID == types.Unknown || to.ID == types.Unknown || from.IsString() != to.IsString() {
				continue
			}
			for context, code := range []string{builtin.Implicit: "i", builtin.Assignment: "a", builtin.Explicit: "e"} {
				if _, ok := builtin.FindCast(from, to, builtin.CastContext(context)); ok {
					oid++
					emit(oid, from.OID(), to.OID(), code)
					break
				}
			}
		}
	}
}
