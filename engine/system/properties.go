package system

import (
	"strings"
)

// typeFactFunctions names the helpers of information_schema in the order of typeFacts, after the type's name.
var typeFactFunctions = []string{
	"_pg_char_max_length", "_pg_char_octet_length", "_pg_numeric_precision", "_pg_numeric_precision_radix", "_pg_numeric_scale", "_pg_datetime_precision",
}

var btreeAbilities = map[string]any{"can_order": true, "can_unique": true, "can_multi_col": true, "can_include": true, "can_exclude": false}

func propertyFunctions() []function {
	list := []function{
		{name: "pg_index_column_has_property", signatures: "regclass int4 text", result: "bool", eval: indexColumnProperty},
		{name: "pg_indexam_has_property", signatures: "oid text", result: "bool", eval: func(_ *Context, a arguments) any {
			return when(a.oid(0) == btreeOID, btreeAbilities[strings.ToLower(a[1].Bytes)])
		}},
	}
	for i, name := range typeFactFunctions {
		list = append(list, function{name: name, signatures: "oid int4", result: "int4", eval: func(c *Context, a arguments) any {
			e := c.objects().typeOf(a.oid(0))
			t, err := e.modified(int32(a[1].Word))
			return typeFacts(either(err == nil && a[1].Word >= 0, t, e.of))[i+1]
		}})
	}
	return list
}

func indexColumnProperty(c *Context, a arguments) any {
	x, n := c.objects().classes[a.oid(0)].index, int(a[1].Word)
	if x == nil || n < 1 || n > len(shownOrdinals(x)) {
		return nil
	}
	isKey := n <= len(x.Columns)
	properties := map[string]any{"orderable": isKey, "distance_orderable": false, "returnable": true}
	if isKey {
		key := x.Columns[n-1]
		properties["asc"], properties["desc"] = !key.Descending, key.Descending
		properties["nulls_first"], properties["nulls_last"] = key.NullsFirst, !key.NullsFirst
		properties["search_array"], properties["search_nulls"] = true, true
	}
	return properties[strings.ToLower(a[2].Bytes)]
}
