package access

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// mayGrant searches, one privilege at a time, for a chain of grant options from the owner to a role.
func mayGrant(c Control, role RoleID, p Privilege, visited ...RoleID) bool {
	return role == c.Owner() || !slices.Contains(visited, role) && slices.ContainsFunc(c.Grants, func(g Grant) bool {
		return g.Grantee == role && g.Grantable&p != 0 && mayGrant(c, g.Grantor, p, append(visited, role)...)
	})
}

func granted(c Control, grantee, grantor RoleID) (all Privilege) {
	for _, g := range c.List(SequenceKind) {
		if g.Grantee == grantee && g.Grantor == grantor {
			all |= g.Privileges
		}
	}
	return all
}

func checkControl(t *testing.T, c Control) {
	t.Helper()
	for i, g := range c.Grants {
		repeated := slices.ContainsFunc(c.Grants[:i], func(o Grant) bool { return o.Grantee == g.Grantee && o.Grantor == g.Grantor })
		if repeated || g.Privileges == 0 || g.Grantable&^g.Privileges != 0 {
			t.Fatalf("%+v is malformed in %+v", g, c)
		}
		for p := range g.Privileges.Each() {
			if !mayGrant(c, g.Grantor, p) {
				t.Fatalf("%+v has no support in %+v", g, c)
			}
		}
	}
	var restored Control
	if text, err := json.Marshal(c); err != nil || json.Unmarshal(text, &restored) != nil || !reflect.DeepEqual(c, restored) {
		t.Fatalf("%+v comes back as %+v", c, restored)
	}
}

func TestRandomGrantsStaySupported(t *testing.T) {
	random, cluster, kind := rand.New(rand.NewPCG(1, 2)), NewCluster(), SequenceKind
	role := func() RoleID { return RoleID(100 + random.IntN(5)) }
	cascades := 0
	for range 200 {
		c := Control{OwnedBy: role()}
		for range 60 {
			before, snapshot := c, slices.Clone(c.Grants)
			g := Grant{Grantee: role()}
			g.Grantor, g.Privileges = cluster.Identity(role(), 0).Grantor(Privilege(random.Uint32())&kind.All, kind, c)
			switch action := random.IntN(12); {
			case action == 0:
				c.Transfer(g.Grantee)
				if before.Owner() != g.Grantee && c.Mentions(before.Owner()) {
					t.Fatalf("%+v remembers its old owner %d", c, before.Owner())
				}
			case action == 1 && g.Grantee != c.Owner():
				if c.Forget(kind, g.Grantee); c.Mentions(g.Grantee) {
					t.Fatalf("%+v remembers %d", c, g.Grantee)
				}
			case g.Privileges == 0:
			case action < 5:
				cascaded, othersLost := c.Remove(kind, g), false
				for _, o := range before.Grants {
					lost := o.Privileges &^ granted(c, o.Grantee, o.Grantor)
					othersLost = othersLost || lost != 0 && (o.Grantee != g.Grantee || o.Grantor != g.Grantor)
					for p := range lost.Each() {
						if isNamed := o.Grantee == g.Grantee && o.Grantor == g.Grantor && g.Privileges&p != 0; !isNamed && mayGrant(c, o.Grantor, p) {
							t.Fatalf("revoking %+v took %+v, which has support in %+v", g, o, c)
						}
					}
				}
				if granted(c, g.Grantee, g.Grantor)&g.Privileges != 0 || cascaded != othersLost {
					t.Fatalf("revoking %+v from %+v gives %+v, cascaded: %v", g, before, c, cascaded)
				} else if cascaded {
					cascades++
				}
			default:
				g.Grantable = g.Privileges * Privilege(random.IntN(2))
				if c.Add(kind, g); granted(c, g.Grantee, g.Grantor) != granted(before, g.Grantee, g.Grantor)|g.Privileges {
					t.Fatalf("granting %+v gives %+v", g, c)
				}
			}
			if checkControl(t, c); !slices.Equal(before.Grants, snapshot) {
				t.Fatal("an older version has changed")
			}
		}
	}
	if cascades == 0 {
		t.Error("no revocation cascaded")
	}
}
