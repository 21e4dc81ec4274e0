package system

// absentTables are the catalogs of features that do not exist. Tools read them, and they are empty.
// The two of subscriptions have rows. They stay in place, since the OID of each view after them is its place, and stored views refer to it.
var absentTables = []table{
	{name: "pg_amop", oid: 2602, columns: `oid:oid amopfamily:oid amoplefttype:oid amoprighttype:oid amopstrategy:int2 amoppurpose:char
		amopopr:oid amopmethod:oid amopsortfamily:oid`},
	{name: "pg_amproc", oid: 2603, columns: `oid:oid amprocfamily:oid amproclefttype:oid amprocrighttype:oid amprocnum:int2 amproc:regproc`},
	{name: "pg_conversion", oid: 2607, columns: `oid:oid conname connamespace:oid conowner:oid conforencoding:int4 contoencoding:int4
		conproc:regproc condefault:bool`},
	{name: "pg_event_trigger", oid: 3466, columns: `oid:oid evtname evtevent evtowner:oid evtfoid:oid evtenabled:char evttags:_text`},
	{name: "pg_extension", oid: 3079, columns: `oid:oid extname extowner:oid extnamespace:oid extrelocatable:bool extversion:text extconfig:_oid
		extcondition:_text`},
	{name: "pg_foreign_data_wrapper", oid: 2328, columns: `oid:oid fdwname fdwowner:oid fdwhandler:oid fdwvalidator:oid fdwacl:_aclitem
		fdwoptions:_text`},
	{name: "pg_foreign_server", oid: 1417, columns: `oid:oid srvname srvowner:oid srvfdw:oid srvtype:text srvversion:text srvacl:_aclitem
		srvoptions:_text`},
	{name: "pg_foreign_table", oid: 3118, columns: `ftrelid:oid ftserver:oid ftoptions:_text`},
	{name: "pg_inherits", oid: 2611, columns: `inhrelid:oid inhparent:oid inhseqno:int4 inhdetachpending:bool`},
	{name: "pg_largeobject", oid: 2613, columns: `loid:oid pageno:int4 data:bytea`},
	{name: "pg_largeobject_metadata", oid: 2995, columns: `oid:oid lomowner:oid lomacl:_aclitem`},
	{name: "pg_matviews", columns: `schemaname matviewname matviewowner tablespace hasindexes:bool ispopulated:bool definition:text`},
	{name: "pg_parameter_acl", oid: 6243, columns: `oid:oid parname:text paracl:_aclitem`},
	{name: "pg_partitioned_table", oid: 3350, columns: `partrelid:oid partstrat:char partnatts:int2 partdefid:oid partattrs:int2vector
		partclass:oidvector partcollation:oidvector partexprs:pg_node_tree`},
	{name: "pg_policies", columns: `schemaname tablename policyname permissive:text roles:_name cmd:text qual:text with_check:text`},
	{name: "pg_policy", oid: 3256, columns: `oid:oid polname polrelid:oid polcmd:char polpermissive:bool polroles:_oid polqual:pg_node_tree
		polwithcheck:pg_node_tree`},
	{name: "pg_publication", oid: 6104, columns: `oid:oid pubname pubowner:oid puballtables:bool pubinsert:bool pubupdate:bool pubdelete:bool
		pubtruncate:bool pubviaroot:bool`},
	{name: "pg_publication_namespace", oid: 6237, columns: `oid:oid pnpubid:oid pnnspid:oid`},
	{name: "pg_publication_rel", oid: 6106, columns: `oid:oid prpubid:oid prrelid:oid prqual:pg_node_tree prattrs:int2vector`},
	{name: "pg_range", oid: 3541, columns: `rngtypid:oid rngsubtype:oid rngmultitypid:oid rngcollation:oid rngsubopc:oid rngcanonical:regproc
		rngsubdiff:regproc`},
	{name: "pg_replication_origin", oid: 6000, columns: `roident:oid roname:text`},
	{name: "pg_seclabel", oid: 3596, columns: `objoid:oid classoid:oid objsubid:int4 provider:text label:text`},
	{name: "pg_seclabels", columns: `objoid:oid classoid:oid objsubid:int4 objtype:text objnamespace:oid objname:text provider:text
		label:text`},
	{name: "pg_shdepend", oid: 1214, columns: `dbid:oid classid:oid objid:oid objsubid:int4 refclassid:oid refobjid:oid deptype:char`},
	{name: "pg_shdescription", oid: 2396, columns: `objoid:oid classoid:oid description:text`},
	{name: "pg_shseclabel", oid: 3592, columns: `objoid:oid classoid:oid provider:text label:text`},
	{name: "pg_statistic_ext", oid: 3381, columns: `oid:oid stxrelid:oid stxname stxnamespace:oid stxowner:oid stxstattarget:int4
		stxkeys:int2vector stxkind:_char stxexprs:pg_node_tree`},
	{name: "pg_subscription", oid: 6100, rows: subscriptionRows, columns: `oid:oid subdbid:oid subskiplsn:text subname subowner:oid subenabled:bool
		subbinary:bool=f substream:bool=f subtwophasestate:char=d subdisableonerr:bool subconninfo:text subslotname subsynccommit:text subpublications:_text`},
	{name: "pg_subscription_rel", oid: 6102, rows: subscribedTableRows, columns: `srsubid:oid srrelid:oid srsubstate:char srsublsn:text=`},
	{name: "pg_transform", oid: 3576, columns: `oid:oid trftype:oid trflang:oid trffromsql:regproc trftosql:regproc`},
	{name: "pg_trigger", oid: 2620, columns: `oid:oid tgrelid:oid tgparentid:oid tgname tgfoid:oid tgtype:int2 tgenabled:char tgisinternal:bool
		tgconstrrelid:oid tgconstrindid:oid tgconstraint:oid tgdeferrable:bool tginitdeferred:bool tgnargs:int2 tgattr:int2vector tgargs:bytea
		tgqual:pg_node_tree tgoldtable tgnewtable`},
	{name: "pg_ts_config", oid: 3602, columns: `oid:oid cfgname cfgnamespace:oid cfgowner:oid cfgparser:oid`},
	{name: "pg_ts_config_map", oid: 3603, columns: `mapcfg:oid maptokentype:int4 mapseqno:int4 mapdict:oid`},
	{name: "pg_ts_dict", oid: 3600, columns: `oid:oid dictname dictnamespace:oid dictowner:oid dicttemplate:oid dictinitoption:text`},
	{name: "pg_ts_parser", oid: 3601, columns: `oid:oid prsname prsnamespace:oid prsstart:regproc prstoken:regproc prsend:regproc
		prsheadline:regproc prslextype:regproc`},
	{name: "pg_ts_template", oid: 3764, columns: `oid:oid tmplname tmplnamespace:oid tmplinit:regproc tmpllexize:regproc`},
	{name: "pg_user_mapping", oid: 1418, columns: `oid:oid umuser:oid umserver:oid umoptions:_text`},
	{name: "pg_user_mappings", columns: `umid:oid srvid:oid srvname umuser:oid usename umoptions:_text`},
	{name: "pg_rules", columns: `schemaname tablename rulename definition:text`},
	{name: "pg_prepared_xacts", columns: `transaction:xid gid:text prepared:timestamptz owner database`},
	{name: "pg_publication_tables", columns: `pubname schemaname tablename attnames:_name rowfilter:text`},
	{name: "pg_replication_slots", columns: `slot_name plugin slot_type:text datoid:oid database temporary:bool active:bool active_pid:int4 xmin:xid
		catalog_xmin:xid restart_lsn:text confirmed_flush_lsn:text wal_status:text safe_wal_size:int8 two_phase:bool`},
	{name: "pg_stat_replication", columns: `pid:int4 usesysid:oid usename application_name:text client_addr:text client_hostname:text
		client_port:int4 backend_start:timestamptz backend_xmin:xid state:text sent_lsn:text write_lsn:text flush_lsn:text replay_lsn:text
		write_lag:interval flush_lag:interval replay_lag:interval sync_priority:int4 sync_state:text reply_time:timestamptz`},
	{name: "pg_available_extensions", columns: `name default_version:text installed_version:text comment:text`},
}
