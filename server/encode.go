package server

import (
	"encoding/binary"
	"strings"
	"time"

	"github.com/jackc/pgproto3/v2"

	"ankerdb/engine"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The messages of every round trip are encoded here, without allocation. pgproto3 encodes the others.

// Messages without a body.
const (
	parseComplete   = "1\x00\x00\x00\x04"
	bindComplete    = "2\x00\x00\x00\x04"
	closeComplete   = "3\x00\x00\x00\x04"
	noData          = "n\x00\x00\x00\x04"
	portalSuspended = "s\x00\x00\x00\x04"
	emptyQuery      = "I\x00\x00\x00\x04"
	copyDone        = "c\x00\x00\x00\x04"
)

var wire = binary.BigEndian

func beginMessage(dst []byte, kind byte) (extended []byte, start int) {
	return append(dst, kind, 0, 0, 0, 0), len(dst)
}

func endMessage(dst []byte, start int) []byte {
	wire.PutUint32(dst[start+1:], uint32(len(dst)-start-1))
	return dst
}

// messageSize returns the size of the first of some encoded messages.
func messageSize(messages []byte) int { return 1 + int(wire.Uint32(messages[1:])) }

func appendReadyForQuery(dst []byte, status byte) []byte { return append(dst, 'Z', 0, 0, 0, 5, status) }

func appendCommandComplete(dst []byte, tag engine.Tag) []byte {
	dst, start := beginMessage(dst, 'C')
	return endMessage(append(tag.Append(dst), 0), start)
}

func appendRowDescription(dst []byte, fields []plan.Field, f formats) []byte {
	dst, start := beginMessage(dst, 'T')
	dst = wire.AppendUint16(dst, uint16(len(fields)))
	for i, field := range fields {
		dst = append(append(dst, field.Name...), 0)
		dst = wire.AppendUint16(wire.AppendUint32(dst, field.Table), uint16(field.Attribute))
		dst = wire.AppendUint32(dst, field.Type.OID())
		dst = wire.AppendUint16(dst, uint16(field.Type.WireSize()))
		dst = wire.AppendUint32(dst, uint32(field.Type.Modifier()))
		if dst = append(dst, 0, 0); f.isBinary(i) {
			dst[len(dst)-1] = 1
		}
	}
	return endMessage(dst, start)
}

func appendDataRow(dst []byte, values []types.Value, fields []plan.Field, f formats, zone *time.Location) []byte {
	dst, start := beginMessage(dst, 'D')
	dst = wire.AppendUint16(dst, uint16(len(fields)))
	for i := range fields {
		if dst = append(dst, 0xff, 0xff, 0xff, 0xff); values[i].Null {
			continue
		}
		at := len(dst)
		if f.isBinary(i) {
			dst = types.AppendBinary(dst, fields[i].Type, values[i])
		} else {
			dst = types.AppendText(dst, fields[i].Type, values[i], zone)
		}
		wire.PutUint32(dst[at-4:], uint32(len(dst)-at))
	}
	return endMessage(dst, start)
}

func errorResponse(severity string, e *sqlstate.Error) *pgproto3.ErrorResponse {
	return &pgproto3.ErrorResponse{
		Severity:            severity,
		SeverityUnlocalized: severity,
		Code:                string(e.Code),
		Message:             wireText(e.Message),
		Detail:              wireText(e.Detail),
		Hint:                wireText(e.Hint),
		Where:               wireText(e.Where),
		Position:            int32(e.Position),
		TableName:           wireText(e.Table),
		ColumnName:          wireText(e.Column),
		ConstraintName:      wireText(e.Constraint),
	}
}

// wireText keeps a client's bytes that an error quotes from ending the field or breaking its encoding.
func wireText(s string) string {
	const maxLength = 1 << 20
	return strings.ToValidUTF8(strings.ReplaceAll(s[:min(len(s), maxLength)], "\x00", "?"), "?")
}
