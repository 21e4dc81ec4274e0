package mvcc

import (
	"slices"
	"sort"
	"sync"
	"unsafe"

	"ankerdb/column"
)

// versionID numbers a table's versions from 1 in commit order. IDs are never reused,
// so a link to a freed version is harmless: it is too old for any reader to follow.
type versionID uint64

// version is the value that one cell had before one commit. It holds no pointer.
type version struct {
	at     Timestamp
	older  versionID // the row's previous version, in any column
	word   int64     // or, if inBytes, an offset in the arena's bytes
	row    uint32
	length uint32
	column uint16
	null   bool
	// inBytes marks a string that was outside the dictionary.
	inBytes bool
	// moved marks the deletion of a row that lives on elsewhere under a new key.
	moved bool
}

const (
	arenaVersions = 4096
	arenaBytes    = 1 << 20
)

// arena holds a table's versions from one snapshot interval, or from part of a busy one. It is freed whole.
type arena struct {
	first    versionID
	interval uint64
	versions []version
	bytes    []byte
	// deleted lists the rows that these versions delete. Their slots are free once the arena is.
	deleted []uint32
}

var arenaPool = sync.Pool{New: func() any { return new(arena) }}

func (a *arena) size() int {
	return cap(a.versions)*int(unsafe.Sizeof(version{})) + cap(a.bytes) + 4*cap(a.deleted)
}

func (a *arena) newest() Timestamp { return a.versions[len(a.versions)-1].at }

// isClosed tells whether the next version needs a new arena. A nearly empty one carries on
// into the next interval, or frequent snapshots would each cost an arena's capacity.
func (a *arena) isClosed(interval uint64) bool {
	return len(a.versions) == arenaVersions || len(a.bytes) >= arenaBytes ||
		a.interval != interval && len(a.versions) >= cap(a.versions)/8
}

func (a *arena) image(v *version) column.Image {
	if v.inBytes {
		return column.Image{Bytes: unsafe.String(unsafe.SliceData(a.bytes[v.word:]), v.length), InBytes: true}
	}
	return column.Image{Word: v.word, Null: v.null}
}

func (a *arena) recycle() {
	// Readers may keep strings that point into bytes, so only the collector may reuse those.
	*a = arena{versions: a.versions[:0], deleted: a.deleted[:0]}
	arenaPool.Put(a)
}

// versionLog is all of a table's versions that someone may still need, oldest first.
type versionLog struct {
	arenas []*arena
	last   versionID
}

// floor returns the oldest ID that has not been freed.
func (l *versionLog) floor() versionID {
	if len(l.arenas) == 0 {
		return l.last + 1
	}
	return l.arenas[0].first
}

func (l *versionLog) add(interval uint64, v version, before column.Image) (*arena, versionID) {
	l.last++
	if len(l.arenas) == 0 || l.arenas[len(l.arenas)-1].isClosed(interval) {
		a := arenaPool.Get().(*arena)
		a.first, a.interval = l.last, interval
		l.arenas = append(l.arenas, a)
	}
	a := l.arenas[len(l.arenas)-1]
	v.word, v.null, v.inBytes = before.Word, before.Null, before.InBytes
	if before.InBytes {
		v.word, v.length = int64(len(a.bytes)), uint32(len(before.Bytes))
		a.bytes = append(a.bytes, before.Bytes...)
	}
	a.versions = append(a.versions, v)
	return a, l.last
}

// get returns a version that has not been freed.
func (l *versionLog) get(id versionID) (*arena, *version) {
	a := l.arenas[len(l.arenas)-1]
	if id < a.first {
		a = l.arenas[sort.Search(len(l.arenas), func(i int) bool { return l.arenas[i].first > id })-1]
	}
	return a, &a.versions[id-a.first]
}

// boundary returns the first ID that is newer than a pinned timestamp.
// Comparing IDs with it tells which versions a reader must undo, without touching them.
func (l *versionLog) boundary(at Timestamp) versionID {
	if len(l.arenas) == 0 || l.arenas[len(l.arenas)-1].newest() <= at {
		return l.last + 1
	}
	a := l.arenas[sort.Search(len(l.arenas), func(i int) bool { return l.arenas[i].newest() > at })]
	return a.first + versionID(sort.Search(len(a.versions), func(i int) bool { return a.versions[i].at > at }))
}

// takeExpired removes and returns the oldest arena if no reader needs it.
func (l *versionLog) takeExpired(horizon Timestamp) *arena {
	if len(l.arenas) == 0 || l.arenas[0].newest() > horizon {
		return nil
	}
	a := l.arenas[0]
	l.arenas = slices.Delete(l.arenas, 0, 1)
	return a
}

const blockRows = 1024

// block holds the heads of the version chains of blockRows rows. As in the paper,
// it knows its first and last versioned row, so that scans pass over the rest.
type block struct {
	heads       *[blockRows]versionID
	newest      versionID
	first, last uint16
}

func (b *block) link(row int, id, floor versionID) {
	offset := uint16(row % blockRows)
	if b.newest < floor {
		b.first, b.last = offset, offset
	}
	b.heads[offset], b.newest = id, id
	b.first, b.last = min(b.first, offset), max(b.last, offset)
}
