package olap_test

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"ankerdb/column"
	"ankerdb/olap"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func TestNaturalOrder(t *testing.T) {
	agreeAll(t, sameOrder, `
		SELECT * FROM big
		SELECT id, note FROM big WHERE k > 100 LIMIT 300 OFFSET 200
		SELECT i, i * 2 FROM generate_series(70000, 1, -1) i WHERE i % 1000 = 0
		SELECT i FROM generate_series(1, 100000, 3) i LIMIT 20000 OFFSET 9000
		VALUES (3, 'c', 1.5), (1, NULL, 2), (2, 'b', NULL)
		SELECT id FROM mid UNION ALL SELECT -1 UNION ALL SELECT k FROM big LIMIT 3000
		SELECT * FROM (SELECT id FROM big LIMIT 4000) t WHERE id % 2 = 0 LIMIT 1500
		SELECT string_agg(word, ',') FROM (SELECT word FROM big ORDER BY price, id) t`)
}

func TestSetOperationsAndSharedPlans(t *testing.T) {
	for _, op := range []string{"UNION", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"} {
		agreeAll(t, sameRows, strings.ReplaceAll(`
			SELECT k, word FROM big $ SELECT k, word FROM mid
			SELECT tiny FROM big $ SELECT tiny FROM big WHERE flag
			SELECT mode, far FROM small $ SELECT mode, far FROM empty
			SELECT FROM small $ SELECT FROM mid`, "$", op))
	}
	agreeAll(t, sameRows, `
		WITH s AS MATERIALIZED (SELECT k, word, sum(free) t FROM big GROUP BY 1, 2) SELECT * FROM s WHERE t = (SELECT min(t) FROM s)
		WITH s AS MATERIALIZED (SELECT id, k, note FROM mid) SELECT a.note, b.id FROM s a JOIN s b ON a.id = b.k`)
}

func TestLargeIntermediateResults(t *testing.T) {
	agreeAll(t, sameRows, `
		SELECT a.id, b.id, b.word FROM big a LEFT JOIN small b ON a.tiny = b.tiny AND a.k > b.k + 90
		SELECT a.id, b.id FROM big a LEFT JOIN small b ON a.tiny = b.tiny AND a.flag AND b.id < 7
		SELECT id, 9 < (SELECT 3 * 4) FROM big WHERE (SELECT max(id) * 80 FROM small) > id AND id % 5 = 0
		SELECT a.id, a.name, b.id FROM big a FULL JOIN small b ON a.k = b.id
		SELECT count(*), sum(a.price * b.rate) FROM big a, small b
		SELECT id FROM small a WHERE EXISTS (SELECT FROM big b WHERE b.id > a.id * 100 AND b.k = a.k + 0.0 OR b.id = 5000 + a.k)
		SELECT i / 3, count(*), sum(i), min(i::text) FROM generate_series(1, 60000) i GROUP BY 1
		SELECT i * 7919 % 50021 * 1000003::bigint, count(*) FROM generate_series(1, 60000) i GROUP BY 1
		SELECT i % 300, (i * 31 % 1009) * 10000000000, count(DISTINCT i % 5) FROM generate_series(1, 60000) i GROUP BY 1, 2
		SELECT i % 9, sum(i * 100000000000000), sum(CASE WHEN i > 40000 THEN i * 0.5 ELSE 0 END) FROM generate_series(1, 60000) i GROUP BY 1`)
}

// Batches are skipped once no code can beat the extreme, and not before.
func TestTextExtremeFoundLate(t *testing.T) {
	agreeAll(t, sameRows, `
		SELECT min(word), max(word) FROM big
		SELECT min(word), max(word) FROM big WHERE id < 2000 AND word = '' OR id BETWEEN 3500 AND 4500
		SELECT min(word), max(word) FROM big WHERE id < 2000 AND word = 'é€x' OR id BETWEEN 3500 AND 4500
		SELECT min(word), max(word) FROM big WHERE id < 2000 AND word IS NULL OR id BETWEEN 3500 AND 4500
		SELECT id > 3500, min(word), max(word) FROM big WHERE id < 4500 GROUP BY 1`)
}

