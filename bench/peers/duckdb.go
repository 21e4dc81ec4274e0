package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"net/url"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"

	"ankerdb/tpch/schema"
)

// timeDuckDB runs the queries in an in-memory database or, given a memory limit, in a file. It adds no primary keys.
func (l *lab) timeDuckDB(ctx context.Context, scale float64, limitMiB int) (run queryRun, version string, err error) {
	data, err := l.dataset(ctx, scale)
	if err != nil {
		return run, "", err
	}
	log.Printf("DuckDB: SF%g", scale)
	file, options := "", url.Values{
		"threads": {strconv.Itoa(runtime.NumCPU())}, "autoinstall_known_extensions": {"false"},
		"temp_directory": {filepath.Join(l.dir, "duckdb")},
	}
	if limitMiB > 0 {
		file = filepath.Join(l.dir, "limited.duckdb")
		options.Set("memory_limit", fmt.Sprint(limitMiB, "MiB"))
	}
	db, err := sql.Open("duckdb", file+"?"+options.Encode())
	if err != nil {
		return run, "", err
	}
	defer db.Close()
	for _, table := range schema.Tables {
		path := strings.ReplaceAll(data.file(table), "'", "''")
		load := fmt.Sprintf(`%s; COPY %s FROM '%s' (FORMAT csv, HEADER false, AUTO_DETECT false); ANALYZE %[2]s`, table.Create(), table.Name, path)
		if _, err := db.ExecContext(ctx, load); err != nil {
			return run, "", fmt.Errorf("loading %s into DuckDB: %w", table.Name, err)
		}
	}
	if _, err := db.ExecContext(ctx, "CHECKPOINT"); err != nil {
		return run, "", err
	}
	if err := db.QueryRowContext(ctx, "SELECT version()").Scan(&version); err != nil {
		return run, "", err
	}
	run, err = l.timeQueries(scale, func(query string, keep bool) (answer, error) { return askDuckDB(ctx, db, query, keep) })
	return run, version, err
}

func askDuckDB(ctx context.Context, db *sql.DB, query string, keep bool) (answer, error) {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var kept answer
	values := make([]any, len(columns))
	for i := range values {
		values[i] = new(any)
	}
	for rows.Next() {
		if !keep {
			continue
		}
		if err := rows.Scan(values...); err != nil {
			return nil, err
		}
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = duckText(*value.(*any))
		}
		kept = append(kept, row)
	}
	return kept, rows.Err()
}

func duckText(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case time.Time:
		return v.Format(time.DateOnly)
	case duckdb.Decimal:
		return v.String()
	}
	return fmt.Sprint(value)
}
