package transfer

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"testing"

	"ankerdb/engine"
	"ankerdb/server"
	"ankerdb/transfer/delimited"
)

// BenchmarkImport loads a CSV file into a new table, with the server in the same process.
func BenchmarkImport(b *testing.B) {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	e, err := engine.Open(engine.Config{})
	must(err)
	defer e.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(err)
	s := server.Start(listener, e, server.Config{})
	defer s.Close()

	text := []byte("id,quantity,price,day,status,comment\n")
	for i := range 500000 {
		text = fmt.Appendf(text, "%d,%d,%d.%02d,2024-%02d-%02d,OPEN,\"order %[1]d, as it was placed\"\n", i, i%50, i%9000, i%100, 1+i%12, 1+i%28)
	}
	o := ImportOptions{DSN: s.DSN(), Paths: []string{filepath.Join(b.TempDir(), "orders.csv")}, Layout: delimited.Options{Dialect: delimited.Dialect{Quote: '"'}}}
	must(os.WriteFile(o.Paths[0], text, 0o600))
	b.SetBytes(int64(len(text)))
	for i := 0; b.Loop(); i++ {
		o.Table, err = ParseTableName(fmt.Sprint("t", i))
		must(err)
		must(Import(b.Context(), o, io.Discard, io.Discard))
	}
}