// The binder spells these two differently, so the test puts them into a plan itself.
func TestListOfColumnsAndMirroredBound(t *testing.T) {
	const sql = "SELECT k, tiny, id, far FROM big"
	q := prepare(t, sql)
	var refs []*plan.Expr
	for _, field := range q.Fields {
		refs = append(refs, q.Ref(field.Column))
	}
	plan.Walk(q.Root, func(n plan.Node) {
		if scan, ok := n.(*plan.Scan); ok {
			scan.Filters = []*plan.Expr{plan.NewCompare(plan.Less, plan.NewConst(refs[2].Type, types.NewWord(40)), refs[2])}
		}
	})
	listed := plan.NewPredicate(plan.In, refs...)
	id := q.NewColumn("listed", listed.Type)
	q.Root = &plan.Project{Input: q.Root, Columns: []plan.ColumnID{id}, Exprs: []*plan.Expr{listed}}
	q.Fields = []plan.Field{{Column: id, Type: listed.Type}}
	if !agree(t, sql, q, sameErrors) {
		t.Error("the reference failed")
	}
}

func TestAnswers(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT i FROM generate_series(9223372036854775805, 9223372036854775807, 2) i":                        "9223372036854775805 9223372036854775807",
		"SELECT i FROM generate_series(-9223372036854775808, 9223372036854775807) i LIMIT 1 OFFSET 1":         "-9223372036854775807",
		"SELECT i FROM generate_series(2, 1) i":                                                               "",
		"SELECT 1 / (tiny - tiny) FROM big LIMIT 0":                                                           "",
		"SELECT i FROM generate_series(1, 2) i LIMIT NULL":                                                    "1 2",
		"SELECT extract(year FROM d) FROM (VALUES (date '0001-01-01 BC'), ('2020-05-06'), ('infinity')) t(d)": "-1 2020 Infinity",
		"SELECT i FROM generate_series(1, NULL::int) i":                                                       "",
		"SELECT 10 / (3 - i) FROM generate_series(1, 5) i LIMIT 2":                                            "5 10",
		"SELECT i FROM generate_series(1, 99999) i WHERE 1 / (50000 - i) = 0 LIMIT 1":                         "1",
		"SELECT count(*) FROM big WHERE 1 / (tiny + 1) > 5":                                                   "0",
		"SELECT count(*) FROM big WHERE word IN ('12', '7') AND word::int > 20":                               "0",
		"SELECT max(CASE WHEN id < 0 THEN (SELECT id FROM small) ELSE 1 END) FROM mid":                        "1",
		"SELECT (SELECT id FROM small) FROM empty":                                                            "",
		"SELECT sum(x) FROM (SELECT CASE WHEN i > 9 THEN 1.50 ELSE 0 END x FROM generate_series(1, 3) i) t":   "0",
		"SELECT count(*), sum(k), min(word) FROM empty":                                                       "0|NULL|NULL",
		"SELECT count(DISTINCT random()) > 1 FROM mid":                                                        "t",
		"SELECT a, b FROM (VALUES (1), (2), (3)) l(a) LEFT JOIN (VALUES (2), (2)) r(b) ON a = b":              "1|NULL 2|2 2|2 3|NULL",
	} {
		for _, workers := range []int{1, 3} {
			if got, err := execute(prepare(t, sql), execution(workers)); err != nil || strings.Join(got, " ") != want {
				t.Errorf("%s: got %q, %v; want %q", sql, got, err, want)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for sql, want := range map[string]sqlstate.Code{
		"SELECT huge + 1 FROM big":                                         sqlstate.NumericValueOutOfRange,
		"SELECT -huge FROM big":                                            sqlstate.NumericValueOutOfRange,
		"SELECT huge - 1 FROM big":                                         sqlstate.NumericValueOutOfRange,
		"SELECT id * 1000000 FROM big":                                     sqlstate.NumericValueOutOfRange,
		"SELECT (id * 10)::smallint FROM big":                              sqlstate.NumericValueOutOfRange,
		"SELECT price::numeric(3,2) FROM big":                              sqlstate.NumericValueOutOfRange,
		"SELECT odd * odd FROM big":                                        sqlstate.NumericValueOutOfRange,
		"SELECT sum(odd) FROM big WHERE odd = 1e308":                       sqlstate.NumericValueOutOfRange,
		"SELECT 1 / tiny FROM big":                                         sqlstate.DivisionByZero,
		"SELECT 1 / f FROM big":                                            sqlstate.DivisionByZero,
		"SELECT id FROM big WHERE word::int > 0":                           sqlstate.InvalidTextRepresentation,
		"SELECT id FROM big WHERE k = (SELECT id FROM small)":              sqlstate.CardinalityViolation,
		"SELECT (SELECT id FROM big b WHERE b.k = a.k) FROM small a":       sqlstate.CardinalityViolation,
		"SELECT (SELECT id FROM small b WHERE b.tiny = a.tiny) FROM big a": sqlstate.CardinalityViolation,
		"SELECT id FROM big LIMIT -1":                                      sqlstate.InvalidRowCountInLimit,
		"SELECT id FROM big OFFSET -1":                                     sqlstate.InvalidRowCountInOffset,
		"SELECT * FROM generate_series(1, 2, 0)":                           sqlstate.InvalidParameterValue,
	} {
		for _, workers := range []int{1, 3} {
			if _, err := execute(prepare(t, sql), execution(workers)); !sqlstate.Is(err, want) {
				t.Errorf("%s: got %v, want %s", sql, err, want)
			}
		}
	}
}

func TestInterruptStopsEndlessWork(t *testing.T) {
	stop := errors.New("stop")
	for _, sql := range []string{
		"SELECT count(*) FROM generate_series(1, 1000000000000000) i",
		"SELECT count(*) FROM big a, big b, big c, big d",
	} {
		var polls atomic.Int64
		x := execution(3)
		x.Interrupted = func() error {
			if polls.Add(1) > 200 {
				return stop
			}
			return nil
		}
		if _, err := execute(prepare(t, sql), x); !errors.Is(err, stop) {
			t.Errorf("%s: got %v", sql, err)
		}
	}
}

func TestEmitErrorEndsTheQuery(t *testing.T) {
	stop, calls := errors.New("stop"), 0
	err := olap.Run(prepare(t, "SELECT id FROM big"), execution(3), func([]types.Value) error {
		calls++
		return stop
	})
	if !errors.Is(err, stop) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestPanicsBecomeErrors(t *testing.T) {
	for cause, want := range map[error]sqlstate.Code{
		errors.New("a bug"): sqlstate.InternalError, sqlstate.Errorf(sqlstate.OutOfMemory, "out of memory"): sqlstate.OutOfMemory,
	} {
		q := prepare(t, "SELECT id FROM big")
		failing := &builtin.Function{Result: types.Of(types.Bool), Eval: func(*builtin.Env, []types.Value) (types.Value, error) { panic(cause) }}
		q.Root = &plan.Filter{Input: q.Root, Predicates: []*plan.Expr{plan.NewCall(failing, q.Ref(q.Fields[0].Column))}}
		if _, err := execute(q, execution(3)); !sqlstate.Is(err, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// scannedRows runs a query and returns the rows that the scan of a table produced, or -1 if it did not run.
func scannedRows(t *testing.T, sql, name string) int64 {
	t.Helper()
	x := execution(1)
	x.Actuals = map[plan.Node]plan.Actual{}
	must(execute(prepare(t, sql), x))
	for node, actual := range x.Actuals {
		if scan, ok := node.(*plan.Scan); ok && scan.Table.Name == name {
			return actual.Rows
		}
	}
	return -1
}

func TestJoinsShrinkTheirProbeSide(t *testing.T) {
	const sql = "SELECT sum(b.price) FROM big b JOIN small s ON b.id = s.id * 50 WHERE "
	if rows := scannedRows(t, sql+"s.id < 10", "big"); rows < 1 || rows > 10 {
		t.Errorf("the scan produced %d rows for at most 10 keys", rows)
	}
	if rows := scannedRows(t, sql+"s.id < 0", "big"); rows != -1 {
		t.Errorf("the scan produced %d rows for an empty build side", rows)
	}
}

type countingSource struct {
	column.Source
	read *[]int
}

func (s countingSource) Read(morsel int, into *column.Morsel) {
	*s.read = append(*s.read, morsel)
	s.Source.Read(morsel, into)
}

func TestLimitStopsItsInput(t *testing.T) {
	var read []int
	x := execution(1)
	open := x.Open
	x.Open = func(scan *plan.Scan, params []types.Value) (column.Source, error) {
		return countingSource{must(open(scan, params)), &read}, nil
	}
	must(execute(prepare(t, "SELECT id FROM big UNION ALL SELECT id FROM mid LIMIT 3"), x))
	if !slices.Equal(read, []int{0}) {
		t.Errorf("read the morsels %v", read)
	}
}
