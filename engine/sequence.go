package engine

import (
	"cmp"
	"math"
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var sequenceColumns = []catalog.Column{
	{Name: "last_value", Type: types.Of(types.Int8), NotNull: true},
	{Name: "log_cnt", Type: types.Of(types.Int8), NotNull: true},
	{Name: "is_called", Type: types.Of(types.Bool), NotNull: true},
}

func (s *Session) createSequence(statement *ast.CreateSequence) error {
	_, err := s.newSequence(statement.Name, statement.IfNotExists, statement.Options)
	return err
}

func (s *Session) newSequence(name ast.Name, ifNotExists bool, options ast.SequenceOptions) (*catalog.Relation, error) {
	r, err := s.newRelation(name, ifNotExists)
	if r == nil {
		return nil, err
	}
	r.Columns, r.Data, r.Sequence = sequenceColumns, &catalog.Virtual{Estimate: 1}, &catalog.Sequence{Type: types.Of(types.Int8), Increment: 1, Cache: 1}
	if r.Control, err = s.initialControl(r.Owner(), access.SequenceKind, r.Schema); err != nil {
		return nil, err
	}
	if err := s.configure(r, options); err != nil {
		return nil, err
	}
	s.store(r)
	return r, nil
}

func (s *Session) alterSequence(statement *ast.AlterSequence) error {
	r, err := s.relationNamed(statement.Name, ast.SequenceKind)
	if err != nil {
		return s.forgiven(err, statement.IfExists)
	}
	return s.alter(r.ID, func(r *catalog.Relation) error { return s.configure(r, statement.Options) })
}

func limitsOf(t types.Type) (least, greatest int64) {
	greatest = math.MaxInt64 >> (64 - 8*t.WireSize())
	return -greatest - 1, greatest
}

// configure applies options to a sequence. One without a counter is new. A restart makes a new counter, so it can be rolled back.
func (s *Session) configure(r *catalog.Relation, o ast.SequenceOptions) (err error) {
	q := r.Sequence
	isNew := q.Counter == nil
	if o.Type != nil {
		least, greatest := limitsOf(q.Type)
		o.NoMin, o.NoMax = o.NoMin || q.Min == least, o.NoMax || q.Max == greatest
		if q.Type, err = bind.Type(*o.Type, s.catalog()); err != nil {
			return err
		} else if !q.Type.IsInteger() {
			return sqlstate.Errorf(sqlstate.InvalidParameterValue, "sequence type must be smallint, integer, or bigint")
		}
	}
	set := func(field, given *int64, reset bool, otherwise int64) {
		if given != nil {
			*field = *given
		} else if reset {
			*field = otherwise
		}
	}
	set(&q.Increment, o.Increment, false, 0)
	set(&q.Cache, o.Cache, false, 0)
	least, greatest := limitsOf(q.Type)
	if q.Increment > 0 {
		set(&q.Min, o.Min, isNew || o.NoMin, 1)
		set(&q.Max, o.Max, isNew || o.NoMax, greatest)
		set(&q.Start, o.Start, isNew, q.Min)
	} else {
		set(&q.Min, o.Min, isNew || o.NoMin, least)
		set(&q.Max, o.Max, isNew || o.NoMax, -1)
		set(&q.Start, o.Start, isNew, q.Max)
	}
	if o.Cycle != nil {
		q.Cycle = *o.Cycle
	}
	if isNew || o.Restart {
		q.Counter = &catalog.Counter{ID: s.newID(), First: *cmp.Or(o.RestartAt, &q.Start)}
	}
	if err := checkSequence(q); err != nil || o.Owner == nil {
		return err
	}
	return s.setSequenceOwner(r, *o.Owner)
}

func checkSequence(q *catalog.Sequence) error {
	invalid := func(format string, args ...any) error {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, format, args...)
	}
	switch least, greatest := limitsOf(q.Type); {
	case q.Increment == 0:
		return invalid("INCREMENT must not be zero")
	case q.Min < least || q.Max > greatest:
		return invalid("MINVALUE (%d) or MAXVALUE (%d) is out of range for sequence data type %s", q.Min, q.Max, q.Type)
	case q.Min >= q.Max:
		return invalid("MINVALUE (%d) must be less than MAXVALUE (%d)", q.Min, q.Max)
	case q.Cache < 1:
		return invalid("CACHE (%d) must be greater than zero", q.Cache)
	}
	for _, value := range []int64{q.Start, q.Counter.Position().Last} {
		if value < q.Min || value > q.Max {
			return invalid("START or RESTART value (%d) must be between MINVALUE (%d) and MAXVALUE (%d)", value, q.Min, q.Max)
		}
	}
	return nil
}

func (s *Session) setSequenceOwner(r *catalog.Relation, owner ast.Object) error {
	q := r.Sequence
	if q.Owner != 0 && s.catalog().ByID(q.Owner).Columns[q.OwnerColumn].Identity != "" {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot change ownership of identity sequence")
	}
	if q.Owner, q.OwnerColumn = 0, 0; owner.Kind == "" {
		return nil
	}
	p, err := s.partNamed(owner)
	if err != nil {
		return err
	}
	if table := s.catalog().ByID(p.owner); !table.IsTable() {
		return wrongKind(table.Name, ast.TableKind)
	} else if table.Owner() != r.Owner() {
		return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "sequence must have same owner as table it is linked to")
	} else if table.Schema != r.Schema {
		return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
	}
	q.Owner, q.OwnerColumn = p.owner, p.column-1
	return s.lockObject(p.owner, mvcc.Shared)
}

// addIdentity gives an identity or serial column its sequence.
func (s *Session) addIdentity(table *catalog.Relation, ordinal int, identity *ast.Identity) error {
	c, options := &table.Columns[ordinal], identity.Options
	if !c.Type.IsInteger() {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "identity column type must be smallint, integer, or bigint")
	}
	name := ast.Name{Schema: table.Schema, Name: s.chooseName(table, []string{c.Name}, "seq")}
	if options.Name != nil {
		name.Name = options.Name.Name
	}
	options.Type = &ast.TypeName{Builtin: c.Type}
	r, err := s.newSequence(name, false, options)
	if err != nil {
		return err
	}
	r = r.Clone()
	r.Sequence.Owner, r.Sequence.OwnerColumn = table.ID, ordinal
	if r.Control, err = s.initialControl(table.Owner(), access.SequenceKind, r.Schema); err != nil {
		return err
	}
	s.store(r)
	c.Identity, c.Default = identity.When, "nextval("+deparse.Literal(deparse.Qualified(r.Schema, r.Name, false))+"::regclass)"
	return nil
}

// ownedSequence returns that of an identity column.
func (s *Session) ownedSequence(table uint32, ordinal int) *catalog.Relation {
	relations := s.catalog().Relations()
	slices.Reverse(relations)
	return relations[slices.IndexFunc(relations, func(r *catalog.Relation) bool {
		return r.Sequence != nil && r.Sequence.Owner == table && r.Sequence.OwnerColumn == ordinal
	})]
}
