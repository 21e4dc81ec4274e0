package engine

import (
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"

	"ankerdb/wal/simdisk"
)

func draw(s *server, sql string) int64 {
	value, err := strconv.ParseInt(s.run(sql), 10, 64)
	if err != nil {
		s.t.Fatal(err)
	}
	return value
}

func TestNoSequenceValueIsGivenTwice(t *testing.T) {
	type moment struct {
		disk *simdisk.Disk
		told int64
	}
	disk := simdisk.New()
	s := onDisk(t, disk, 0).mustStart()
	s.run("CREATE TABLE t (id serial)")
	var told atomic.Int64
	var moments []moment
	disk.Observe(func(frozen *simdisk.Disk) { moments = append(moments, moment{frozen, told.Load()}) })
	var acknowledged []moment
	for i, step := range []string{"", "CHECKPOINT", restartStep, "ALTER SEQUENCE t_id_seq INCREMENT 3", "SELECT setval('t_id_seq', 5000)", "CHECKPOINT"} {
		s.run(step)
		for j, sql := range []string{
			"SELECT nextval('t_id_seq')",
			"BEGIN; SELECT max(nextval('t_id_seq')) FROM generate_series(1, 40)", // never committed
			"INSERT INTO t DEFAULT VALUES RETURNING id",
		} {
			told.Store(draw(s, sql))
			acknowledged = append(acknowledged, moment{disk.AfterPowerCut(uint64(i + j)), told.Load()})
		}
	}
	s.stop()
	for i, at := range append(moments, acknowledged...) {
		next := onDisk(t, at.disk.AfterPowerCut(uint64(i)), uint64(i)).mustStart()
		if value := draw(next, "SELECT nextval('t_id_seq')"); value <= at.told {
			t.Errorf("cut %d: the sequence gives %d after %d", i, value, at.told)
		}
		next.stop()
	}
}

func TestCleanRestartSkipsNoSequenceValue(t *testing.T) {
	s := onDisk(t, simdisk.New(), 0).mustStart()
	defer s.stop()
	s.run("CREATE SEQUENCE q")
	for i, step := range []string{"", "CHECKPOINT", "BEGIN; ALTER SEQUENCE q RESTART 900; SELECT nextval('q'); ROLLBACK", "ALTER SEQUENCE q MAXVALUE 1000", ""} {
		if value := draw(s, "SELECT nextval('q')"); value != int64(i+1) {
			t.Errorf("value %d is %d", i+1, value)
		}
		s.run(step, restartStep)
	}
}

func TestTemporaryTablesEndWithACrash(t *testing.T) {
	disk, _, c := openOnSimulatedDisk(t)
	for i, last := range []string{"SELECT 1", "CHECKPOINT"} {
		c.run(fmt.Sprintf("CREATE TEMP TABLE own%d (id serial); INSERT INTO own%[1]d DEFAULT VALUES; CREATE TEMP VIEW v%[1]d AS TABLE t", i))
		c.run(last)
		expectAfterPowerCut(t, disk, "SELECT count(*) FROM pg_class WHERE relname ~ '^(own|v)[01]'", "0")
		expectAfterPowerCut(t, disk, "DROP TABLE t", "DROP TABLE")
	}
}
