package sqltest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

// conflicts are the SQLSTATEs that any action may meet: a serialization failure and a deadlock.
const conflicts = "40001 40P01"

// soakActions lists what a client does, how often, and which other SQLSTATEs that may end in.
var soakActions = []struct {
	name     string
	weight   int
	run      func(*soakClient) error
	expected string
}{
	{"transfer", 30, (*soakClient).transfer, ""},
	{"upsert", 15, (*soakClient).upsert, ""},
	{"insert", 15, (*soakClient).insert, "23503 23505"},
	{"cascade", 4, (*soakClient).cascade, ""},
	{"audit", 6, (*soakClient).checkInvariant, ""},
	{"savepoint", 6, (*soakClient).savepoint, ""},
	{"cursor", 2, (*soakClient).cursor, ""},
	{"ddl", 5, (*soakClient).define, "42P01 42P07 42701 42703 23505 55P03"},
	{"temporary", 2, (*soakClient).temporary, ""},
	{"timeout", 2, (*soakClient).timeOut, "57014 55P03"},
	{"idle", 1, (*soakClient).idle, "25P03"},
	{"cancel", 1, (*soakClient).cancel, "57014"},
	{"vanish", 4, (*soakClient).vanish, ""},
}

const endlessQuery = "SELECT count(*) FROM accounts a, accounts b, accounts c WHERE a.balance + b.id <> c.id"

// soakClient is one connection, which is opened again whenever it has ended.
type soakClient struct {
	*soak
	random *rand.Rand
	conn   *pgconn.PgConn
	ctx    context.Context
}

func (c *soakClient) work(end time.Time) {
	var cancel context.CancelFunc
	c.ctx, cancel = context.WithDeadline(c.t.Context(), end.Add(soakPatience))
	defer cancel()
	var deck []int
	for i, action := range soakActions {
		for range action.weight {
			deck = append(deck, i)
		}
	}
	for time.Now().Before(end) && !c.t.Failed() {
		if c.conn == nil || c.conn.IsClosed() {
			var err error
			if c.conn, err = pgconn.Connect(c.ctx, c.dsn); err != nil {
				c.t.Errorf("cannot connect: %v", err)
				return
			}
		}
		action := soakActions[deck[c.random.IntN(len(deck))]]
		c.record(action.name, action.run(c), action.expected)
		if !c.conn.IsClosed() && c.conn.TxStatus() != 'I' {
			c.record("rollback", c.exec("ROLLBACK"), "")
		}
	}
	if c.conn != nil {
		c.hangUp()
	}
}

