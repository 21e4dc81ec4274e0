package sqltest

import (
	"context"
	"crypto/rand"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/olap/kernel"
)

var recordFrom = flag.String("record", "", "rewrite the expected answers from the PostgreSQL at this `DSN`")

const (
	recordedMark   = "\n----\n"
	deliberateMark = "\n---- ankerdb\n"
)

type scriptCase struct {
	line                  int
	statement, mark, want string
}

func readScript(t *testing.T, path string) []scriptCase {
	text, err := os.ReadFile(path)
	must(t, err)
	var cases []scriptCase
	line := 1
	for block := range strings.SplitSeq(string(text), "\n\n") {
		c := scriptCase{line: line, mark: recordedMark}
		line += strings.Count(block, "\n") + 2
		if strings.Contains(block, deliberateMark) {
			c.mark = deliberateMark
		}
		c.statement, c.want, _ = strings.Cut(strings.Trim(block, "\n"), c.mark)
		if c.statement != "" {
			cases = append(cases, c)
		}
	}
	return cases
}

func TestScripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".sql"), func(t *testing.T) {
			if *recordFrom != "" {
				record(t, path)
			} else {
				replay(t, path)
			}
		})
	}
}

// replay gives each configuration another SIMD level, which covers both lists without their cross product.
func replay(t *testing.T, path string) {
	cases, levels := readScript(t, path), kernel.Supported()
	defer kernel.Use(kernel.Active())
	for i := range max(len(configurations), len(levels)) {
		config, level := configurations[i%len(configurations)], levels[len(levels)-1-i%len(levels)]
		t.Run(fmt.Sprint(config.name, "-", level), func(t *testing.T) {
			kernel.Use(level)
			conn := connect(t, startServer(t, config.engine))
			for _, c := range cases {
				if got := answer(t, conn, c.statement); got != c.want {
					t.Errorf("%s:%d: %s\ngot:\n%s\nwant:\n%s", path, c.line, c.statement, got, c.want)
				}
			}
		})
	}
}

func record(t *testing.T, path string) {
	conn := connectScratchDatabase(t, *recordFrom)
	var blocks []string
	for _, c := range readScript(t, path) {
		if c.mark == recordedMark {
			c.want = answer(t, conn, c.statement)
		}
		blocks = append(blocks, c.statement+c.mark+c.want+"\n")
	}
	must(t, os.WriteFile(path, []byte(strings.Join(blocks, "\n")), 0o600))
}

// connectScratchDatabase creates a database that is dropped when the test ends.
func connectScratchDatabase(t *testing.T, dsn string) *pgconn.PgConn {
	admin, name := connect(t, dsn), "sqltest_"+strings.ToLower(rand.Text())
	must(t, admin.Exec(t.Context(), "create database "+name+" template template0 encoding 'UTF8' locale 'C.UTF-8'").Close())
	t.Cleanup(func() { must(t, admin.Exec(context.Background(), "drop database "+name+" with (force)").Close()) })
	config, err := pgconn.ParseConfig(dsn)
	must(t, err)
	config.Database = name
	return connectConfig(t, config)
}
