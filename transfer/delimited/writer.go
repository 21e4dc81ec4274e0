package delimited

import (
	"bytes"

	"ankerdb/transfer/spelling"
)

// AppendRow writes a row as in RFC 4180, but ends it with LF. NULL, which is nil, is the only field left empty.
// A text that a reader might trim, or take for NULL or for the end of the data, is in quotes.
func AppendRow(out []byte, row [][]byte, delimiter byte) []byte {
	for i, field := range row {
		if i > 0 {
			out = append(out, delimiter)
		}
		if field == nil || !needsQuotes(field, delimiter) {
			out = append(out, field...)
			continue
		}
		out = append(out, '"')
		for part := range bytes.SplitAfterSeq(field, []byte{'"'}) {
			if out = append(out, part...); bytes.HasSuffix(part, []byte{'"'}) {
				out = append(out, '"')
			}
		}
		out = append(out, '"')
	}
	return append(out, '\n')
}

func needsQuotes(field []byte, delimiter byte) bool {
	for _, c := range field {
		if c == delimiter || c == '"' || c < ' ' {
			return true
		}
	}
	return len(field) == 0 || field[0] == '\\' || field[0] == '`' || len(spelling.Trim(field)) < len(field)
}
