// Package schema describes the eight TPC-H tables: their columns, keys and DDL.
// Columns are in the specification's order, which is also the order of generated rows and of .tbl files.
package schema

import (
	"fmt"
	"strings"
)

// Type is a column's SQL type, without the length of a text type.
type Type string

// The types that TPC-H needs.
const (
	Integer Type = "integer"
	Bigint  Type = "bigint"
	Decimal Type = "numeric(15,2)"
	Date    Type = "date"
	Char    Type = "char"
	Varchar Type = "varchar"
)

// Column is a NOT NULL column. Length is in characters, and zero unless the type is text.
type Column struct {
	Name   string
	Type   Type
	Length int
}

// SQLType returns the type as DDL spells it.
func (c Column) SQLType() string {
	if c.Length == 0 {
		return string(c.Type)
	}
	return fmt.Sprintf("%s(%d)", c.Type, c.Length)
}

// Table is one TPC-H table. Key and each of Indexes are comma-separated column lists.
type Table struct {
	Name    string
	Key     string
	Indexes []string // secondary indexes, without which a row store rescans tables in correlated subqueries
	Columns []Column
}

// Create returns the CREATE TABLE statement. It leaves out the primary key, which is cheaper to add after loading.
func (t Table) Create() string {
	columns := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = c.Name + " " + c.SQLType() + " NOT NULL"
	}
	return fmt.Sprintf("CREATE TABLE %s (%s)", t.Name, strings.Join(columns, ", "))
}

// Tables lists the tables, each after those it refers to.
var Tables = []Table{
	{Name: "region", Key: "r_regionkey", Columns: []Column{
		{"r_regionkey", Integer, 0},
		{"r_name", Char, 25},
		{"r_comment", Varchar, 152},
	}},
	{Name: "nation", Key: "n_nationkey", Columns: []Column{
		{"n_nationkey", Integer, 0},
		{"n_name", Char, 25},
		{"n_regionkey", Integer, 0},
		{"n_comment", Varchar, 152},
	}},
	{Name: "supplier", Key: "s_suppkey", Columns: []Column{
		{"s_suppkey", Integer, 0},
		{"s_name", Char, 25},
		{"s_address", Varchar, 40},
		{"s_nationkey", Integer, 0},
		{"s_phone", Char, 15},
		{"s_acctbal", Decimal, 0},
		{"s_comment", Varchar, 101},
	}},
	{Name: "customer", Key: "c_custkey", Columns: []Column{
		{"c_custkey", Integer, 0},
		{"c_name", Varchar, 25},
		{"c_address", Varchar, 40},
		{"c_nationkey", Integer, 0},
		{"c_phone", Char, 15},
		{"c_acctbal", Decimal, 0},
		{"c_mktsegment", Char, 10},
		{"c_comment", Varchar, 117},
	}},
	{Name: "part", Key: "p_partkey", Columns: []Column{
		{"p_partkey", Integer, 0},
		{"p_name", Varchar, 55},
		{"p_mfgr", Char, 25},
		{"p_brand", Char, 10},
		{"p_type", Varchar, 25},
		{"p_size", Integer, 0},
		{"p_container", Char, 10},
		{"p_retailprice", Decimal, 0},
		{"p_comment", Varchar, 23},
	}},
	{Name: "partsupp", Key: "ps_partkey, ps_suppkey", Indexes: []string{"ps_suppkey"}, Columns: []Column{
		{"ps_partkey", Integer, 0},
		{"ps_suppkey", Integer, 0},
		{"ps_availqty", Integer, 0},
		{"ps_supplycost", Decimal, 0},
		{"ps_comment", Varchar, 199},
	}},
	{Name: "orders", Key: "o_orderkey", Indexes: []string{"o_custkey"}, Columns: []Column{
		{"o_orderkey", Bigint, 0},
		{"o_custkey", Integer, 0},
		{"o_orderstatus", Char, 1},
		{"o_totalprice", Decimal, 0},
		{"o_orderdate", Date, 0},
		{"o_orderpriority", Char, 15},
		{"o_clerk", Char, 15},
		{"o_shippriority", Integer, 0},
		{"o_comment", Varchar, 79},
	}},
	{Name: "lineitem", Key: "l_orderkey, l_linenumber", Indexes: []string{"l_partkey, l_suppkey", "l_suppkey"}, Columns: []Column{
		{"l_orderkey", Bigint, 0},
		{"l_partkey", Integer, 0},
		{"l_suppkey", Integer, 0},
		{"l_linenumber", Integer, 0},
		{"l_quantity", Decimal, 0},
		{"l_extendedprice", Decimal, 0},
		{"l_discount", Decimal, 0},
		{"l_tax", Decimal, 0},
		{"l_returnflag", Char, 1},
		{"l_linestatus", Char, 1},
		{"l_shipdate", Date, 0},
		{"l_commitdate", Date, 0},
		{"l_receiptdate", Date, 0},
		{"l_shipinstruct", Char, 25},
		{"l_shipmode", Char, 10},
		{"l_comment", Varchar, 44},
	}},
}

// AddKey returns the statement that adds the primary key.
func (t Table) AddKey() string { return "ALTER TABLE " + t.Name + " ADD PRIMARY KEY (" + t.Key + ")" }
