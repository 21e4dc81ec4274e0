package mixed

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
)

// table is an index into tables.
type table int

const (
	lineitem table = iota
	orders
	part
)

var tables = [...]struct {
	name string
	key  []string
}{
	lineitem: {"lineitem", []string{"l_orderkey", "l_linenumber"}},
	orders:   {"orders", []string{"o_orderkey"}},
	part:     {"part", []string{"p_partkey"}},
}

// keysPerTable bounds the driver's memory and its start-up time.
const keysPerTable = 1 << 20

// keys holds each table's primary keys, with the columns of one key side by side.
// They come from the server, because loaded files need not follow the generator's numbering.
type keys [len(tables)][]int64

func readKeys(ctx context.Context, conn *pgconn.PgConn) (*keys, error) {
	var k keys
	for i, t := range tables {
		rows, err := client.CountRows(ctx, conn, t.name)
		if err != nil {
			return nil, err
		}
		sql := fmt.Sprintf("SELECT %s FROM %s", strings.Join(t.key, ", "), t.name)
		if rows > keysPerTable {
			// An odd stride shares no factor with the 32-key period of the sparse order keys.
			sql += fmt.Sprintf(" WHERE %s %% %d = 0", t.key[0], (rows+keysPerTable-1)/keysPerTable|1)
		}
		integers := true
		err = client.Query(ctx, conn, sql, func(row [][]byte) {
			for _, text := range row {
				value, err := strconv.ParseInt(string(text), 10, 64)
				k[i], integers = append(k[i], value), integers && err == nil
			}
		})
		if err != nil {
			return nil, err
		}
		if !integers || len(k[i]) == 0 {
			return nil, fmt.Errorf("%w (%s does not have TPC-H's keys)", client.ErrNotLoaded, t.name)
		}
	}
	return &k, nil
}

// appendRandom appends the columns of a random key as text parameters.
func (k *keys) appendRandom(parameters [][]byte, t table) [][]byte {
	width := len(tables[t].key)
	for _, value := range k[t][rand.N(len(k[t])/width)*width:][:width] {
		parameters = append(parameters, strconv.AppendInt(nil, value, 10))
	}
	return parameters
}
