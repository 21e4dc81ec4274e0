// Package exchange tests that AnKerDB and DuckDB read each other's files. It is in this module because the server must not link DuckDB.
package exchange
