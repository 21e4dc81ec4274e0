package ast

// SubscriptionOptions holds the options that a statement names. The others are nil.
type SubscriptionOptions struct {
	Connect, Enabled, CreateSlot, CopyData, Refresh, DisableOnError *bool
	// Slot points to an empty string for NONE, as does Skip.
	Slot, SynchronousCommit, Skip *string
}

// CreateSubscription is CREATE SUBSCRIPTION.
type CreateSubscription struct {
	Name, Connection string
	Publications     []string
	Options          SubscriptionOptions
}

// PublicationChange is what ALTER SUBSCRIPTION does with the publications.
type PublicationChange uint8

// The changes. All but the first refresh the list of tables, unless an option says otherwise.
const (
	KeepPublications PublicationChange = iota
	RefreshPublications
	SetPublications
	AddPublications
	DropPublications
)

// AlterSubscription is any form of ALTER SUBSCRIPTION. What it leaves alone is zero.
type AlterSubscription struct {
	Name, NewName     string
	Connection, Owner *string
	Change            PublicationChange
	Publications      []string
	Options           SubscriptionOptions
}

// DropSubscription is DROP SUBSCRIPTION.
type DropSubscription struct {
	Name     string
	IfExists bool
}

func (*CreateSubscription) statement() {}
func (*AlterSubscription) statement()  {}
func (*DropSubscription) statement()   {}
