// Package sqltest holds only tests: those that drive a whole server through the wire.
//
// Each file in testdata is a script for one connection to an empty database. Blank lines part its cases:
//
//	select 1 as one
//	----
//	one:int4
//	1
//	SELECT 1
//
// A failure is written "ERROR 22012". Rows are compared sorted unless the statement has a top-level ORDER BY.
// Input for COPY follows the statement after a line "<<<<". Comments are SQL's own.
//
// Expected answers are PostgreSQL's. Write the statement alone, and let a PostgreSQL 15 with C.UTF-8 fill in the rest:
//
//	go test ./sqltest -run TestScripts/joins -record=postgres://postgres@127.0.0.1/postgres
//
// Where AnKerDB differs on purpose, write "---- ankerdb" and the answer by hand; recording skips that case.
package sqltest
