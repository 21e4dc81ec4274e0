package engine

import (
	"cmp"
	"slices"
	"sync/atomic"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/publisher"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// A subscription's worker holds its lock while it runs, and stops as soon as anyone waits for it.
// DDL that has the lock therefore knows that nothing is being applied, and that the slot is being let go.

func valueOr[T any](option *T, otherwise T) T { return *cmp.Or(option, &otherwise) }

func (s *Session) claimSubscriptionName(name string) error {
	if s.catalog().Subscription(name) != nil {
		return sqlstate.Errorf(sqlstate.DuplicateObject, `subscription "%s" already exists`, name)
	}
	named := func(c *catalog.Catalog) catalog.Object { return c.Subscription(name) }
	return s.lockWhile(nameHash(s.database.name, "\x00subscription", name), mvcc.Exclusive, named)
}

// subscriptionNamed returns a copy to change and store.
func (s *Session) subscriptionNamed(name string) (*catalog.Subscription, error) {
	if err := s.requireSuperuser("alter or drop subscriptions"); err != nil {
		return nil, err
	}
	if sub := s.catalog().Subscription(name); sub != nil {
		return sub.Clone(), nil
	}
	return nil, sqlstate.Errorf(sqlstate.UndefinedObject, `subscription "%s" does not exist`, name)
}

// checkCreation refuses options that contradict each other.
func checkCreation(o ast.SubscriptionOptions) error {
	connects, hasSlot := valueOr(o.Connect, true), o.Slot == nil || *o.Slot != ""
	for i, option := range []*bool{o.Enabled, o.CreateSlot, o.CopyData} {
		name := [...]string{"enabled", "create_slot", "copy_data"}[i]
		if !connects && valueOr(option, false) {
			return sqlstate.Errorf(sqlstate.SyntaxError, "connect = false and %s = true are mutually exclusive options", name)
		} else if !hasSlot && name != "copy_data" && valueOr(option, connects) {
			return sqlstate.Errorf(sqlstate.SyntaxError, "subscription with slot_name = NONE must also set %s = false", name)
		}
	}
	return nil
}

func (s *Session) createSubscription(statement *ast.CreateSubscription) (err error) {
	o := statement.Options
	connects := valueOr(o.Connect, true)
	createsSlot := valueOr(o.CreateSlot, connects)
	err = cmp.Or(s.requireWritable("CREATE SUBSCRIPTION"), s.requireSuperuser("create subscriptions"), checkCreation(o))
	if err == nil && createsSlot {
		err = s.requireNoBlock("CREATE SUBSCRIPTION ... WITH (create_slot = true)")
	}
	if err != nil {
		return err
	}
	sub := &catalog.Subscription{
		ID: s.newID(), Name: statement.Name, Connection: statement.Connection, Slot: statement.Name, Enabled: connects,
		DisableOnError: true, SynchronousCommit: "off", Progress: new(atomic.Pointer[catalog.Progress]),
	}
	if sub.Control, err = s.newControl(ast.CurrentRole); err != nil {
		return err
	}
	err = cmp.Or(publisher.CheckConnection(sub.Connection), applySubscriptionOptions(sub, o), addPublications(sub, statement.Publications))
	if err = cmp.Or(err, s.claimSubscriptionName(sub.Name), s.lockObject(sub.ID, mvcc.Exclusive)); err != nil {
		return err
	}
	if !connects {
		s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, "tables were not subscribed").WithHint("Run ALTER SUBSCRIPTION ... REFRESH PUBLICATION to subscribe them."))
		s.store(sub)
		return nil
	}
	return s.withPublisher(sub, func(source *publisher.Conn) error {
		err := s.tentatively(func() error { return s.refreshSubscription(source, sub, valueOr(o.CopyData, true)) })
		if err != nil || !createsSlot {
			return err
		}
		return s.commitWithSlot(source, sub.Slot)
	})
}

// commitWithSlot makes a slot, which no rollback would remove, as the last step of the transaction.
func (s *Session) commitWithSlot(source *publisher.Conn, slot string) error {
	if err := source.CreateSlot(slot); err != nil {
		return err
	}
	if err := s.commit(); err != nil {
		if source.DropSlot(slot) != nil {
			s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `replication slot "%s" is left on the publisher`, slot))
		}
		return err
	}
	s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, `created replication slot "%s" on publisher`, slot))
	if s.engine.storage == nil {
		s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, "the server keeps its data in memory only, so the slot will outlive the subscription").
			WithHint("Drop the subscription before the server stops, or the slot afterwards."))
	}
	return nil
}

func applySubscriptionOptions(sub *catalog.Subscription, o ast.SubscriptionOptions) error {
	sub.Slot, sub.Enabled = valueOr(o.Slot, sub.Slot), valueOr(o.Enabled, sub.Enabled)
	sub.DisableOnError, sub.SynchronousCommit = valueOr(o.DisableOnError, sub.DisableOnError), valueOr(o.SynchronousCommit, sub.SynchronousCommit)
	if o.Enabled != nil {
		sub.Error = ""
	}
	switch {
	case !slices.Contains([]string{"off", "on", "false", "true", "local", "remote_write", "remote_apply"}, sub.SynchronousCommit):
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, `invalid value for parameter "synchronous_commit": "%s"`, sub.SynchronousCommit)
	case sub.Slot == "" && sub.Enabled:
		return sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "an enabled subscription needs a slot name")
	case sub.Slot != "":
		return cmp.Or(publisher.CheckSlotName(sub.Slot), setSkip(sub, o.Skip))
	}
	return setSkip(sub, o.Skip)
}

