package generate

import (
	"strconv"
	"sync"
	"time"
)

// Dates are days since the specification's STARTDATE, 1992-01-01.
const (
	currentDate = 1263 // 1995-06-17
	endDate     = 2556 // 1998-12-31
)

var dateTexts = sync.OnceValue(func() []string {
	texts := make([]string, endDate+1)
	for day := range texts {
		texts[day] = time.Date(1992, time.January, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	return texts
})

// rowWriter appends fields, each followed by a tab. No generated value holds a character that COPY escapes.
type rowWriter struct {
	text  []byte
	pool  string
	dates []string
}

func (w *rowWriter) endField() { w.text = append(w.text, '\t') }

func (w *rowWriter) endRow() { w.text[len(w.text)-1] = '\n' }

func (w *rowWriter) string(value string) {
	w.text = append(w.text, value...)
	w.endField()
}

func (w *rowWriter) integer(value int64) {
	w.text = strconv.AppendInt(w.text, value, 10)
	w.endField()
}

func (w *rowWriter) decimal(hundredths int64) {
	if hundredths < 0 {
		w.text, hundredths = append(w.text, '-'), -hundredths
	}
	w.text = strconv.AppendInt(w.text, hundredths/100, 10)
	w.text = append(w.text, '.', byte('0'+hundredths/10%10), byte('0'+hundredths%10), '\t')
}

func (w *rowWriter) date(day int64) { w.string(w.dates[day]) }

// numbered writes a name such as Clerk#000000042.
func (w *rowWriter) numbered(prefix string, number int64) {
	w.text = append(w.text, prefix...)
	for limit := int64(100_000_000); limit > number; limit /= 10 {
		w.text = append(w.text, '0')
	}
	w.integer(number)
}

// comment writes a random piece of the text pool (clause 4.2.2.10).
func (w *rowWriter) comment(r *random, shortest, longest int64) {
	length := r.between(shortest, longest)
	offset := r.between(0, int64(len(w.pool))-length)
	w.string(w.pool[offset : offset+length])
}

// address writes 10 to 40 characters from an alphabet of 64 (clause 4.2.2.7).
func (w *rowWriter) address(r *random) {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789, "
	for range r.between(10, 40) {
		w.text = append(w.text, alphabet[r.index(len(alphabet))])
	}
	w.endField()
}

// phone writes a number whose country code is the nation's key plus 10 (clause 4.2.2.9).
func (w *rowWriter) phone(r *random, nation int64) {
	for _, group := range [...]int64{nation + 10, r.between(100, 999), r.between(100, 999)} {
		w.text = append(strconv.AppendInt(w.text, group, 10), '-')
	}
	w.integer(r.between(1000, 9999))
}
