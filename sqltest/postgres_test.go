package sqltest

import (
	"testing"

	"ankerdb/pgtest"
)

// startPostgres runs an empty PostgreSQL on loopback until the test ends, and returns its DSN.
func startPostgres(t *testing.T) string {
	t.Helper()
	return pgtest.Start(t).DSN("postgres")
}
