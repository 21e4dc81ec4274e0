package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"ankerdb/engine"
	"ankerdb/tpch/generate"
	"ankerdb/tpch/queries"
	"ankerdb/tpch/schema"
	"ankerdb/types"
)

// assignment is one item of a SET list, with the values that its parameter, written ?, is drawn from.
type assignment struct {
	sql    string
	values []string
}

func oneOf(column string, values ...string) assignment { return assignment{column + " = ?", values} }

func scaled(column string) assignment {
	return assignment{column + " = " + column + " * ?::numeric", []string{"0.90", "0.95", "0.99", "1.01", "1.05", "1.10"}}
}

type update struct {
	table       string
	assignments []assignment
}

func set(table string, assignments ...assignment) update { return update{table, assignments} }

var (
	returnFlag    = oneOf("l_returnflag", "A", "N", "R")
	orderStatus   = oneOf("o_orderstatus", "F", "O", "P")
	orderPriority = oneOf("o_orderpriority", schema.Priorities...)
	discount      = oneOf("l_discount", "0.00", "0.02", "0.04", "0.06", "0.08", "0.10")
	shipDate      = assignment{"l_shipdate = l_shipdate + ?::integer", []string{"-10", "-5", "-1", "1", "5", "10"}}

	// writes are the nine transactions of the AnKerDB paper's Figure 6.
	writes = [][]update{
		{set("lineitem", returnFlag)},
		{set("lineitem", oneOf("l_linestatus", "F", "O"), discount)},
		{set("lineitem", scaled("l_extendedprice"), shipDate)},
		{set("orders", orderPriority, orderStatus)},
		{set("orders", orderPriority)},
		{set("orders", scaled("o_totalprice"))},
		{set("lineitem", scaled("l_extendedprice")), set("orders", orderStatus)},
		{set("part", oneOf("p_brand", schema.Brands...), scaled("p_retailprice"))},
		{set("lineitem", returnFlag), set("orders", scaled("o_totalprice")), set("part", scaled("p_retailprice"))},
	}

	// analytics are its seven analytic transactions.
	analytics = []struct{ name, sql string }{
		{"TPC-H Q1", queries.Random(1)},
		{"TPC-H Q4", queries.Random(4)},
		{"TPC-H Q6", queries.Random(6)},
		{"TPC-H Q17", queries.Random(17)},
		{"scan lineitem", "SELECT min(l_returnflag), min(l_linestatus), sum(l_extendedprice), sum(l_discount), max(l_shipdate) FROM lineitem"},
		{"scan orders", "SELECT min(o_orderstatus), min(o_orderpriority), sum(o_totalprice) FROM orders"},
		{"scan part", "SELECT min(p_brand), sum(p_retailprice) FROM part"},
	}
)

// tableKeys holds a table's primary keys, with the columns of one key side by side.
type tableKeys struct {
	columns []string
	words   []int64
}

// load fills the three tables that the workload uses, and returns their keys.
func load(e *engine.Engine, scale float64) (map[string]*tableKeys, error) {
	generator, err := generate.New(scale)
	if err != nil {
		return nil, err
	}
	s, err := connect(e)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	keys := map[string]*tableKeys{}
	for _, table := range schema.Tables {
		if !slices.Contains([]string{"lineitem", "orders", "part"}, table.Name) {
			continue
		}
		k := &tableKeys{columns: strings.Split(table.Key, ",")}
		reader, writer := io.Pipe()
		go func() { writer.CloseWithError(generator.Table(table.Name).Stream(writer, func(float64) {})) }()
		keys[table.Name], s.copyIn = k, reader
		s.onRow = func(row []types.Value) {
			for _, v := range row {
				k.words = append(k.words, v.Word)
			}
		}
		for _, sql := range []string{
			table.Create(), "COPY " + table.Name + " FROM STDIN", fmt.Sprintf("ALTER TABLE %s ADD PRIMARY KEY (%s)", table.Name, table.Key),
			"ANALYZE " + table.Name, fmt.Sprintf("SELECT %s FROM %s", table.Key, table.Name),
		} {
			if err := s.run(sql); err != nil {
				return nil, errors.Join(err, reader.Close())
			}
		}
	}
	return keys, nil
}

// worker is a session on which every update is prepared.
type worker struct {
	*session
	prepared [][]preparedUpdate
	calls    []engine.Call
}

type preparedUpdate struct {
	call    engine.Call
	choices [][]types.Value // for each assignment
	keys    *tableKeys
}

func (w *worker) prepare(keys map[string]*tableKeys) error {
	w.prepared = make([][]preparedUpdate, len(writes))
	for kind, updates := range writes {
		for _, u := range updates {
			p, err := w.prepareUpdate(u, keys[u.table])
			if err != nil {
				return err
			}
			w.prepared[kind] = append(w.prepared[kind], p)
		}
	}
	return w.Sync()
}

func (w *worker) prepareUpdate(u update, keys *tableKeys) (preparedUpdate, error) {
	var items []string
	for _, a := range u.assignments {
		items = append(items, a.sql)
	}
	sql := fmt.Sprintf("UPDATE %s SET %s WHERE %s = ?", u.table, strings.Join(items, ", "), strings.Join(keys.columns, " = ? AND "))
	for n := 1; strings.Contains(sql, "?"); n++ {
		sql = strings.Replace(sql, "?", fmt.Sprintf("$%d", n), 1)
	}
	p := preparedUpdate{keys: keys, choices: make([][]types.Value, len(items))}
	statement, err := w.Prepare(sql, nil)
	if err != nil {
		return p, err
	}
	p.call = engine.Call{Statement: statement, Params: make([]types.Value, len(statement.Params))}
	for i, a := range u.assignments {
		for _, text := range a.values {
			value, err := types.Parse(statement.Params[i], text, time.UTC)
			if err != nil {
				return p, err
			}
			p.choices[i] = append(p.choices[i], value)
		}
	}
	return p, nil
}

// write commits a random one of the nine transactions.
func (w *worker) write() error {
	w.calls = w.calls[:0]
	for _, p := range w.prepared[rand.N(len(writes))] {
		for i, choices := range p.choices {
			p.call.Params[i] = choices[rand.N(len(choices))]
		}
		width := len(p.keys.columns)
		for i, word := range p.keys.words[rand.N(len(p.keys.words)/width)*width:][:width] {
			p.call.Params[len(p.choices)+i] = types.NewWord(word)
		}
		w.calls = append(w.calls, p.call)
	}
	w.SetBatch(false)
	return w.commit(w.calls)
}

func (w *worker) analyze(kind int) error {
	return w.run("BEGIN READ ONLY; " + analytics[kind].sql + "; COMMIT")
}
