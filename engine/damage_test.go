package engine

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"strings"
	"testing"

	"ankerdb/wal"
	"ankerdb/wal/simdisk"
)

const (
	fileHeaderSize  = 32
	frameHeaderSize = 16
	currentLog      = "000000000002.log"
)

// frameEnds returns where each frame of a log ends.
func frameEnds(log []byte) (ends []int) {
	for end := fileHeaderSize; end+frameHeaderSize <= len(log) && log[end+7] != 0; {
		end += frameHeaderSize + int(binary.LittleEndian.Uint32(log[end:]))
		ends = append(ends, end)
	}
	return ends
}

// awaitConfirmed returns a log without its unused space, once an empty frame vouches for its last commit.
func awaitConfirmed(t *testing.T, read func() []byte) (log []byte) {
	eventually(t, "the last commit is confirmed", func() bool {
		log = read()
		ends := frameEnds(log)
		log = log[:ends[len(ends)-1]]
		return len(ends) > 1 && len(log)-ends[len(ends)-2] == frameHeaderSize
	})
	return log
}

// crashedDirectory returns a manifest, a checkpoint's segments, a bulk insert's and a log, and a model whose last state they hold.
func crashedDirectory(t *testing.T) (map[string][]byte, *model) {
	m := newModel(t, []string{
		"CREATE TABLE t (id int PRIMARY KEY, s text, n numeric); INSERT INTO t VALUES (1, 'a', 1.5), (2, NULL, NULL)",
		"CHECKPOINT",
		"CREATE TABLE b (id int, s text); " + bulkInsert("b", 1),
		"UPDATE t SET s = 'b' WHERE id = 2",
		"DELETE FROM t WHERE id = 1",
	})
	disk := simdisk.New()
	s := onDisk(t, disk, 0).mustStart()
	defer s.stop()
	s.run(m.script...)
	log := awaitConfirmed(t, func() []byte { return disk.Contents()[currentLog] })
	contents := disk.Contents()
	if contents[currentLog] = log; len(contents) != 4 {
		t.Fatalf("the directory has %d files", len(contents))
	}
	return contents, m
}

// expectRefusedOrWhole returns whether the start was refused.
func expectRefusedOrWhole(t *testing.T, disk *simdisk.Disk, m *model, name, what string) bool {
	t.Helper()
	before, s := disk.Contents(), onDisk(t, disk, 0)
	_, checked := Check(disk)
	err := s.start()
	defer s.stop()
	if (checked == nil) != (err == nil) {
		t.Errorf("%s %s: the check gives %v, and the start %v", name, what, checked, err)
	}
	if err == nil {
		m.expectPrefix(s, int64(len(m.script)), int64(len(m.script)), name+" "+what)
		return false
	}
	damage, located := errors.AsType[*wal.Damage](err)
	if !located || damage.Path != disk.Path(name) || !strings.Contains(err.Error(), "at offset") || !strings.Contains(err.Error(), "from a backup") {
		t.Errorf("%s %s: %v", name, what, err)
	}
	if !maps.EqualFunc(before, disk.Contents(), bytes.Equal) {
		t.Errorf("%s %s: the refused start changed files", name, what)
	}
	return true
}

func TestDamageIsRefusedOrHarmless(t *testing.T) {
	contents, m := crashedDirectory(t)
	for name, data := range contents {
		for offset := 0; offset < len(data); offset += stride() {
			harmless := name == currentLog && offset >= len(data)-frameHeaderSize
			if refused := expectRefusedOrWhole(t, simdisk.Holding(contents).Flipped(name, offset), m, name, fmt.Sprint("flipped at ", offset)); refused == harmless {
				t.Errorf("%s flipped at %d: refused is %t", name, offset, refused)
			}
			if offset > 2*fileHeaderSize {
				offset += len(data) / 150 / int(*crashSeeds)
			}
		}
		changed := maps.Clone(contents)
		for _, length := range []int{0, fileHeaderSize - 1, fileHeaderSize, len(data) / 2, len(data) - 1} {
			// The newest log, cut after its header, cannot be told from one whose writes never arrived.
			if changed[name] = data[:length]; name != currentLog || length < fileHeaderSize {
				expectRefusedOrWhole(t, simdisk.Holding(changed), m, name, fmt.Sprint("cut to ", length))
			}
		}
		delete(changed, name)
		expectRefusedOrWhole(t, simdisk.Holding(changed), m, name, "missing")
	}
}

func TestTornTailIsCut(t *testing.T) {
	contents, m := crashedDirectory(t)
	log := contents[currentLog]
	ends := frameEnds(log)
	for length := ends[len(ends)-3] + 1; length < ends[len(ends)-2]; length += 5 {
		contents[currentLog] = log[:length]
		disk := simdisk.Holding(contents)
		if report, err := Check(disk); err != nil || !report.TornTail {
			t.Errorf("cut to %d bytes: %+v, %v", length, report, err)
		}
		m.expectRecovery(t, disk, int64(len(m.script)-1), int64(len(m.script)-1), 1, fmt.Sprint("cut to ", length))
	}
}

func TestDamageToTheLastReplayedCommitIsNoticed(t *testing.T) {
	contents, m := crashedDirectory(t)
	end := len(contents[currentLog]) - frameHeaderSize
	contents[currentLog] = contents[currentLog][:end]
	disk := simdisk.Holding(contents)
	defer onDisk(t, disk, 0).mustStart().stop()
	awaitConfirmed(t, func() []byte { return disk.Contents()[currentLog] })
	expectRefusedOrWhole(t, disk.Flipped(currentLog, end-1), m, currentLog, "flipped in its last commit")
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	contents, _ := crashedDirectory(t)
	for name, data := range contents {
		newer := maps.Clone(contents)
		newer[name] = bytes.Clone(data)
		binary.LittleEndian.PutUint32(newer[name][8:], wal.FormatVersion+1)
		binary.LittleEndian.PutUint32(newer[name][28:], crc32.Checksum(newer[name][:28], crc32.MakeTable(crc32.Castagnoli)))
		want := fmt.Sprintf("%s has format version %d", name, wal.FormatVersion+1)
		if _, err := Open(Config{Files: simdisk.Holding(newer)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
