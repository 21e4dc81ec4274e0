package types

import (
	"bytes"
	"runtime"

	"ankerdb/sqlstate"
)

// CanUnpack reports whether bytes from outside are long enough for Unpack.
func (t Type) CanUnpack(packed string) bool {
	return t.ID != Numeric || packed == "" || len(packed) >= numericHeader || len(packed) > 1 && packed[0] >= packedWord
}

// IsPacked reports whether bytes from outside are the stored form of some value. It is thorough and slow.
func (t Type) IsPacked(packed string) (ok bool) {
	if t.IsString() {
		return CheckUTF8(packed) == nil
	}
	// The readers of stored forms trust them, so a malformed one shows as an index out of range.
	defer func() {
		if cause := recover(); cause != nil {
			if _, malformed := cause.(runtime.Error); !malformed {
				panic(cause)
			}
		}
	}()
	v := t.Unpack(packed)
	if t.IsArray() && packed != "" {
		if count, err := CountElements(ArrayDimensions(v)); err != nil || count > len(packed) || count > 0 && ID(packed[0]) != t.Element().ID {
			return false
		}
	}
	back, err := ParseBinary(t.Unmodified(), AppendBinary(nil, t, v))
	if err != nil {
		return sqlstate.Is(err, sqlstate.FeatureNotSupported)
	}
	return t.IsReg() || t.Element().IsReg() || bytes.Equal(AppendText(nil, t, v, nil), AppendText(nil, t, back, nil))
}
