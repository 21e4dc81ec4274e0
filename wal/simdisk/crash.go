package simdisk

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
)

// sectorSize is the unit that a disk writes whole or not at all.
const sectorSize = 512

// AfterKill returns what the next process would find if this one died now: all is there, but no more is durable.
func (d *Disk) AfterKill() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.clone()
}

func (d *Disk) clone() *Disk {
	copies := map[*inode]*inode{nil: nil}
	copyOf := func(n *inode) *inode {
		if _, known := copies[n]; !known {
			copies[n] = &inode{bytes.Clone(n.cached), n.durable, slices.Clone(n.unsynced)}
		}
		return copies[n]
	}
	next := New()
	for name, n := range d.names {
		next.names[name] = copyOf(n)
	}
	for name, n := range d.durableNames {
		next.durableNames[name] = copyOf(n)
	}
	for _, c := range d.unsynced {
		next.unsynced = append(next.unsynced, nameChange{c.from, c.to, copyOf(c.file)})
	}
	return next
}

// AfterPowerCut returns one of the disks that a power cut now could leave. Each unsynced change of a name or of
// a file is kept or dropped by itself, and writes are also torn and reordered.
func (d *Disk) AfterPowerCut(seed uint64) *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	random := rand.New(rand.NewPCG(seed, 0))
	names := maps.Clone(d.durableNames)
	for _, c := range d.unsynced {
		if random.IntN(2) == 0 {
			c.applyTo(names)
		}
	}
	contents := map[string][]byte{}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		contents[name] = names[name].durableWith(survivors(names[name].unsynced, random))
	}
	return Holding(contents)
}

func survivors(changes []change, random *rand.Rand) (kept []change) {
	for _, c := range changes {
		switch fate := random.IntN(3); {
		case fate == 0:
		case fate == 1 || c.truncates:
			kept = append(kept, c)
		default:
			for offset, rest := c.offset, c.data; len(rest) > 0; {
				n := min(len(rest), sectorSize-offset%sectorSize)
				if random.IntN(2) == 0 {
					kept = append(kept, change{offset: offset, data: rest[:n]})
				}
				offset, rest = offset+n, rest[n:]
			}
		}
	}
	if random.IntN(4) == 0 {
		random.Shuffle(len(kept), func(i, j int) { kept[i], kept[j] = kept[j], kept[i] })
	}
	return kept
}
