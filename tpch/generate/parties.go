package generate

import "ankerdb/tpch/schema"

var regions = []string{"AFRICA", "AMERICA", "ASIA", "EUROPE", "MIDDLE EAST"}

var nations = []struct {
	name   string
	region int64
}{
	{"ALGERIA", 0}, {"ARGENTINA", 1}, {"BRAZIL", 1}, {"CANADA", 1}, {"EGYPT", 4},
	{"ETHIOPIA", 0}, {"FRANCE", 3}, {"GERMANY", 3}, {"INDIA", 2}, {"INDONESIA", 2},
	{"IRAN", 4}, {"IRAQ", 4}, {"JAPAN", 2}, {"JORDAN", 4}, {"KENYA", 0},
	{"MOROCCO", 0}, {"MOZAMBIQUE", 0}, {"PERU", 1}, {"CHINA", 2}, {"ROMANIA", 3},
	{"SAUDI ARABIA", 4}, {"VIETNAM", 2}, {"RUSSIA", 3}, {"UNITED KINGDOM", 3}, {"UNITED STATES", 1},
}

func writeRegion(out *rowWriter, number int64) {
	r, key := newRandom(regionStream, number), number-1
	out.integer(key)
	out.string(regions[key])
	out.comment(&r, 31, 115)
	out.endRow()
}

func writeNation(out *rowWriter, number int64) {
	r, key := newRandom(nationStream, number), number-1
	out.integer(key)
	out.string(nations[key].name)
	out.integer(nations[key].region)
	out.comment(&r, 31, 114)
	out.endRow()
}

// writeAccount writes the six columns that suppliers and customers both begin with.
func writeAccount(out *rowWriter, r *random, prefix string, key int64) {
	nation := int64(r.index(len(nations)))
	out.integer(key)
	out.numbered(prefix, key)
	out.address(r)
	out.integer(nation)
	out.phone(r, nation)
	out.decimal(r.between(-999_99, 9999_99))
}

func writeCustomer(out *rowWriter, key int64) {
	r := newRandom(customerStream, key)
	writeAccount(out, &r, "Customer#", key)
	out.string(r.pick(schema.Segments))
	out.comment(&r, 29, 116)
	out.endRow()
}

func (g *Generator) writeSupplier(out *rowWriter, key int64) {
	r := newRandom(supplierStream, key)
	writeAccount(out, &r, "Supplier#", key)
	start := len(out.text)
	out.comment(&r, 25, 100)
	if verdict := g.verdict(key); verdict != "" {
		const subject = "Customer "
		comment := out.text[start : len(out.text)-1]
		rest := comment[r.index(len(comment)-len(subject)-len(verdict)+1):]
		rest = rest[copy(rest, subject):]
		copy(rest[r.index(len(rest)-len(verdict)+1):], verdict)
	}
	out.endRow()
}

// verdict returns the word that follows "Customer" in a supplier's comment, if any. Each of g.reviewed
// equal ranges of suppliers has one of each kind, which makes their numbers exact.
func (g *Generator) verdict(key int64) string {
	width := g.suppliers / g.reviewed
	group, place := (key-1)/width, (key-1)%width
	if group >= g.reviewed {
		return ""
	}
	r := newRandom(reviewStream, group)
	complaints := r.between(0, width-1)
	switch place {
	case complaints:
		return "Complaints"
	case (complaints + r.between(1, width-1)) % width:
		return "Recommends"
	}
	return ""
}