func setSkip(sub *catalog.Subscription, text *string) error {
	if text == nil {
		return nil
	} else if sub.Skip = 0; *text == "" {
		return nil
	}
	position, err := publisher.ParseLSN(*text)
	if progress := sub.Progress.Load(); err == nil && (position == 0 || progress != nil && uint64(position) < progress.Position) {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "cannot skip the transaction at %s, since the subscription is past it", position)
	}
	sub.Skip = uint64(position)
	return err
}

func addPublications(sub *catalog.Subscription, names []string) error {
	for _, name := range names {
		if slices.Contains(sub.Publications, name) {
			return sqlstate.Errorf(sqlstate.DuplicateObject, `publication "%s" is already in subscription "%s"`, name, sub.Name)
		}
		sub.Publications = append(sub.Publications, name)
	}
	return nil
}

func changePublications(sub *catalog.Subscription, statement *ast.AlterSubscription) error {
	if statement.Change == ast.SetPublications {
		sub.Publications = nil
	}
	if statement.Change != ast.DropPublications {
		return addPublications(sub, statement.Publications)
	}
	for _, name := range statement.Publications {
		i := slices.Index(sub.Publications, name)
		if i < 0 {
			return sqlstate.Errorf(sqlstate.InvalidObjectDefinition, `publication "%s" is not in subscription "%s"`, name, sub.Name)
		}
		if sub.Publications = slices.Delete(sub.Publications, i, i+1); len(sub.Publications) == 0 {
			return sqlstate.Errorf(sqlstate.InvalidObjectDefinition, "cannot drop all the publications from a subscription")
		}
	}
	return nil
}

func (s *Session) alterSubscription(statement *ast.AlterSubscription) error {
	sub, err := s.subscriptionNamed(statement.Name)
	if err == nil {
		err = s.lockObject(sub.ID, mvcc.Exclusive)
	}
	switch o := statement.Options; {
	case err != nil:
	case statement.NewName != "":
		sub.Name, err = statement.NewName, s.claimSubscriptionName(statement.NewName)
	case statement.Connection != nil:
		sub.Connection, err = *statement.Connection, publisher.CheckConnection(*statement.Connection)
	case statement.Owner != nil:
		if sub.Control, err = s.newControl(*statement.Owner); err == nil && !s.cluster().Role(sub.Owner()).Superuser {
			err = denied("the owner of a subscription must be a superuser")
		}
	case statement.Change == ast.KeepPublications:
		err = applySubscriptionOptions(sub, o)
	default:
		if err = changePublications(sub, statement); err == nil && valueOr(o.Refresh, true) {
			return s.withPublisher(sub, func(source *publisher.Conn) error {
				return s.refreshSubscription(source, sub, valueOr(o.CopyData, true))
			})
		}
	}
	if err == nil {
		s.store(sub)
	}
	return err
}

func (s *Session) dropSubscription(statement *ast.DropSubscription) error {
	if err := s.requireWritable("DROP SUBSCRIPTION"); err != nil {
		return err
	}
	sub, err := s.subscriptionNamed(statement.Name)
	if err != nil {
		return s.forgiven(err, statement.IfExists)
	}
	if sub.Slot != "" {
		err = s.requireNoBlock("DROP SUBSCRIPTION")
	}
	if err == nil {
		err = s.lockObject(sub.ID, mvcc.Exclusive)
	}
	if err != nil {
		return err
	}
	if s.redefine(sub.ID, nil); sub.Slot == "" {
		return nil
	}
	switch err = s.withPublisher(sub, func(source *publisher.Conn) error { return source.DropSlot(sub.Slot) }); {
	case err == nil:
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, `dropped replication slot "%s" on publisher`, sub.Slot))
	case sqlstate.Is(err, sqlstate.UndefinedObject):
		s.skipping(sqlstate.Errorf(sqlstate.UndefinedObject, `replication slot "%s" does not exist on publisher`, sub.Slot))
	case sqlstate.Is(err, sqlstate.ConnectionFailure):
		return sqlstate.From(err).WithHint("To leave the slot behind, run ALTER SUBSCRIPTION ... DISABLE and SET (slot_name = NONE) first.")
	default:
		return err
	}
	return s.commit()
}

// checkUnsubscribed keeps a database whose slots would be left behind.
func (db *database) checkUnsubscribed() error {
	if list := db.history.Latest().Subscriptions(); len(list) > 0 {
		return sqlstate.Errorf(sqlstate.ObjectInUse, `database "%s" is being used by subscription "%s"`, db.name, list[0].Name)
	}
	return nil
}
