package system

import (
	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Sizes are the memory that values and keys take now.
func sizeFunctions() []function {
	size := func(name, signatures string, withTable, withIndexes bool) function {
		return function{name: name, signatures: signatures, result: "int8", eval: func(c *Context, a arguments) any {
			switch k := c.objects().classes[a.oid(0)]; {
			case k.table == nil:
				return nil
			case k.index != nil:
				return either(withTable, indexBytes(k.table, k.index), 0)
			default:
				return either(withTable, tableBytes(k.table), 0) + either(withIndexes, indexesBytes(k.table), 0)
			}
		}}
	}
	return []function{
		size("pg_relation_size", "regclass", true, false), size("pg_table_size", "regclass", true, false),
		size("pg_indexes_size", "regclass", false, true), size("pg_total_relation_size", "regclass", true, true),
		{name: "pg_database_size", signatures: "oid", result: "int8", eval: func(c *Context, a arguments) any { return c.databaseBytes(a.oid(0)) }},
		{name: "pg_database_size", signatures: "name", result: "int8", eval: func(c *Context, a arguments) any {
			id, err := c.resolveDatabase(a[0].Bytes)
			return either[any](err != nil, err, c.databaseBytes(id))
		}},
		{name: "pg_tablespace_size", signatures: "oid", result: "int8", eval: func(c *Context, a arguments) any {
			bytes := 0
			for _, db := range c.Server.Databases() {
				size, _ := c.databaseBytes(db.ID).(int)
				bytes += size
			}
			return when(a.oid(0) == defaultTablespace || a.oid(0) == globalTablespace, either(a.oid(0) == defaultTablespace, bytes, 0))
		}},
		{name: "pg_size_pretty", signatures: "int8", result: "text", eval: func(_ *Context, a arguments) any { return prettySize(a[0].Word) }},
		{name: "pg_size_pretty", signatures: "numeric", result: "text", eval: func(_ *Context, a arguments) any {
			whole, err := types.NumericTruncate(a[0], 0)
			if err == nil {
				whole, err = types.Parse(types.Of(types.Int8), string(types.AppendText(nil, types.Of(types.Numeric), whole, nil)), nil)
			}
			return either[any](err != nil, err, prettySize(whole.Word))
		}},
	}
}

// indexBytes counts the entries of a unique index's hash table. B+trees come and go with the queries that use them, and are left out.
func indexBytes(r *catalog.Relation, x *catalog.Index) int {
	const entryBytes = 8
	return either(x.Unique, entryBytes*int(r.Data.Rows()), 0)
}

func indexesBytes(r *catalog.Relation) (bytes int) {
	for i := range r.Indexes {
		bytes += indexBytes(r, &r.Indexes[i])
	}
	return bytes
}

func (c *Context) databaseBytes(id uint32) any {
	for _, db := range c.Server.Databases() {
		if db.ID == id {
			if !c.Who.May(access.Connect, access.DatabaseKind, c.Who.Cluster.Databases[id]) {
				return sqlstate.Errorf(sqlstate.InsufficientPrivilege, "permission denied for database %s", db.Name)
			}
			bytes := 0
			for _, r := range db.Catalog.Relations() {
				bytes += tableBytes(r) + indexesBytes(r)
			}
			return bytes
		}
	}
	return nil
}

// prettySize uses the first unit in which the size is below 10240.
func prettySize(bytes int64) string {
	const limit = 10 * 1024
	if bytes > -limit && bytes < limit {
		return digits(bytes) + " bytes"
	}
	halves, units := bytes/512, []string{"kB", "MB", "GB", "TB", "PB"}
	for len(units) > 1 && max(halves, -halves) >= 2*limit-1 {
		halves, units = halves/1024, units[1:]
	}
	return digits((halves+either[int64](halves < 0, -1, 1))/2) + " " + units[0]
}
