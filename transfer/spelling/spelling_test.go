package spelling

import (
	"math/big"
	"regexp"
	"testing"
	"time"
)

var plainNumber = regexp.MustCompile(`^-?\d*\.?\d+([eE][+-]?\d{1,3})?$`)

// FuzzNumber compares plain spellings with exact fractions. The others must come out as a plain one.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "-0.005", ".5e-2", "999.995", "12e3", "0.0e5", "0.06", "($1,234.50)", "1 234 €", "１２", "5-", "(", "-$"} {
		f.Add(seed, uint8(2))
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, scale uint8) {
		var n Number
		isPlain := plainNumber.MatchString(text)
		if !n.Read([]byte(text), '.') {
			if isPlain {
				t.Fatalf("%q is refused", text)
			}
			return
		}
		value := func() *big.Rat {
			r, ok := new(big.Rat).SetString(string(n.Append(nil)))
			if !ok {
				t.Fatalf("%q comes out as %q", text, n.Append(nil))
			}
			return r
		}
		got := value()
		if want, _ := new(big.Rat).SetString(text); isPlain && got.Cmp(want) != 0 {
			t.Fatalf("%q is read as %s", text, got)
		}
		rounded, _ := new(big.Rat).SetString(got.FloatString(int(scale)))
		fits := n.FitsScale(int(scale))
		if n.Round(int(scale)); value().Cmp(rounded) != 0 || fits != (rounded.Cmp(got) == 0) {
			t.Fatalf("%q is rounded to %s at scale %d, where it fits: %t", text, value(), scale, fits)
		}
	})
}

// FuzzMoment writes an instant in many layouts and reads it back.
func FuzzMoment(f *testing.F) {
	for _, seconds := range []int64{0, 951782400, 1709251199, 43200, -2e9} {
		f.Add(seconds, "2024-")
	}
	layouts := map[string]Order{
		time.RFC3339: DayFirst, time.RFC1123Z: MonthFirst, "2/1/2006 15:04:05 -07:00": DayFirst, "01-02-2006 3:04:05 PM Z07:00": MonthFirst,
		"Monday, January 2, 2006 3:04:05pm -0700": YearFirst, "2006-Jan-02 15:04:05 -0700": DayFirst,
	}
	f.Fuzz(func(t *testing.T, seconds int64, noise string) {
		IsValue([]byte(noise))
		instant := time.Unix(seconds%3e10, 0).In(time.FixedZone("", -9000))
		for layout, order := range layouts {
			var m Moment
			text := instant.Format(layout)
			if !m.Read([]byte(text)) {
				t.Fatalf("%q is refused", text)
			}
			m.MoveTo(time.UTC, order)
			if got := string(m.AppendClock(append(m.Dates[order].Append(nil), ' '))); got != instant.UTC().Format(time.DateTime) {
				t.Fatalf("%q is read as %s", text, got)
			}
		}
	})
}
