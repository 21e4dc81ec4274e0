package oltp

import "slices"

// Deferral is a transaction's checks that wait for its commit, and what SET CONSTRAINTS has said.
// A copy is not affected by later changes, and so serves as a savepoint.
type Deferral struct {
	deferred []obligation
	// orders holds the latest last.
	orders []deferralOrder
}

// deferralOrder is for all constraints if constraint is 0.
type deferralOrder struct {
	constraint uint32
	deferred   bool
}

func (d *Deferral) isDeferred(l *link) bool {
	for _, order := range slices.Backward(d.orders) {
		if l.Deferrable && (order.constraint == 0 || order.constraint == l.ID) {
			return order.deferred
		}
	}
	return l.InitiallyDeferred
}

// HasDeferred reports whether any check is waiting.
func (d *Deferral) HasDeferred() bool { return len(d.deferred) > 0 }

// Awaits reports whether a waiting check involves a table.
func (d *Deferral) Awaits(table uint32) bool {
	return slices.ContainsFunc(d.deferred, func(o obligation) bool { return o.link.child.ID == table || o.link.parent.ID == table })
}

// SetConstraints defers some constraints, or all if the list is nil, or else runs their waiting checks.
func (x *Executor) SetConstraints(ids []uint32, deferred bool) error {
	if ids == nil {
		ids = []uint32{0}
	}
	for _, id := range ids {
		x.orders = append(x.orders, deferralOrder{id, deferred})
	}
	x.obligations, x.deferred = x.deferred, nil
	defer x.forget()
	return x.settle()
}
