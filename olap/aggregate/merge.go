package aggregate

import (
	"slices"

	"ankerdb/olap/keys"
	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// merge completes the partials of all goroutines, and returns partials that together hold each group once.
func merge(p *partition.Partitioner, partials []*Partial) []*Partial {
	groups, pairs := 0, 0
	for _, partial := range partials {
		groups += partial.Len()
		for _, b := range partial.banks {
			if b.distinct != nil {
				pairs += b.distinct.Len()
			}
		}
	}
	if len(partials) > 1 && pairs > 0 && max(groups, pairs) >= p.LargeRows {
		partials = resolveDistinct(p, partials)
	}
	// Two partials need no partitions: the table of one is the index for the groups of the other.
	if len(partials) > 2 && groups >= p.LargeRows {
		return mergeByPartition(p, partials)
	}
	for len(partials) > 2 {
		kept := (len(partials) + 1) / 2
		p.Parallel(len(partials)-kept, func(_ int, pool *vector.Pool, i int) { partials[i].absorb(partials[kept+i], pool) })
		partials = partials[:kept]
	}
	partials = append(partials, nil)
	return partials[0].finish(p, partials[1])
}

// sibling makes an empty partial that takes states from others, and no rows.
func (p *Partial) sibling(pool *vector.Pool) *Partial {
	s := newPartial(p.node, p.calls, p.context, p.arena, pool)
	s.dropDistinct()
	return s
}

func (p *Partial) dropDistinct() {
	for _, b := range p.banks {
		b.distinct = nil
	}
}

// splitByHash partitions the numbers of several tables. fold adds some of an input's keys to their hashes.
func splitByHash(p *partition.Partitioner, sizes []int, fold func(input int, hashes []uint64, numbers []uint32, buffer []int64)) *partition.Result {
	total := 0
	for _, size := range sizes {
		total += size
	}
	bits := p.Bits(total)
	return p.Split(sizes, 1<<bits, func(pool *vector.Pool) partition.Reader {
		hashes, numbers, buffer := make([]uint64, vector.Size), pool.Positions(), pool.Words()
		return func(input, from, n int, partitions []uint32) []uint64 {
			clear(hashes)
			fold(input, hashes[:n], vector.Count(numbers[:n], from), buffer)
			for i, hash := range hashes[:n] {
				partitions[i] = uint32(hash >> (64 - bits))
			}
			return hashes
		}
	})
}

// eachInputRun visits the rows of tuples, in batches that each come from one input.
func (p *Partial) eachInputRun(tuples []partition.Tuple, buffer []uint32, visit func(input int, rows []uint32)) {
	for len(tuples) > 0 {
		p.context.Poll()
		n, input := 0, tuples[0].Input
		for ; n < min(len(tuples), vector.Size) && tuples[n].Input == input; n++ {
			buffer[n] = tuples[n].Row
		}
		visit(int(input), buffer[:n])
		tuples = tuples[n:]
	}
}

// adopt sets to[i] to p's number for group from[i] of another partial. columns has a buffer for each key.
func (p *Partial) adopt(other *Partial, columns []*vector.Vector, from, to []uint32) {
	p.inserter.Insert(loadKeys(other.table, columns, from), to)
	p.grow()
}

// mergeByPartition makes a partial for each partition of the groups. No DISTINCT pairs may be left.
func mergeByPartition(p *partition.Partitioner, partials []*Partial) []*Partial {
	sizes, width := make([]int, len(partials)), len(partials[0].node.Keys)
	for i, partial := range partials {
		sizes[i] = partial.Len()
	}
	split := splitByHash(p, sizes, func(input int, hashes []uint64, numbers []uint32, buffer []int64) {
		partials[input].table.Hash(hashes, width, numbers, buffer)
	})
	defer split.Release()
	merged := make([]*Partial, len(split.Starts)-1)
	p.Parallel(len(merged), func(_ int, pool *vector.Pool, part int) {
		if len(split.Part(part)) == 0 {
			return
		}
		var buffers vector.Pool
		defer buffers.Release()
		into, columns := partials[0].sibling(pool), buffers.Vectors(width)
		into.eachInputRun(split.Part(part), buffers.Positions(), func(input int, from []uint32) {
			to := into.numbers[:len(from)]
			into.adopt(partials[input], columns, from, to)
			into.merge(partials[input], from, to)
		})
		merged[part] = into
	})
	return withoutNil(merged)
}

func withoutNil(partials []*Partial) []*Partial {
	return slices.DeleteFunc(partials, func(p *Partial) bool { return p == nil })
}

// resolveDistinct turns the pairs that DISTINCT calls collected into states, which merge like any others.
// Pairs are partitioned by group and arguments, so one large group is shared out too. The states are in added partials.
func resolveDistinct(p *partition.Partitioner, partials []*Partial) []*Partial {
	added := make([]*Partial, p.Workers)
	for number, b := range partials[0].banks {
		if b.distinct != nil {
			resolveBank(p, partials, number, added)
		}
	}
	partials = append(partials, withoutNil(added)...)
	for _, partial := range partials {
		partial.dropDistinct()
	}
	return partials
}

func resolveBank(p *partition.Partitioner, partials []*Partial, bank int, added []*Partial) {
	sizes, pairs := make([]int, len(partials)), make([]*keys.Table, len(partials))
	for i, partial := range partials {
		pairs[i] = partial.banks[bank].distinct
		sizes[i] = pairs[i].Len()
	}
	width, arity := len(partials[0].node.Keys), len(partials[0].banks[bank].distinctColumns)-1
	split := splitByHash(p, sizes, func(input int, hashes []uint64, numbers []uint32, buffer []int64) {
		pairs[input].Hash(hashes, arity, numbers, buffer)
		partials[input].table.Hash(hashes, width, groupsOf(pairs[input], arity, numbers), buffer)
	})
	defer split.Release()
	p.Parallel(len(split.Starts)-1, func(worker int, pool *vector.Pool, part int) {
		if added[worker] == nil {
			added[worker] = partials[0].sibling(pool)
		}
		var (
			arena   vmem.Arena
			buffers vector.Pool
		)
		defer arena.Release()
		defer buffers.Release()
		into, columns, args := added[worker], buffers.Vectors(width), buffers.Vectors(arity)
		b := into.banks[bank]
		b.startDistinct(b.members[0].call, &arena, &buffers)
		into.eachInputRun(split.Part(part), buffers.Positions(), func(input int, from []uint32) {
			to := into.numbers[:len(from)]
			loadKeys(pairs[input], args, from)
			into.adopt(partials[input], columns, groupsOf(pairs[input], arity, from), to)
			b.collectDistinct(args, to)
		})
		b.finishDistinct(&buffers)
	})
}

// groupsOf replaces the numbers of pairs with those of their groups.
func groupsOf(pairs *keys.Table, arity int, numbers []uint32) []uint32 {
	groups := pairs.Words(arity)
	for i, number := range numbers {
		numbers[i] = uint32(groups[number])
	}
	return numbers
}
