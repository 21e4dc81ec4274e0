package parquetfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"ankerdb/transfer/record"
)

type shape uint8

const (
	scalar shape = iota
	structure
	list
	// mapping is a list whose element is a structure of a key and a value.
	mapping
)

// node is a part of the schema. It puts nested values together again from the levels of its leaves.
type node struct {
	name  string
	shape shape
	// defined is the definition level from which the node is not NULL. One more means that a list has elements.
	defined int
	// repeated is the repetition level of a list's further elements.
	repeated int
	children []*node
	leaves   []*leaf
}

// treeBuilder walks the library's columns and the file's schema elements in step, as each tells what the other does not.
type treeBuilder struct {
	reader   *Reader
	elements []format.SchemaElement
	leaves   []*leaf
}

func (b *treeBuilder) build(column *parquet.Column) (*node, error) {
	element, first := &b.elements[0], len(b.leaves)
	b.elements = b.elements[1:]
	n := &node{name: column.Name(), shape: structure, defined: column.MaxDefinitionLevel()}
	if column.Leaf() {
		l := &leaf{scalarType: scalarTypeOf(column.Type(), element), pages: column.Pages(), buffer: make([]parquet.Value, 256)}
		if n.shape, b.leaves = scalar, append(b.leaves, l); l.nanoseconds {
			b.reader.notes = append(b.reader.notes, fmt.Sprintf("nanoseconds in %s are rounded to microseconds", record.Show(strings.Join(column.Path(), "."))))
		}
	}
	for _, inner := range column.Columns() {
		child, err := b.build(inner)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	if n.leaves = b.leaves[first:]; len(n.leaves) == 0 {
		return nil, errors.New("a structure without fields is not supported")
	} else if _, ok := element.LogicalType.Value.(*format.VariantType); ok {
		return nil, errors.New("the type VARIANT is not supported; write it as JSON")
	}
	if len(n.children) == 1 && column.Columns()[0].Repeated() {
		n.unwrap(element, column.Columns()[0])
	}
	if column.Repeated() {
		return &node{name: n.name, shape: list, defined: n.defined - 1, repeated: column.MaxRepetitionLevel(), children: []*node{n}, leaves: n.leaves}, nil
	}
	return n, nil
}

// unwrap makes a group that is marked as a list or a map the repeated field within it.
// Old writers made that field the element itself, and newer ones put the element inside.
func (n *node) unwrap(element *format.SchemaElement, repeated *parquet.Column) {
	converted := func(t deprecated.ConvertedType) bool {
		return element.ConvertedType.Valid && element.ConvertedType.V == t
	}
	_, isList := element.LogicalType.Value.(*format.ListType)
	_, isMap := element.LogicalType.Value.(*format.MapType)
	if isMap = isMap || converted(deprecated.Map) || converted(deprecated.MapKeyValue); !isMap && !isList && !converted(deprecated.List) {
		return
	}
	n.shape, n.repeated, n.children = list, n.children[0].repeated, n.children[0].children
	switch entry := n.children[0]; {
	case entry.shape != structure:
	case isMap && len(entry.children) == 2:
		n.shape = mapping
	case len(entry.children) == 1 && !repeated.Columns()[0].Repeated() && entry.name != "array" && entry.name != n.name+"_tuple":
		n.children = entry.children
	}
}

// sqlType makes a list of scalars an array. Lists of lists may be ragged, so like all else that is nested they become documents.
func (n *node) sqlType() string {
	switch {
	case n.shape == scalar:
		return n.leaves[0].sqlType
	case n.shape == list && n.children[0].shape == scalar:
		return n.leaves[0].sqlType + "[]"
	}
	return "jsonb"
}

// skipBelow consumes the one value that each leaf has for a NULL or an empty list, if the next value stops short of a level.
func (n *node) skipBelow(level int) bool {
	if next := n.leaves[0].peek(); next.DefinitionLevel() >= level && n.leaves[0].err == nil && (n.shape != scalar || !next.IsNull()) {
		return false
	}
	for _, l := range n.leaves {
		l.take()
	}
	return true
}

func (n *node) skipNull() bool { return n.skipBelow(n.defined) }

func (n *node) appendJSON(out []byte) []byte {
	switch {
	case n.skipNull():
		return append(out, "null"...)
	case n.shape == scalar:
		return n.leaves[0].appendJSON(out)
	case n.shape == list:
		return append(n.appendElements(append(out, '['), (*node).appendJSON), ']')
	case n.shape == mapping:
		return append(n.appendElements(append(out, '{'), (*node).appendEntry), '}')
	}
	before := byte('{')
	for _, child := range n.children {
		out, before = child.appendJSON(append(appendString(append(out, before), child.name), ':')), ','
	}
	return append(out, '}')
}

func (n *node) appendElements(out []byte, appendElement func(*node, []byte) []byte) []byte {
	if n.skipBelow(n.defined + 1) {
		return out
	}
	for first := n.leaves[0]; ; out = append(out, ',') {
		if out = appendElement(n.children[0], out); !first.more() || first.peek().RepetitionLevel() < n.repeated {
			return out
		}
	}
}

func (n *node) appendEntry(out []byte) []byte {
	start := len(out)
	if out = n.children[0].appendJSON(out); !strings.HasPrefix(string(out[start:]), `"`) {
		out = appendString(out[:start], string(out[start:]))
	}
	return n.children[1].appendJSON(append(out, ':'))
}
