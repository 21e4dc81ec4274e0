package system

import (
	"io/fs"
	"os"
	"strconv"
	"sync"
	"time"

	"ankerdb/types"
)

const (
	// owner is the one role that can log in. It owns everything but the schema public.
	owner            = "postgres"
	databaseOwnerOID = 6171
	utf8Encoding     = 6

	defaultTablespace, globalTablespace = 1663, 1664
)

var (
	encodingNames = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8", 8: "LATIN1"}
	processStart  = types.TimestampOf(time.Now())
)

var roleNames = map[uint32]string{ownerOID: owner, databaseOwnerOID: "pg_database_owner"}

const userColumns = `usename usesysid:oid=10 usecreatedb:bool=t usesuper:bool=t userepl:bool=t usebypassrls:bool=t passwd:text
	valuntil:timestamptz= useconfig:_text=`

func serverTables() []table {
	return []table{
		{name: "pg_database", oid: 1262, rows: databaseRows, columns: `oid:oid datname datdba:oid=10 encoding:int4=6 datlocprovider:char=c
			datistemplate:bool=f datallowconn:bool=t datconnlimit:int4=-1 datfrozenxid:xid=0 datminmxid:xid=0 dattablespace:oid=1663
			datcollate:text=C.UTF-8 datctype:text=C.UTF-8 daticulocale:text= datcollversion:text= datacl:_aclitem=`},
		{name: "pg_authid", oid: 1260, columns: `oid:oid rolname rolsuper:bool rolinherit:bool=t rolcreaterole:bool rolcreatedb:bool rolcanlogin:bool
			rolreplication:bool rolbypassrls:bool rolconnlimit:int4=-1 rolpassword:text= rolvaliduntil:timestamptz=`,
			rows: roleRows(func(oid uint32, name string, all bool) []any { return []any{oid, name, all, all, all, all, all, all} })},
		{name: "pg_roles", columns: `rolname rolsuper:bool rolinherit:bool=t rolcreaterole:bool rolcreatedb:bool rolcanlogin:bool rolreplication:bool
			rolconnlimit:int4=-1 rolpassword:text=******** rolvaliduntil:timestamptz= rolbypassrls:bool rolconfig:_text= oid:oid`,
			rows: roleRows(func(oid uint32, name string, all bool) []any { return []any{name, all, all, all, all, all, all, oid} })},
		{name: "pg_user", rows: fixedRows([]any{owner, "********"}), columns: userColumns},
		{name: "pg_shadow", rows: fixedRows([]any{owner, nil}), columns: userColumns},
		{name: "pg_group", rows: fixedRows([]any{roleNames[databaseOwnerOID], databaseOwnerOID}), columns: `groname grosysid:oid grolist:_oid={}`},
		{name: "pg_am", oid: 2601, rows: fixedRows([]any{heapOID, "heap", "t"}, []any{btreeOID, "btree", "i"}),
			columns: `oid:oid amname amhandler:regproc=- amtype:char`},
		{name: "pg_tablespace", oid: 1213, rows: fixedRows([]any{defaultTablespace, "pg_default"}, []any{globalTablespace, "pg_global"}),
			columns: `oid:oid spcname spcowner:oid=10 spcacl:_aclitem= spcoptions:_text=`},
		{name: "pg_settings", rows: settingRows, columns: `name:text setting:text unit:text category:text= short_desc:text extra_desc:text=
			context:text vartype:text source:text min_val:text max_val:text enumvals:_text boot_val:text reset_val:text sourcefile:text=
			sourceline:int4= pending_restart:bool=f`},
		{name: "pg_stat_activity", rows: activityRows, columns: `datid:oid datname pid:int4 leader_pid:int4= usesysid:oid=10 usename
			application_name:text client_addr:text= client_hostname:text= client_port:int4= backend_start:timestamptz xact_start:timestamptz
			query_start:timestamptz state_change:timestamptz= wait_event_type:text wait_event:text= state:text backend_xid:xid= backend_xmin:xid=
			query_id:int8= query:text backend_type:text`},
		{name: "pg_stat_ssl", rows: processRows, columns: `pid:int4 ssl:bool=f version:text= cipher:text= bits:int4= client_dn:text=
			client_serial:numeric= issuer_dn:text=`},
		{name: "pg_prepared_statements", rows: preparedRows, columns: `name:text statement:text prepare_time:timestamptz parameter_types:_regtype
			from_sql:bool generic_plans:int8= custom_plans:int8=`},
		{name: "pg_cursors", rows: cursorRows, columns: `name:text statement:text is_holdable:bool is_binary:bool is_scrollable:bool
			creation_time:timestamptz`},
		{name: "pg_timezone_names", rows: zoneRows, columns: `name:text abbrev:text utc_offset:interval is_dst:bool`},
	}
}

func databaseRows(c *Context, emit emitter) {
	for _, db := range c.Server.Databases() {
		emit(db.ID, db.Name)
	}
}

func roleRows(row func(oid uint32, name string, mayDoAll bool) []any) func(*Context, emitter) {
	return fixedRows(row(ownerOID, owner, true), row(databaseOwnerOID, roleNames[databaseOwnerOID], false))
}

func settingRows(c *Context, emit emitter) {
	for _, s := range c.Server.Settings() {
		emit(s.Name, s.Value, optional(s.Unit), s.Description, either(s.ReadOnly, "internal", "user"), s.Kind, s.Source,
			optional(s.Min), optional(s.Max), s.Choices, s.Default, s.Reset)
	}
}

func activityRows(c *Context, emit emitter) {
	ids := map[string]uint32{}
	for _, db := range c.Server.Databases() {
		ids[db.Name] = db.ID
	}
	for _, a := range c.Server.Activities() {
		emit(ids[a.Database], a.Database, int(a.ProcessID), c.Who.Cluster.Identity(a.UserID, 0).Name, a.Application, a.BackendStart, optional(a.TransactionStart),
			optional(a.QueryStart), optional(a.WaitEvent), a.State, a.Query, "client backend")
	}
}

func processRows(c *Context, emit emitter) {
	for _, a := range c.Server.Activities() {
		emit(int(a.ProcessID))
	}
}

func preparedRows(c *Context, emit emitter) {
	for _, p := range c.Server.Prepared() {
		params := make([]types.Value, len(p.Params))
		for i, t := range p.Params {
			params[i] = c.regType(t)
		}
		emit(p.Name, p.Text, p.Created, params, p.FromSQL)
	}
}

func cursorRows(c *Context, emit emitter) {
	for _, k := range c.Server.Cursors() {
		emit(k.Name, k.Text, k.Holdable, k.Binary, k.Scrollable, k.Created)
	}
}

// zones lists the host's time zones, since the database built into Go cannot be enumerated.
var zones = sync.OnceValue(func() []*time.Location {
	list := []*time.Location{time.UTC}
	_ = fs.WalkDir(os.DirFS("/usr/share/zoneinfo"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "posix" || name == "right" {
			return either(err == nil && entry.IsDir(), fs.SkipDir, nil)
		}
		if zone, err := time.LoadLocation(name); err == nil && name != "UTC" && name[0] < 'a' {
			list = append(list, zone)
		}
		return nil
	})
	return list
})

func zoneRows(_ *Context, emit emitter) {
	now := time.Now()
	for _, zone := range zones() {
		abbreviation, offset := now.In(zone).Zone()
		emit(zone.String(), abbreviation, strconv.Itoa(offset)+" seconds", now.In(zone).IsDST())
	}
}
