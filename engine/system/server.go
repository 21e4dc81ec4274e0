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
	utf8Encoding = 6

	defaultTablespace, globalTablespace = 1663, 1664
)

var (
	encodingNames = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8", 8: "LATIN1"}
	processStart  = types.TimestampOf(time.Now())
)

func serverTables() []table {
	return []table{
		{name: "pg_database", oid: 1262, rows: databaseRows, columns: `oid:oid datname datdba:oid encoding:int4=6 datlocprovider:char=c
			datistemplate:bool=f datallowconn:bool=t datconnlimit:int4=-1 datfrozenxid:xid=0 datminmxid:xid=0 dattablespace:oid=1663
			datcollate:text=C.UTF-8 datctype:text=C.UTF-8 daticulocale:text= datcollversion:text= datacl:_aclitem`},
		{name: "pg_authid", oid: 1260, rows: authorityRows, columns: `oid:oid rolname rolsuper:bool rolinherit:bool rolcreaterole:bool rolcreatedb:bool
			rolcanlogin:bool rolreplication:bool rolbypassrls:bool rolconnlimit:int4 rolpassword:text rolvaliduntil:timestamptz`},
		{name: "pg_roles", rows: roleRows, columns: `rolname rolsuper:bool rolinherit:bool rolcreaterole:bool rolcreatedb:bool rolcanlogin:bool
			rolreplication:bool rolconnlimit:int4 rolpassword:text=******** rolvaliduntil:timestamptz rolbypassrls:bool rolconfig:_text oid:oid`},
		{name: "pg_user", rows: userRows(false), columns: userColumns},
		{name: "pg_auth_members", oid: 1261, rows: memberRows, columns: `roleid:oid member:oid grantor:oid admin_option:bool`},
		{name: "pg_db_role_setting", oid: 2964, rows: storedSettingRows, columns: `setdatabase:oid setrole:oid setconfig:_text`},
		{name: "pg_default_acl", oid: 826, rows: defaultGrantRows, columns: `oid:oid defaclrole:oid defaclnamespace:oid defaclobjtype:char defaclacl:_aclitem`},
		{name: "pg_init_privs", oid: 3394, rows: initialPrivilegeRows, columns: `objoid:oid classoid:oid objsubid:int4 privtype:char initprivs:_aclitem`},
		{name: "pg_am", oid: 2601, rows: fixedRows([]any{heapOID, "heap", "t"}, []any{btreeOID, "btree", "i"}),
			columns: `oid:oid amname amhandler:regproc=- amtype:char`},
		{name: "pg_tablespace", oid: 1213, rows: fixedRows([]any{defaultTablespace, "pg_default"}, []any{globalTablespace, "pg_global"}),
			columns: `oid:oid spcname spcowner:oid=10 spcacl:_aclitem= spcoptions:_text=`},
		{name: "pg_settings", rows: settingRows, columns: `name:text setting:text unit:text category:text= short_desc:text extra_desc:text=
			context:text vartype:text source:text min_val:text max_val:text enumvals:_text boot_val:text reset_val:text sourcefile:text=
			sourceline:int4= pending_restart:bool=f`},
		{name: "pg_stat_activity", rows: activityRows, columns: `datid:oid datname pid:int4 leader_pid:int4= usesysid:oid usename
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
		control := c.Who.Cluster.Databases[db.ID]
		emit(db.ID, db.Name, uint32(control.Owner()), c.aclItems(control))
	}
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
		emit(ids[a.Database], a.Database, int(a.ProcessID), uint32(a.UserID), optional(c.Who.Cluster.Identity(a.UserID, 0).Name),
			a.Application, optional(a.BackendStart), optional(a.TransactionStart),
			optional(a.QueryStart), optional(a.WaitEvent), optional(a.State), a.Query, when(a.State != "", either(a.IsWorker, "logical replication worker", "client backend")))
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
