package setting

import (
	"math"
	"strconv"
	"strings"
	"time"

	"ankerdb/access"
	"ankerdb/cores"
	"ankerdb/olap/partition"
)

// definition describes one setting.
type definition struct {
	name, description string
	initial           value
	// parse is nil if the setting cannot be changed.
	parse parser
	// apply mirrors a value in a field of Values.
	apply func(*Values, value)
	// reported settings are sent to the client whenever they change.
	reported bool
	// list settings take several arguments, which are SQL names if identifiers is set.
	list, identifiers bool
	// identity settings name a role, which Values.roles has to allow.
	identity bool
}

const (
	sessionAuthorization = "session_authorization"
	maxWorkers           = 1024
)

var (
	on  = value{text: "on", number: 1, domain: booleans}
	off = value{text: "off", domain: booleans}

	messageLevels = []string{"debug5", "debug4", "debug3", "debug2", "debug1", "log", "info", "notice", "warning", "error"}
	timeout       = integer(0, math.MaxInt32, milliseconds)
)

var (
	definitions = append(effective(), append(fixed(), hints()...)...)
	byKey       = indexByKey(definitions)
)

func indexByKey(list []definition) map[string]*definition {
	index := make(map[string]*definition, len(list))
	for i := range list {
		index[strings.ToLower(list[i].name)] = &list[i]
	}
	return index
}

// initially completes a definition with its default, which must be valid.
func (d definition) initially(text string) definition {
	var err error
	if d.initial, err = d.parse(d.name, text); err != nil {
		panic(err)
	}
	return d
}

// always completes a setting that cannot be changed.
func (d definition) always(text string) definition {
	d.initial = value{text: text}
	if number, err := strconv.ParseInt(text, 10, 64); err == nil {
		d.initial.number, d.initial.domain = number, &domain{kind: "integer", lowest: text, highest: text}
	} else if text == on.text || text == off.text {
		d.initial.domain = booleans
	}
	return d
}

// effective lists the settings whose value changes what the server does.
func effective() []definition {
	return []definition{
		definition{name: DialectName, description: "The SQL in which statements are written.",
			parse: dialect, apply: func(v *Values, x value) { v.Dialect = Dialect(x.number) }}.initially("postgresql"),
		definition{name: "anker.partitioning", description: "How large joins, aggregates and sorts partition their rows.",
			parse: oneOf(partition.Names[:]...), apply: func(v *Values, x value) { v.Partitioning = partition.Method(x.number) },
		}.initially(partition.Names[partition.Default]),
		definition{name: "anker.query_memory", description: "Memory past which a query spills to disk; 0 means its share of the memory limit.",
			parse: integer(0, math.MaxInt32, kilobytes), apply: func(v *Values, x value) { v.QueryMemory = x.number << 10 }}.initially("0"),
		definition{name: "anker.snapshot_interval", description: "Commits for which analytic queries may share one snapshot.",
			parse: integer(0, math.MaxInt32, nil), apply: func(v *Values, x value) { v.SnapshotInterval = x.number }}.initially("0"),
		definition{name: "anker.workers", description: "Threads that one statement may use.",
			parse: integer(1, maxWorkers, nil), apply: func(v *Values, x value) { v.Workers = int(x.number) },
		}.initially(strconv.Itoa(min(cores.Count(), maxWorkers))),
		{name: "application_name", description: "The client's name for itself.", parse: applicationName, reported: true},
		definition{name: "client_min_messages", description: "Least severe level of message that is sent to the client.",
			parse: messageLevel, apply: func(v *Values, x value) { v.minimumLevel = x.number }}.initially("notice"),
		{name: "default_transaction_deferrable", description: "Whether new transactions are deferrable.",
			initial: off, parse: boolean, apply: func(v *Values, x value) { v.DefaultDeferrable = x == on }},
		definition{name: "default_transaction_isolation", description: "Isolation level of new transactions.",
			parse: oneOf("serializable", "repeatable read", "read committed", "read uncommitted"),
			apply: func(v *Values, x value) { v.DefaultIsolation = x.text }}.initially("serializable"),
		{name: "default_transaction_read_only", description: "Whether new transactions are read-only.",
			initial: off, parse: boolean, apply: func(v *Values, x value) { v.DefaultReadOnly = x == on }, reported: true},
		definition{name: "idle_in_transaction_session_timeout", description: "Longest idle time in a transaction; 0 means no limit.",
			parse: timeout, apply: func(v *Values, x value) { v.IdleInTransactionTimeout = time.Duration(x.number) * time.Millisecond }}.initially("0"),
		definition{name: "idle_session_timeout", description: "Longest idle time outside a transaction; 0 means no limit.",
			parse: timeout, apply: func(v *Values, x value) { v.IdleSessionTimeout = time.Duration(x.number) * time.Millisecond }}.initially("0"),
		definition{name: "lock_timeout", description: "Longest wait for a lock; 0 means no limit.",
			parse: timeout, apply: func(v *Values, x value) { v.LockTimeout = time.Duration(x.number) * time.Millisecond }}.initially("0"),
		definition{name: "statement_timeout", description: "Longest run of a statement; 0 means no limit.",
			parse: timeout, apply: func(v *Values, x value) { v.StatementTimeout = time.Duration(x.number) * time.Millisecond }}.initially("0"),
		definition{name: "synchronous_commit", description: "Whether a commit waits until it is durable.",
			parse: booleanOr("local", "remote_write", "remote_apply"), apply: func(v *Values, x value) { v.SynchronousCommit = x.text != "off" }}.initially("on"),
		definition{name: "temp_file_limit", description: "Most space in the temporary files of one query; -1 means no limit.",
			parse: integer(-1, math.MaxInt32, kilobytes), apply: func(v *Values, x value) { v.TempFileLimit = x.number << 10 }}.initially("-1"),
		{name: "TimeZone", description: "Time zone in which timestamps are read and shown.",
			initial: value{text: "UTC", zone: time.UTC}, parse: timeZone, apply: func(v *Values, x value) { v.Zone = x.zone }, reported: true},
	}
}