func (c *soakClient) record(name string, err error, expected string) {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && strings.Contains(conflicts+" "+expected, refusal.Code) {
		name += "/" + refusal.Code
	} else if err != nil {
		c.t.Errorf("%s: %v", name, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outcomes[name]++
}

// exec sends each text in a round trip of its own, up to the first error.
func (c *soakClient) exec(texts ...string) error {
	for _, sql := range texts {
		if err := c.conn.Exec(c.ctx, sql).Close(); err != nil {
			return fmt.Errorf("%s: %w", sql, err)
		}
	}
	return nil
}

func (c *soakClient) pick(choices ...string) string { return choices[c.random.IntN(len(choices))] }

func (c *soakClient) begin() string {
	return "BEGIN ISOLATION LEVEL " + c.pick("READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE")
}

// credit changes one account. One in eight is among a few, so that clients wait for each other.
func (c *soakClient) credit(amount int) string {
	id := c.random.IntN(soakAccounts)
	if c.random.IntN(8) == 0 {
		id %= 100
	}
	return fmt.Sprintf("UPDATE accounts SET balance = balance + %d, note = 'n%d' WHERE id = %d", amount, c.random.Int64(), id)
}

func (c *soakClient) transfer() error {
	amount := 1 + c.random.IntN(1000)
	if c.random.IntN(2) == 0 {
		return c.exec(c.credit(-amount) + "; " + c.credit(amount))
	}
	return c.exec(c.begin(), c.credit(-amount), c.credit(amount), "COMMIT")
}

func (c *soakClient) upsert() error {
	id := []byte(strconv.Itoa(c.random.IntN(soakTallies)))
	_, err := c.conn.ExecParams(c.ctx, "INSERT INTO tallies VALUES ($1, 1) ON CONFLICT (id) DO UPDATE SET n = tallies.n + 1", [][]byte{id}, nil, nil, nil).Close()
	if err == nil {
		c.acknowledged.Add(1)
		c.possible.Add(1)
	}
	return err
}

func (c *soakClient) insert() error {
	parent := c.random.IntN(soakParents)
	child := parent*20 + c.random.IntN(20)
	if c.random.IntN(4) == 0 {
		_, err := c.conn.CopyFrom(c.ctx, strings.NewReader(fmt.Sprintf("%d\t%d\tcopied\n", child, parent)), "COPY children FROM STDIN")
		return err
	}
	return c.exec(c.begin(), fmt.Sprintf("INSERT INTO parents VALUES (%d, 'p%[1]d') ON CONFLICT DO NOTHING", parent),
		fmt.Sprintf("INSERT INTO children VALUES (%d, %d, repeat('x', %d))", child, parent, c.random.IntN(500)), "COMMIT")
}

func (c *soakClient) cascade() error {
	return c.exec(c.begin(), fmt.Sprintf("DELETE FROM parents WHERE id = %d", c.random.IntN(soakParents)), "COMMIT")
}

func (c *soakClient) checkInvariant() error {
	sql := c.pick("", c.begin()+"; ", "BEGIN READ ONLY; ") + c.pick(soakInvariants...)
	results, err := c.conn.Exec(c.ctx, sql).ReadAll()
	if err == nil && firstValue(results) != "t" {
		return fmt.Errorf("%s does not hold", sql)
	}
	return err
}

func (c *soakClient) savepoint() error {
	spoil := fmt.Sprintf("UPDATE accounts SET balance = 1e9, note = 'undone' WHERE id = %d", c.random.IntN(soakAccounts))
	if err := c.exec(c.begin(), c.credit(-5), "SAVEPOINT s", spoil); err != nil {
		return err
	}
	if c.random.IntN(2) == 0 {
		c.record("failure", c.exec("INSERT INTO accounts VALUES (0, 1)"), "23505")
	}
	return c.exec("ROLLBACK TO s", c.credit(5), "RELEASE s", "COMMIT")
}

// cursor adds up the accounts piece by piece while others change them.
func (c *soakClient) cursor() error {
	if err := c.exec(c.begin(), "DECLARE balances CURSOR FOR SELECT balance FROM accounts"); err != nil {
		return err
	}
	var rows, total int
	for range 4 {
		results, err := c.conn.Exec(c.ctx, fmt.Sprintf("FETCH %d FROM balances", soakAccounts/3)).ReadAll()
		if err != nil {
			return err
		}
		for _, row := range results[0].Rows {
			balance, _ := strconv.Atoi(string(row[0]))
			rows, total = rows+1, total+balance
		}
	}
	if rows != soakAccounts || total != 0 {
		return fmt.Errorf("%d accounts add up to %d", rows, total)
	}
	return c.exec("COMMIT")
}

func (c *soakClient) define() error {
	sql := strings.ReplaceAll(c.pick(
		"CREATE TABLE @ (id serial PRIMARY KEY, s text); INSERT INTO @ (s) SELECT 's' || g FROM generate_series(1, 5000) g",
		"CREATE TABLE IF NOT EXISTS @ (id serial PRIMARY KEY, s text)",
		"ALTER TABLE @ ADD extra int DEFAULT 1", "ALTER TABLE @ DROP extra", "ALTER TABLE @ ALTER id TYPE bigint",
		"CREATE INDEX @_s ON @ (s)", "DROP INDEX IF EXISTS @_s", "TRUNCATE @", "DROP TABLE @",
		"INSERT INTO @ (s) VALUES ('one')", "UPDATE @ SET s = s || 'u' WHERE id % 50 = 1", "SELECT count(*), max(s) FROM @",
	), "@", fmt.Sprint("scratch", c.random.IntN(soakScratch)))
	return c.exec("BEGIN; SET LOCAL lock_timeout = '2s'", sql, c.pick("COMMIT", "COMMIT", "ROLLBACK"))
}

func (c *soakClient) temporary() error {
	return c.exec("CREATE TEMP TABLE IF NOT EXISTS mine (id int PRIMARY KEY, balance bigint)",
		"TRUNCATE mine; INSERT INTO mine SELECT id, balance FROM accounts WHERE id < 100", c.pick("DROP TABLE mine", "DISCARD ALL", "TABLE mine"))
}

func (c *soakClient) timeOut() error {
	if c.random.IntN(2) == 0 {
		return c.exec("BEGIN; SET LOCAL lock_timeout = 1", "SELECT FROM accounts WHERE id < 100 FOR UPDATE")
	}
	return c.exec("BEGIN", c.credit(1), "SET LOCAL statement_timeout = 10; "+c.pick(endlessQuery, "SELECT pg_sleep(1000)"))
}

func (c *soakClient) idle() error {
	if err := c.exec("BEGIN", c.credit(1), "SET LOCAL idle_in_transaction_session_timeout = 10"); err != nil {
		return err
	}
	defer c.hangUp()
	_, err := c.conn.ReceiveMessage(c.ctx)
	return err
}

// cancel repeats its request, since one that arrives before the statement is lost.
func (c *soakClient) cancel() error {
	if err := c.exec("BEGIN", c.credit(1)); err != nil {
		return err
	}
	request, err := (&pgproto3.CancelRequest{ProcessID: c.conn.PID(), SecretKey: c.conn.SecretKey()}).Encode(nil)
	address, sql, ended := c.conn.Conn().RemoteAddr().String(), c.pick(endlessQuery, "SELECT pg_sleep(1000)"), make(chan error, 1)
	go func() { ended <- c.exec(sql) }()
	for err == nil && len(ended) == 0 {
		time.Sleep(5 * time.Millisecond)
		var socket net.Conn
		if socket, err = net.Dial("tcp", address); err == nil {
			// The server hangs up once it has acted, so no request is left to hit a later statement.
			_, writeErr := socket.Write(request)
			_, readErr := io.Copy(io.Discard, socket)
			err = errors.Join(writeErr, readErr, socket.Close())
		}
	}
	if outcome := <-ended; err == nil {
		return outcome
	}
	return err
}

// vanish sends the start of some work and hangs up without reading the answer. Only the upsert may commit.
func (c *soakClient) vanish() error {
	defer c.hangUp()
	query := func(sql string) string {
		encoded, _ := (&pgproto3.Query{String: sql}).Encode(nil) // fails only for a huge message
		return string(encoded)
	}
	open, upsert := c.begin()+"; "+c.credit(1)+"; ", query("INSERT INTO tallies VALUES (0, 1) ON CONFLICT (id) DO UPDATE SET n = tallies.n + 1")
	unsynced, _ := (&pgproto3.Parse{Query: c.credit(1)}).Encode(nil)
	unsynced, _ = (&pgproto3.Bind{}).Encode(unsynced)
	unsynced, _ = (&pgproto3.Execute{}).Encode(unsynced)
	stream := c.pick("", upsert, upsert[:20], string(unsynced), query(open), query(open+"SELECT 1/0"), query(open+endlessQuery),
		query(open+"SELECT pg_sleep(1000)"), query(open+"SELECT * FROM accounts a, accounts b"), query(open+"COPY accounts TO STDOUT"),
		query(open+"COPY accounts FROM STDIN")+"d\x00\x00\x00\x0d-1\t1\tx\n-2", query(open+"SAVEPOINT s; DECLARE c CURSOR FOR TABLE accounts; FETCH c"),
		query(open+"CREATE TEMP TABLE left_behind AS TABLE accounts"), query(open+"SELECT FROM accounts WHERE id < 3 FOR UPDATE"))
	if stream == upsert {
		c.possible.Add(1)
	}
	_, err := io.WriteString(c.conn.Conn(), stream)
	time.Sleep(time.Duration(c.random.IntN(20)) * time.Millisecond)
	if c.random.IntN(4) == 0 {
		err = errors.Join(err, c.vanishWhileLoggingIn())
	}
	return err
}

func (c *soakClient) vanishWhileLoggingIn() error {
	socket, err := net.Dial("tcp", c.conn.Conn().RemoteAddr().String())
	if err != nil {
		return err
	}
	hello, _ := (&pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": "postgres"}}).Encode(nil)
	_, err = socket.Write(hello[:min(len(hello), c.random.IntN(2*len(hello)))])
	return errors.Join(err, socket.Close())
}

// hangUp closes the socket without a goodbye, half of the time with a reset.
func (c *soakClient) hangUp() {
	if socket, ok := c.conn.Conn().(*net.TCPConn); ok && c.random.IntN(2) == 0 {
		_ = socket.SetLinger(0) // fails if the server was first
	}
	_, _ = c.conn.Conn().Close(), c.conn.Close(c.ctx)
}
