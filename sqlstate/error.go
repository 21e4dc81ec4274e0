// Package sqlstate defines the errors that reach clients. Each carries a PostgreSQL
// SQLSTATE, so codes and their meanings are part of the public surface.
package sqlstate

import (
	"errors"
	"fmt"
)

// Code is a five-character SQLSTATE.
type Code string

// Error is a failure or a notice as a client sees it.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Where gives the context, such as the line of a COPY.
	Where string
	// Position counts characters of the query text from 1; 0 means none.
	Position                  int
	Table, Column, Constraint string
}

func (e *Error) Error() string { return e.Message }

// Errorf makes an error with a formatted message.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported reports a feature by name, as in Unsupported("CREATE TRIGGER").
func Unsupported(format string, args ...any) *Error {
	return Errorf(FeatureNotSupported, format+" is not supported", args...)
}

// WithDetail sets the detail, which is one or more sentences.
func (e *Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, args...)
	return e
}

// WithHint sets the hint, which is one or more sentences.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// From returns the client's form of err. An error without a code is an internal one.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: InternalError, Message: err.Error()}
}

// Is reports whether err carries the code.
func Is(err error, code Code) bool { return err != nil && From(err).Code == code }

// Retryable reports whether running the whole transaction again may succeed.
func Retryable(err error) bool { return Is(err, SerializationFailure) || Is(err, DeadlockDetected) }
