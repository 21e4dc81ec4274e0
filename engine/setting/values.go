// Package setting holds a connection's run-time parameters: what SET changes and SHOW displays.
//
// Names, units and errors are PostgreSQL's. A value is accepted only if the server honours it
// or if it is a tuning hint that cannot change a result; any other is refused with 0A000.
// Changes are transactional. A Values belongs to one connection and has no lock.
package setting

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"ankerdb/access"
	"ankerdb/olap/partition"
	"ankerdb/sqlstate"
)

// Values is one connection's settings. The exported fields mirror the settings that
// hot paths need, and are only to be read.
type Values struct {
	Zone                          *time.Location
	StatementTimeout, LockTimeout time.Duration
	SnapshotInterval              int64
	Dialect                       Dialect
	Workers                       int
	Partitioning                  partition.Method
	DefaultIsolation              string
	DefaultReadOnly               bool
	DefaultDeferrable             bool
	SynchronousCommit             bool
	// QueryMemory is 0 for the default share, and TempFileLimit negative for none. Both are in bytes.
	QueryMemory, TempFileLimit int64
	// These two are 0 for none.
	IdleInTransactionTimeout, IdleSessionTimeout time.Duration
	// SessionRole and Role are 0 unless SET has chosen one.
	SessionRole, Role access.RoleID
	// SearchPath is a new slice after each change.
	SearchPath []string

	roles        Roles
	minimumLevel int64
	// current and initial hold departures from the table's defaults, by lower-case name.
	// RESET returns to initial.
	current, initial map[string]value
	// pending has an entry for each setting that the open transaction changed.
	pending map[string]outcome
	// reported holds what the client was last told; it may be behind only if unreported is set.
	reported   map[string]string
	unreported bool
}

// Roles decides which roles a connection may take on.
type Roles interface {
	// Become checks a value for role, or for session_authorization if forSession is set.
	Become(name string, forSession bool) (access.RoleID, error)
}

// value is a checked value: text is how it is shown, and the rest is its meaning.
type value struct {
	text   string
	number int64
	zone   *time.Location
	// domain is nil for a string.
	domain *domain
}

// outcome gives a setting's value after each way in which the transaction can end.
type outcome struct{ committed, aborted value }

// New returns the settings of a new connection. The start-up values become those that RESET restores.
func New(user string, startup map[string]string, roles Roles) (*Values, error) {
	v := &Values{
		roles:      roles,
		current:    map[string]value{sessionAuthorization: {text: user}},
		pending:    map[string]outcome{},
		reported:   map[string]string{},
		unreported: true,
	}
	for _, d := range definitions {
		if d.apply != nil {
			d.apply(v, d.initial)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(startup)) {
		if err := v.SetText(name, startup[name], false); err != nil {
			return nil, err
		}
	}
	v.EndTransaction(true)
	v.initial = maps.Clone(v.current)
	return v, nil
}

// Set runs SET with its list of arguments.
func (v *Values) Set(name string, values []string, local bool) error {
	d := byKey[strings.ToLower(name)]
	if len(values) > 1 && (d == nil || !d.list) {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "SET %s takes only one argument", name)
	}
	if d != nil && d.identifiers {
		values = quoteIdentifiers(values)
	}
	return v.SetText(name, strings.Join(values, ", "), local)
}

// SetText sets a value written as SHOW would display it.
func (v *Values) SetText(name, text string, local bool) error {
	key := strings.ToLower(name)
	d, err := writable(key, name)
	if err != nil {
		return err
	}
	checked, err := d.parse(d.name, text)
	if err != nil {
		return err
	}
	if d.identity && (key == sessionAuthorization || checked != d.initial) {
		role, err := v.roles.Become(checked.text, key == sessionAuthorization)
		if checked.number = int64(role); err != nil {
			return err
		}
	}
	v.change(key, checked, local)
	return nil
}

// Reset restores the value that the connection began with.
func (v *Values) Reset(name string, local bool) error {
	key := strings.ToLower(name)
	if _, err := writable(key, name); err != nil {
		return err
	}
	v.change(key, valueIn(v.initial, key), local)
	return nil
}

// ResetAll resets every setting but the roles.
func (v *Values) ResetAll() {
	for key := range v.current {
		if d := byKey[key]; d == nil || !d.identity && d.parse != nil {
			v.change(key, valueIn(v.initial, key), false)
		}
	}
}

// ShowServer sets max_connections and ssl.
func (v *Values) ShowServer(maxConnections int, offersTLS bool) {
	v.store("max_connections", value{text: strconv.Itoa(maxConnections)})
	if offersTLS {
		v.store("ssl", on)
	}
}

