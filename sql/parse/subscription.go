package parse

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// subscriptionStatement returns nil for any other statement.
func (l *lowerer) subscriptionStatement(node *pg.Node) ast.Statement {
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateSubscriptionStmt:
		s := n.CreateSubscriptionStmt
		options := l.subscriptionOptions(s.Options, "connect enabled create_slot copy_data two_phase "+alterableOptions)
		return &ast.CreateSubscription{Name: s.Subname, Connection: s.Conninfo, Publications: stringsOf(s.Publication), Options: options}
	case *pg.Node_AlterSubscriptionStmt:
		s := n.AlterSubscriptionStmt
		form, known := subscriptionForms[s.Kind]
		l.refuse(!known, "this form of ALTER SUBSCRIPTION")
		alter := &ast.AlterSubscription{Name: s.Subname, Change: form.change, Publications: stringsOf(s.Publication), Options: l.subscriptionOptions(s.Options, form.options)}
		if s.Kind == pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_CONNECTION {
			alter.Connection = &s.Conninfo
		}
		return alter
	case *pg.Node_DropSubscriptionStmt:
		return &ast.DropSubscription{Name: n.DropSubscriptionStmt.Subname, IfExists: n.DropSubscriptionStmt.MissingOk}
	case *pg.Node_RenameStmt:
		if s := n.RenameStmt; s.RenameType == pg.ObjectType_OBJECT_SUBSCRIPTION {
			return &ast.AlterSubscription{Name: stringOf(s.Object), NewName: s.Newname}
		}
	case *pg.Node_AlterOwnerStmt:
		if s := n.AlterOwnerStmt; s.ObjectType == pg.ObjectType_OBJECT_SUBSCRIPTION {
			return &ast.AlterSubscription{Name: stringOf(s.Object), Owner: new(roleName(s.Newowner))}
		}
	}
	return nil
}

const alterableOptions = "slot_name synchronous_commit disable_on_error binary streaming"

// subscriptionForms gives, for each form of ALTER SUBSCRIPTION, the options that it takes.
var subscriptionForms = map[pg.AlterSubscriptionType]struct {
	change  ast.PublicationChange
	options string
}{
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_OPTIONS:          {options: alterableOptions},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_CONNECTION:       {},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_ENABLED:          {options: "enabled"},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_SKIP:             {options: "lsn"},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_REFRESH:          {ast.RefreshPublications, "copy_data"},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_SET_PUBLICATION:  {ast.SetPublications, "copy_data refresh"},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_ADD_PUBLICATION:  {ast.AddPublications, "copy_data refresh"},
	pg.AlterSubscriptionType_ALTER_SUBSCRIPTION_DROP_PUBLICATION: {ast.DropPublications, "copy_data refresh"},
}

func (l *lowerer) subscriptionOptions(nodes []*pg.Node, allowed string) (o ast.SubscriptionOptions) {
	flags := map[string]**bool{
		"connect": &o.Connect, "enabled": &o.Enabled, "create_slot": &o.CreateSlot, "copy_data": &o.CopyData, "refresh": &o.Refresh, "disable_on_error": &o.DisableOnError,
	}
	texts := map[string]**string{"slot_name": &o.Slot, "synchronous_commit": &o.SynchronousCommit, "lsn": &o.Skip}
	var seen []string
	for _, node := range nodes {
		option := node.GetDefElem()
		// The grammar takes a bare word for the name of a type.
		if words := option.Arg.GetTypeName().GetNames(); len(words) == 1 {
			option.Arg = words[0]
		}
		name, text := option.Defname, optionText(option.Arg)
		switch {
		case !slices.Contains(strings.Fields(allowed), name):
			panic(l.errorf(option.Location, sqlstate.SyntaxError, `unrecognized subscription parameter: "%s"`, name))
		case slices.Contains(seen, name):
			panic(l.errorf(option.Location, sqlstate.SyntaxError, "conflicting or redundant options"))
		case flags[name] != nil:
			*flags[name] = new(l.flag(option))
		case texts[name] == nil:
			l.refuse(text == "parallel" || l.flag(option), "subscription option "+name)
		case text == "":
			panic(l.errorf(option.Location, sqlstate.SyntaxError, "%s requires a parameter", name))
		case text == "none" && name != "synchronous_commit":
			*texts[name] = new("")
		default:
			*texts[name] = &text
		}
		seen = append(seen, name)
	}
	return o
}