// fixed lists the settings that describe the one way in which the server behaves.
// They are read-only, or accept just the values that mean that behaviour.
func fixed() []definition {
	locale := only(anyText, "C", "C.UTF-8", "C.utf8", "POSIX")
	return []definition{
		definition{name: "client_encoding", description: "Character set of the client.", parse: clientEncoding, reported: true}.initially("UTF8"),
		definition{name: "DateStyle", description: "Format of dates.", parse: dateStyle, reported: true, list: true}.initially("ISO, MDY"),
		definition{name: "in_hot_standby", description: "Whether the server is a standby.", reported: true}.always("off"),
		definition{name: "integer_datetimes", description: "Whether timestamps are integers.", reported: true}.always("on"),
		definition{name: "IntervalStyle", description: "Format of intervals.", reported: true,
			parse: only(oneOf("postgres", "postgres_verbose", "sql_standard", "iso_8601"), "postgres")}.initially("postgres"),
		definition{name: "is_superuser", description: "Whether the role is a superuser.", reported: true}.always("on"),
		definition{name: "server_encoding", description: "Character set of stored text.", reported: true}.always("UTF8"),
		definition{name: "server_version", description: "PostgreSQL version whose behaviour the server follows.", reported: true}.always("15.0"),
		{name: sessionAuthorization, parse: roleName, reported: true, identity: true,
			apply: func(v *Values, to value) { v.SessionRole = access.RoleID(to.number) }},
		{name: "standard_conforming_strings", description: "Whether backslashes in string literals are ordinary.",
			initial: on, parse: only(boolean, "on"), reported: true},

		{name: "array_nulls", description: "Whether NULL in an array literal is a null.", initial: on, parse: only(boolean, "on")},
		definition{name: "bytea_output", description: "Format of byte strings.", parse: only(oneOf("escape", "hex"), "hex")}.initially("hex"),
		{name: "check_function_bodies", description: "Whether CREATE FUNCTION checks the body.", initial: on, parse: boolean},
		definition{name: "default_table_access_method", description: "Access method of new tables.", parse: only(anyText, "heap")}.initially("heap"),
		{name: "default_tablespace", description: "Tablespace of new tables.", parse: only(anyText, "", "pg_default")},
		{name: "default_with_oids", description: "Whether new tables have OIDs.", initial: off, parse: only(boolean, "off")},
		{name: "escape_string_warning", description: "Whether non-standard string escapes cause a warning.", initial: on, parse: boolean},
		definition{name: "extra_float_digits", description: "Digits of floats; any positive value gives the shortest exact form.",
			parse: only(integer(-15, 3, nil), "1", "2", "3")}.initially("1"),
		definition{name: "lc_collate", description: "Locale that orders text."}.always("C.UTF-8"),
		definition{name: "lc_ctype", description: "Locale that classifies characters."}.always("C.UTF-8"),
		definition{name: "lc_messages", description: "Locale of messages.", parse: locale}.initially("C.UTF-8"),
		definition{name: "lc_monetary", description: "Locale of amounts of money.", parse: locale}.initially("C.UTF-8"),
		definition{name: "lc_numeric", description: "Locale of numbers.", parse: locale}.initially("C.UTF-8"),
		definition{name: "lc_time", description: "Locale of dates and times.", parse: locale}.initially("C.UTF-8"),
		definition{name: "max_identifier_length", description: "Longest name, in bytes."}.always("63"),
		definition{name: "max_index_keys", description: "Most columns in a key."}.always("32"),
		definition{name: "max_prepared_transactions", description: "Most transactions prepared for two-phase commit."}.always("0"),
		{name: "quote_all_identifiers", description: "Whether generated SQL quotes every name.", initial: off, parse: only(boolean, "off")},
		definition{name: "role", parse: roleName, identity: true,
			apply: func(v *Values, to value) { v.Role = access.RoleID(to.number) }}.initially("none"),
		{name: "row_security", description: "Whether row security policies apply.", initial: on, parse: boolean},
		definition{name: "search_path", description: "Schemas in which unqualified names are sought.",
			parse: searchPath, list: true, identifiers: true,
			apply: func(v *Values, to value) { v.SearchPath, _ = splitPath(to.text) }}.initially(`"$user", public`),
		definition{name: "session_replication_role", description: "Whether foreign keys are checked; they always are.",
			parse: only(oneOf("origin", "replica", "local"), "origin", "local")}.initially("origin"),
		{name: "temp_tablespaces", description: "Tablespaces of temporary tables.", parse: only(anyText, "", "pg_default")},
		definition{name: "timezone_abbreviations", description: "Set of abbreviations for time zones.", parse: only(anyText, "Default")}.initially("Default"),
		definition{name: "block_size", description: "Bytes in one of the pages that pg_class counts."}.always("8192"),
		definition{name: "max_connections", description: "Most sessions at once."}.always("1"),
		definition{name: "ssl", description: "Whether connections can be encrypted."}.always("off"),
		definition{name: "max_function_args", description: "Most arguments that a call should have."}.always("100"),
		definition{name: "max_wal_senders", description: "Most connections for streaming replication."}.always("0"),
		definition{name: "wal_level", description: "What the log serves for: recovery alone."}.always("minimal"),
		definition{name: "track_activities", description: "Whether pg_stat_activity shows what sessions do."}.always("on"),
		definition{name: "track_counts", description: "Whether the pg_stat views count scans and writes."}.always("off"),
		definition{name: "track_io_timing", description: "Whether input and output are timed."}.always("off"),
		definition{name: "log_statement", description: "Kinds of statement that are logged.",
			parse: only(oneOf("none", "ddl", "mod", "all"), "none")}.initially("none"),
		definition{name: "log_min_duration_statement", description: "Shortest statement that is logged; -1 means none.",
			parse: only(integer(-1, math.MaxInt32, milliseconds), "-1")}.initially("-1"),
		definition{name: "password_encryption", description: "How CREATE ROLE would store a password.",
			parse: oneOf("md5", "scram-sha-256")}.initially("scram-sha-256"),
		definition{name: "default_text_search_config", description: "Configuration for text search, which does not exist.",
			parse: anyText}.initially("pg_catalog.simple"),
		definition{name: "backslash_quote", description: `Whether \' is a quote in an escape string.`,
			parse: only(booleanOr("safe_encoding"), "safe_encoding", "on")}.initially("safe_encoding"),
		definition{name: "xmlbinary", description: "How XML would encode byte strings.", parse: oneOf("base64", "hex")}.initially("base64"),
		definition{name: "server_version_num", description: "The server version as an integer."}.always("150000"),
		{name: "transform_null_equals", description: `Whether "= NULL" means "IS NULL".`, initial: off, parse: only(boolean, "off")},
		definition{name: "xmloption", description: "Whether XML values are documents or fragments.", parse: oneOf("content", "document")}.initially("content"),
	}
}