// ShowSuperuser sets is_superuser.
func (v *Values) ShowSuperuser(is bool) {
	if shown := map[bool]value{true: {text: on.text}, false: off}[is]; v.get("is_superuser") != shown {
		v.store("is_superuser", shown)
	}
}

// Show returns a setting's name as PostgreSQL spells it, and its value.
func (v *Values) Show(name string) (canonicalName, text string, err error) {
	key := strings.ToLower(name)
	if d := byKey[key]; d != nil {
		return d.name, v.get(key).text, nil
	}
	if custom, ok := v.current[key]; ok {
		return key, custom.text, nil
	}
	return "", "", unrecognized(name)
}

// All returns the name, value and description of every setting but the custom ones, ordered by name.
func (v *Values) All() [][3]string {
	rows := make([][3]string, 0, len(byKey))
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		if d := byKey[key]; !d.identity {
			rows = append(rows, [3]string{d.name, v.get(key).text, d.description})
		}
	}
	return rows
}

// EndTransaction undoes SET LOCAL, and SET too unless the transaction committed.
func (v *Values) EndTransaction(committed bool) {
	if len(v.pending) == 0 {
		return
	}
	for key, after := range v.pending {
		if committed {
			v.store(key, after.committed)
		} else {
			v.store(key, after.aborted)
		}
	}
	clear(v.pending)
}

// Mark is the settings at a savepoint.
type Mark struct {
	current map[string]value
	pending map[string]outcome
}

// Mark returns the present state.
func (v *Values) Mark() Mark { return Mark{maps.Clone(v.current), maps.Clone(v.pending)} }

// RollbackTo undoes the changes since a mark of the same transaction.
func (v *Values) RollbackTo(m Mark) {
	for key := range v.pending {
		if before := valueIn(m.current, key); before != v.get(key) {
			v.store(key, before)
		}
	}
	v.pending = maps.Clone(m.pending)
}

// Report sends the reported parameters that changed since the last call, or all of them the first time.
func (v *Values) Report(send func(name, value string)) {
	if !v.unreported {
		return
	}
	v.unreported = false
	for _, d := range definitions {
		if !d.reported {
			continue
		}
		text := v.get(strings.ToLower(d.name)).text
		if last, ok := v.reported[d.name]; !ok || last != text {
			v.reported[d.name] = text
			send(d.name, text)
		}
	}
}

// Allows reports whether client_min_messages lets a message of the severity through.
func (v *Values) Allows(severity string) bool {
	if strings.EqualFold(severity, "debug") {
		severity = "debug1"
	}
	level := slices.IndexFunc(messageLevels, func(l string) bool { return strings.EqualFold(l, severity) })
	return level < 0 || int64(level) >= v.minimumLevel || messageLevels[level] == "info"
}

func (v *Values) get(key string) value { return valueIn(v.current, key) }

func (v *Values) change(key string, to value, local bool) {
	if key == sessionAuthorization {
		v.change("role", byKey["role"].initial, local)
	}
	after, ok := v.pending[key]
	if !ok {
		after = outcome{committed: v.get(key), aborted: v.get(key)}
	}
	if !local {
		after.committed = to
	}
	v.pending[key] = after
	v.store(key, to)
}

func (v *Values) store(key string, to value) {
	v.current[key] = to
	if d := byKey[key]; d != nil {
		v.unreported = v.unreported || d.reported
		if d.apply != nil {
			d.apply(v, to)
		}
	}
}

// valueIn falls back on the default, which for a custom setting is the empty string.
func valueIn(departures map[string]value, key string) value {
	if found, ok := departures[key]; ok {
		return found
	}
	if d := byKey[key]; d != nil {
		return d.initial
	}
	return value{}
}

// writable finds the definition of a setting that a client may change.
func writable(key, name string) (*definition, error) {
	d := byKey[key]
	switch {
	case d != nil && d.parse == nil:
		return nil, sqlstate.Errorf(sqlstate.CantChangeRuntimeParam, `parameter "%s" cannot be changed`, d.name)
	case d != nil:
		return d, nil
	case !strings.Contains(key, "."):
		return nil, unrecognized(name)
	case !customName.MatchString(key):
		return nil, invalidName(name).WithDetail("Custom parameter names must be two or more simple identifiers separated by dots.")
	case strings.HasPrefix(key, "anker."):
		return nil, invalidName(name).WithDetail(`"anker" is a reserved prefix.`)
	}
	return &definition{name: key, parse: anyText}, nil
}

func unrecognized(name string) error {
	return sqlstate.Errorf(sqlstate.UndefinedObject, `unrecognized configuration parameter "%s"`, name)
}

func invalidName(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidName, `invalid configuration parameter name "%s"`, name)
}
