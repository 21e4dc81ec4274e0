package builtin

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

func init() {
	const bytea = types.Bytea
	Register(
		define("||", bytea, binary(concatenate), bytea, bytea),
		define("length", int4, byteLength(1), bytea),
		define("octet_length", int4, byteLength(1), bytea),
		define("bit_length", int4, byteLength(8), bytea),
		define("position", int4, binary(func(s, part value) (value, error) {
			return types.NewWord(int64(strings.Index(s.Bytes, part.Bytes) + 1)), nil
		}), bytea, bytea),
		define("get_byte", int4, accessingBits(8), bytea, int4),
		define("get_bit", int4, accessingBits(1), bytea, int8),
		define("set_byte", bytea, accessingBits(8), bytea, int4, int4),
		define("set_bit", bytea, accessingBits(1), bytea, int8, int4),
		define("md5", text, onString(md5Hex), bytea),
		define("sha224", bytea, onString(func(s string) string { sum := sha256.Sum224([]byte(s)); return string(sum[:]) }), bytea),
		define("sha256", bytea, onString(func(s string) string { sum := sha256.Sum256([]byte(s)); return string(sum[:]) }), bytea),
		define("sha384", bytea, onString(func(s string) string { sum := sha512.Sum384([]byte(s)); return string(sum[:]) }), bytea),
		define("sha512", bytea, onString(func(s string) string { sum := sha512.Sum512([]byte(s)); return string(sum[:]) }), bytea),
		define("encode", text, binary(encodeBytes), bytea, text),
		define("decode", bytea, binary(decodeBytes), text, text),
		define("convert_from", text, binary(convertEncoding), bytea, types.Name).stable(),
		define("convert_to", bytea, binary(convertEncoding), text, types.Name).stable(),
		define("gen_random_uuid", types.UUID, randomUUID).volatile(),
	)
	for _, name := range []string{"substring", "substr"} {
		Register(define(name, bytea, byteRange, bytea, int4), define(name, bytea, byteRange, bytea, int4, int4))
	}
}

func byteRange(_ *Env, args []value) (value, error) {
	s, start, count := args[0].Bytes, args[1].Word-1, optional(args, 2, types.NewWord(1<<40)).Word
	if count < 0 {
		return types.Null, sqlstate.Errorf(sqlstate.SubstringError, "negative substring length not allowed")
	}
	clip := func(n int64) int64 { return min(max(n, 0), int64(len(s))) }
	return value{Bytes: s[clip(start):clip(start+count)]}, nil
}

// accessingBits reads a bit or a byte, or replaces it if there is a third argument.
func accessingBits(width int64) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		s, n := args[0].Bytes, args[1].Word
		if count := int64(len(s)) * 8 / width; n < 0 || n >= count {
			return types.Null, subscriptError("index %d out of valid range, 0..%d", n, count-1)
		}
		at, shift, mask := n*width/8, n*width%8, byte(int64(1)<<width-1)
		if len(args) == 2 {
			return types.NewWord(int64(s[at] >> shift & mask)), nil
		}
		if width == 1 && args[2].Word>>1 != 0 {
			return types.Null, invalidParameter("new bit must be 0 or 1")
		}
		data := []byte(s)
		data[at] = data[at]&^(mask<<shift) | byte(args[2].Word)<<shift
		return value{Bytes: string(data)}, nil
	}
}

func encodeBytes(v, format value) (value, error) {
	const bytesPerLine = 57
	var out []byte
	switch data := []byte(v.Bytes); strings.ToLower(format.Bytes) {
	case "hex":
		out = hex.AppendEncode(nil, data)
	case "base64":
		for ; len(data) >= bytesPerLine; data = data[bytesPerLine:] {
			out = append(base64.StdEncoding.AppendEncode(out, data[:bytesPerLine]), '\n')
		}
		out = base64.StdEncoding.AppendEncode(out, data)
	case "escape":
		for _, c := range data {
			switch {
			case c == 0 || c >= 0x80:
				out = fmt.Appendf(out, `\%03o`, c)
			case c == '\\':
				out = append(out, c, c)
			default:
				out = append(out, c)
			}
		}
	default:
		return types.Null, invalidParameter(`unrecognized encoding: "%s"`, format.Bytes)
	}
	return types.NewString(string(out)), nil
}

func decodeBytes(v, format value) (value, error) {
	switch strings.ToLower(format.Bytes) {
	case "hex":
		return types.DecodeHex(v.Bytes)
	case "escape":
		return types.DecodeEscapes(v.Bytes)
	case "base64":
		data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(v.Bytes), ""))
		if err != nil {
			return types.Null, invalidParameter("invalid base64 end sequence")
		}
		return value{Bytes: string(data)}, nil
	}
	return types.Null, invalidParameter(`unrecognized encoding: "%s"`, format.Bytes)
}

func convertEncoding(v, encoding value) (value, error) {
	switch strings.ToLower(strings.ReplaceAll(encoding.Bytes, "-", "")) {
	case "utf8", "unicode", "sql_ascii":
		return v, types.CheckUTF8(v.Bytes)
	}
	return types.Null, sqlstate.Unsupported(`encoding "%s"`, encoding.Bytes)
}

func randomUUID(*Env, []value) (value, error) {
	var id [16]byte
	_, err := rand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, variant 1
	return value{Bytes: string(id[:])}, err
}
