package server

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
)

// Each exchange starts with ids 1 to 5 in t. The answers are those of PostgreSQL 15, except where they are 0A000.
var exchanges = map[string]struct {
	sent messages
	want string
}{
	"transaction status": {
		messages{query("BEGIN"), query("SELECT 1/0"), query("SELECT 1"), query("COMMIT")},
		"BEGIN Ready:T ERROR:22012 Ready:E ERROR:25P02 Ready:E ROLLBACK Ready:I",
	},
	"empty query": {
		messages{query(" ; "), parse(";;"), bind(), describePortal, execute, syncUp},
		"EmptyQueryResponse Ready:I ParseComplete BindComplete NoData EmptyQueryResponse Ready:I",
	},
	"no rows": {messages{query("SELECT v FROM t WHERE id = 0")}, "Columns[v:23:0] SELECT_0 Ready:I"},
	"several statements are one transaction": {
		messages{query("DELETE FROM t WHERE id = 1; SELECT 1/0"), query("SELECT v FROM t WHERE id = 1")},
		`DELETE_1 ERROR:22012 Ready:I Columns[v:23:0] ["10"] SELECT_1 Ready:I`,
	},
	"a pipeline is one transaction": {
		messages{parse("INSERT INTO t VALUES ($1, 0)"), bind("0"), execute, bind("1"), execute, bind("-1"), execute, syncUp, query("SELECT count(*) FROM t")},
		`ParseComplete BindComplete INSERT_0_1 BindComplete ERROR:23505 Ready:I Columns[count:20:0] ["5"] SELECT_1 Ready:I`,
	},
	"skip to Sync": {
		messages{parse("SELECT nosuch"), describeStatement, bind(), execute, query("SELECT 1"), syncUp},
		"ERROR:42703 Ready:I",
	},
	"Flush":              {messages{parse("SELECT $1::int"), describeStatement, flush}, "ParseComplete Params[23] Columns[int4:23:0]"},
	"error without Sync": {messages{parse("SELECT nosuch"), bind(), flush}, "ERROR:42703"},
	"suspended portal": {
		messages{parse("SELECT id FROM t ORDER BY id"), bind(), &pgproto3.Execute{MaxRows: 2}, flush, &pgproto3.Execute{MaxRows: 2}, execute, execute, syncUp},
		`ParseComplete BindComplete ["1"] ["2"] PortalSuspended ["3"] ["4"] PortalSuspended ["5"] SELECT_1 SELECT_0 Ready:I`,
	},
	"a portal ends with its transaction": {
		messages{query("BEGIN"), parse("SELECT v FROM t WHERE id = 2"), &pgproto3.Bind{DestinationPortal: "p"}, syncUp,
			&pgproto3.Execute{Portal: "p", MaxRows: 1}, syncUp, query("COMMIT; BEGIN"), &pgproto3.Execute{Portal: "p"}, syncUp},
		`BEGIN Ready:T ParseComplete BindComplete Ready:T ["20"] PortalSuspended Ready:T COMMIT BEGIN Ready:T ERROR:34000 Ready:E`,
	},
	"a write runs once": {
		messages{parse("DELETE FROM t WHERE id = $1"), describeStatement, bind("3"), execute, execute, syncUp},
		"ParseComplete Params[23] NoData BindComplete DELETE_1 ERROR:55000 Ready:I",
	},
	"each Bind has its own values": {
		messages{parse("INSERT INTO t VALUES ($1, $2)"), bind("6", "1"), execute, bind("7", "2"), execute, syncUp, query("SELECT v FROM t WHERE id > 5 ORDER BY id")},
		`ParseComplete BindComplete INSERT_0_1 BindComplete INSERT_0_1 Ready:I Columns[v:23:0] ["1"] ["2"] SELECT_2 Ready:I`,
	},
	"a write keeps its string after the message is gone": {
		messages{query("CREATE TABLE u (s text); BEGIN"), parse("INSERT INTO u VALUES ($1)"), bind("kept"), execute, syncUp,
			query(strings.Repeat(" ", 1<<16)), query("COMMIT; SELECT s FROM u")},
		`CREATE_TABLE BEGIN Ready:T ParseComplete BindComplete INSERT_0_1 Ready:T EmptyQueryResponse Ready:T COMMIT Columns[s:25:0] ["kept"] SELECT_1 Ready:I`,
	},
	"binary values": {
		messages{parse("SELECT v, id FROM t WHERE id = $1"), &pgproto3.Bind{ParameterFormatCodes: []int16{1},
			Parameters: [][]byte{{0, 0, 0, 2}}, ResultFormatCodes: []int16{1, 0}}, describePortal, execute, syncUp},
		`ParseComplete BindComplete Columns[v:23:1_id:23:0] ["\x00\x00\x00\x14"_"2"] SELECT_1 Ready:I`,
	},
	"NULL parameter": {
		messages{parse("SELECT $1::int IS NULL"), &pgproto3.Bind{Parameters: [][]byte{nil}}, execute, syncUp},
		`ParseComplete BindComplete ["t"] SELECT_1 Ready:I`,
	},
	"wrong parameters": {
		messages{parse("SELECT v FROM t WHERE id = $1"), bind(), syncUp, bind("x"), execute, syncUp, bind("\xff"), syncUp,
			&pgproto3.Bind{ParameterFormatCodes: []int16{2}, Parameters: [][]byte{{'1'}}}, syncUp},
		"ParseComplete ERROR:08P01 Ready:I ERROR:22P02 Ready:I ERROR:22021 Ready:I ERROR:22023 Ready:I",
	},
	"declared parameter types": {
		messages{&pgproto3.Parse{Query: "SELECT $1::int, $2::int, $3::int", ParameterOIDs: []uint32{0, 705, 20}}, describeStatement, syncUp,
			&pgproto3.Parse{Query: "SELECT $1", ParameterOIDs: []uint32{600}}, syncUp},
		"ParseComplete Params[23_23_20] Columns[int4:23:0_int4:23:0_int4:23:0] Ready:I ERROR:0A000 Ready:I",
	},
	"statement names": {
		messages{named("s", "SELECT 1"), named("s", "SELECT 2"), syncUp, &pgproto3.Close{ObjectType: 'S', Name: "s"}, named("s", "SELECT 3"), syncUp,
			query("DEALLOCATE s"), &pgproto3.Bind{PreparedStatement: "s"}, syncUp, query("DEALLOCATE s")},
		"ParseComplete ERROR:42P05 Ready:I CloseComplete ParseComplete Ready:I DEALLOCATE Ready:I ERROR:26000 Ready:I ERROR:26000 Ready:I",
	},
	"settings are reported": {
		messages{query("BEGIN; SET application_name = 'x'"), query("ROLLBACK")},
		"BEGIN SET application_name=x Ready:T ROLLBACK application_name= Ready:I",
	},
	"notices": {
		messages{query("COMMIT"), query("SET client_min_messages = error"), query("COMMIT")},
		"WARNING:25P01 COMMIT Ready:I SET Ready:I COMMIT Ready:I",
	},
	"COPY in and out": {
		messages{query("COPY t FROM STDIN"), data("-1\t1"), data(""), data("2\n-2\t\\N\n"), &pgproto3.CopyDone{},
			query("COPY (SELECT * FROM t WHERE id < 0 ORDER BY id) TO STDOUT")},
		`CopyInResponse COPY_2 Ready:I CopyOutResponse "-2\t\\N\n" "-1\t12\n" CopyDone COPY_2 Ready:I`,
	},
	"COPY in the extended protocol": {
		messages{parse("COPY t FROM STDIN"), bind(), execute, syncUp, data("6\t6\n"), &pgproto3.CopyDone{}, syncUp},
		"ParseComplete BindComplete CopyInResponse COPY_1 Ready:I",
	},
	"COPY abandoned": {
		messages{query("COPY t FROM STDIN"), data("6\t6\n"), &pgproto3.CopyFail{Message: "stop"}, query("SELECT count(*) FROM t")},
		`CopyInResponse ERROR:57014 Ready:I Columns[count:20:0] ["5"] SELECT_1 Ready:I`,
	},
	"the rest of a failed COPY is dropped": {
		messages{query("SET anker.workers = 1"), query("COPY t FROM STDIN"), data(strings.Repeat("x\n", 1<<20)), data("y\n"), &pgproto3.CopyDone{}, query("")},
		"SET Ready:I CopyInResponse ERROR:22P02 Ready:I EmptyQueryResponse Ready:I",
	},
	"invalid UTF-8": {messages{query("SELECT '\xff'")}, "ERROR:22021 Ready:I"},
	"function call": {messages{&pgproto3.FunctionCall{Function: 1}}, "ERROR:0A000 Ready:I"},
}