// hints lists PostgreSQL's tuning settings, which are checked, stored and shown but have no effect.
func hints() []definition {
	var list []definition
	for _, group := range []struct {
		parse          parser
		initial, names string
	}{
		{boolean, "on", `enable_async_append enable_bitmapscan enable_gathermerge enable_hashagg enable_hashjoin
			enable_incremental_sort enable_indexonlyscan enable_indexscan enable_material enable_memoize enable_mergejoin
			enable_nestloop enable_parallel_append enable_parallel_hash enable_partition_pruning enable_seqscan enable_sort
			enable_tidscan geqo jit parallel_leader_participation synchronize_seqscans`},
		{boolean, "off", "enable_partitionwise_aggregate enable_partitionwise_join"},
		{integer(64, math.MaxInt32, kilobytes), "4MB", "work_mem"},
		{integer(1024, math.MaxInt32, kilobytes), "64MB", "maintenance_work_mem"},
		{integer(8, math.MaxInt64/2, kilobytes), "4GB", "effective_cache_size"},
		{integer(800, math.MaxInt64/2, kilobytes), "8MB", "temp_buffers"},
		{integer(0, 1000, nil), "1", "effective_io_concurrency"},
		{integer(1, 10000, nil), "100", "default_statistics_target"},
		{integer(1, math.MaxInt32, nil), "8", "from_collapse_limit join_collapse_limit"},
		{integer(0, 1024, nil), "8", "max_parallel_workers"},
		{integer(0, 1024, nil), "2", "max_parallel_maintenance_workers max_parallel_workers_per_gather"},
		{integer(1, math.MaxInt32, milliseconds), "1s", "deadlock_timeout"},
		{integer(0, math.MaxInt32, kilobytes), "8MB", "min_parallel_table_scan_size"},
		{integer(0, math.MaxInt32, kilobytes), "512kB", "min_parallel_index_scan_size"},
		{integer(2, math.MaxInt32, nil), "12", "geqo_threshold"},
		{booleanOr("partition"), "partition", "constraint_exclusion"},
		{booleanOr("regress"), "off", "force_parallel_mode"},
		{oneOf("pglz", "lz4"), "pglz", "default_toast_compression"},
		{cost, "2", "hash_mem_multiplier"},
		{cost, "100000", "jit_above_cost"},
		{cost, "500000", "jit_inline_above_cost jit_optimize_above_cost"},
		{cost, "0.0025", "cpu_operator_cost"},
		{cost, "0.005", "cpu_index_tuple_cost"},
		{cost, "0.01", "cpu_tuple_cost"},
		{cost, "0.1", "cursor_tuple_fraction parallel_tuple_cost"},
		{cost, "1", "seq_page_cost"},
		{cost, "4", "random_page_cost"},
		{cost, "1000", "parallel_setup_cost"},
		{oneOf("auto", "force_generic_plan", "force_custom_plan"), "auto", "plan_cache_mode"},
	} {
		for _, name := range strings.Fields(group.names) {
			d := definition{name: name, description: "A tuning hint for PostgreSQL; it has no effect here.", parse: group.parse}
			list = append(list, d.initially(group.initial))
		}
	}
	return list
}
