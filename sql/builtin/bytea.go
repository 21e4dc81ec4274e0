package builtin

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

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
		define("btrim", bytea, onBytes(trimming(strings.Trim), true), bytea, bytea),
		define("ltrim", bytea, onBytes(trimming(strings.TrimLeft), true), bytea, bytea),
		define("rtrim", bytea, onBytes(trimming(strings.TrimRight), true), bytea, bytea),
		define("overlay", bytea, onBytes(overlay, true), bytea, bytea, int4),
		define("overlay", bytea, onBytes(overlay, true), bytea, bytea, int4, int4),
		define("like_escape", bytea, onBytes(binary(likeEscape), true), bytea, bytea),
		define("~~", boolean, onBytes(like, false), bytea, bytea),
		define("!~~", boolean, negated(onBytes(like, false)), bytea, bytea),
		define("bit_count", int8, total(countOnes), bytea),
		define("gen_random_uuid", types.UUID, randomUUID).volatile(),
	)
	for _, name := range []string{"substring", "substr"} {
		Register(define(name, bytea, byteRange, bytea, int4), define(name, bytea, byteRange, bytea, int4, int4))
	}
}

// onBytes runs a function of text with each byte as a character.
func onBytes(f evalFunc, givesBytes bool) evalFunc {
	return func(env *Env, args []value) (_ value, err error) {
		args = slices.Clone(args)
		for i := range args {
			if args[i].Bytes, err = charmap.ISO8859_1.NewDecoder().String(args[i].Bytes); err != nil {
				return types.Null, err
			}
		}
		result, err := f(env, args)
		if err == nil && givesBytes {
			result.Bytes, err = charmap.ISO8859_1.NewEncoder().String(result.Bytes)
		}
		return result, err
	}
}

func countOnes(v value) (count value) {
	for i := range len(v.Bytes) {
		count.Word += int64(bits.OnesCount8(v.Bytes[i]))
	}
	return count
}

func byteRange(_ *Env, args []value) (value, error) {
	s, start, count := args[0].Bytes, args[1].Word-1, optional(args, 2, types.NewWord(1<<40)).Word
	if count < 0 {
		return types.Null, negativeSubstring()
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

const base64Symbols = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/="

func decodeBytes(v, format value) (value, error) {
	switch strings.ToLower(format.Bytes) {
	case "hex":
		return types.DecodeHex(v.Bytes)
	case "escape":
		return types.DecodeEscapes(v.Bytes)
	case "base64":
		symbols := strings.Join(strings.Fields(v.Bytes), "")
		if rest := strings.TrimLeft(symbols, base64Symbols); rest != "" {
			return types.Null, invalidParameter(`invalid symbol "%s" found while decoding base64 sequence`, head(rest, 1))
		}
		data, err := base64.StdEncoding.DecodeString(symbols)
		if err != nil {
			return types.Null, invalidParameter("invalid base64 end sequence")
		}
		return value{Bytes: string(data)}, nil
	}
	return types.Null, invalidParameter(`unrecognized encoding: "%s"`, format.Bytes)
}

func randomUUID(*Env, []value) (value, error) {
	var id [16]byte
	_, err := rand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, variant 1
	return value{Bytes: string(id[:])}, err
}