func TestExchanges(t *testing.T) {
	for name, exchange := range exchanges {
		t.Run(name, func(t *testing.T) {
			c := connect(t, startServer(t))
			c.createTable(5)
			c.send(exchange.sent...)
			c.expect(exchange.want)
			c.send(&pgproto3.Terminate{})
			c.expect("closed")
		})
	}
}

func TestLargeResultsAndMessages(t *testing.T) {
	const rows = 30_000
	c := connect(t, startServer(t))
	c.createTable(rows)
	c.send(query("SELECT v FROM t ORDER BY id"))
	c.expect("Columns[v:23:0]")
	for id := 1; id <= rows; id++ {
		c.expect(fmt.Sprintf(`["%d"]`, 10*id))
	}
	c.expect("SELECT_30000 Ready:I")

	long := strings.Repeat("x", 3<<20)
	c.send(parse("SELECT $1::text"), bind(long), execute, syncUp, query(""))
	c.expect(`ParseComplete BindComplete ["` + long + `"] SELECT_1 Ready:I EmptyQueryResponse Ready:I`)
}

func TestMalformedMessages(t *testing.T) {
	s := startServer(t)
	sync := frame('S', "")
	for name, m := range map[string]struct{ sent, want string }{
		"parameter length of -2": {frame('B', "\x00\x00\x00\x00\x00\x01\xff\xff\xff\xfe\x00\x00") + sync, "ERROR:08P01 Ready:I"},
		"short Bind":             {frame('B', "\x00\x00\xff\xff") + sync, "ERROR:08P01 Ready:I"},
		"unterminated query":     {frame('Q', "SELECT 1"), "ERROR:08P01 Ready:I"},
		"bytes left over":        {frame('E', "\x00\x00\x00\x00\x00!") + sync, "ERROR:08P01 Ready:I"},
		"unknown object":         {frame('D', "X\x00") + sync, "ERROR:08P01 Ready:I"},
		"2 GB length":            {"Q\x7f\xff\xff\xffSELECT", "FATAL:08P01 closed"},
		"long Sync":              {"S\x00\x10\x00\x00", "FATAL:08P01 closed"},
		"length below 4":         {"Q\x00\x00\x00\x03", "FATAL:08P01 closed"},
		"unknown message":        {frame('?', ""), "FATAL:08P01 closed"},
	} {
		t.Run(name, func(t *testing.T) {
			c := connect(t, s)
			c.write(m.sent)
			c.expect(m.want)
		})
	}
	connect(t, s).run("SELECT 1")
}
