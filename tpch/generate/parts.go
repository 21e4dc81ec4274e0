package generate

import (
	"slices"
	"strings"

	"ankerdb/tpch/schema"
)

var colors = strings.Fields(`almond antique aquamarine azure beige bisque black blanched blue blush brown
	burlywood burnished chartreuse chiffon chocolate coral cornflower cornsilk cream cyan dark deep dim dodger
	drab firebrick floral forest frosted gainsboro ghost goldenrod green grey honeydew hot indian ivory khaki
	lace lavender lawn lemon light lime linen magenta maroon medium metallic midnight mint misty moccasin
	navajo navy olive orange orchid pale papaya peach peru pink plum powder puff purple red rose rosy royal
	saddle salmon sandy seashell sienna sky slate smoke snow spring steel tan thistle tomato turquoise violet
	wheat white yellow`)

func writePart(out *rowWriter, key int64) {
	r := newRandom(partStream, key)
	name := make([]string, 0, 5)
	for len(name) < cap(name) {
		if color := r.pick(colors); !slices.Contains(name, color) {
			name = append(name, color)
		}
	}
	brand := r.index(len(schema.Brands))
	out.integer(key)
	out.string(strings.Join(name, " "))
	out.string(schema.Manufacturers[brand/5])
	out.string(schema.Brands[brand])
	out.string(r.pick(schema.PartTypes))
	out.integer(r.between(1, 50))
	out.string(r.pick(schema.Containers))
	out.decimal(retailPrice(key))
	out.comment(&r, 5, 22)
	out.endRow()
}

// retailPrice is in cents.
func retailPrice(part int64) int64 { return 90_000 + part/10%20_001 + 100*(part%1000) }

func (g *Generator) writePartSuppliers(out *rowWriter, part int64) {
	r := newRandom(partSupplierStream, part)
	for i := range int64(suppliersPerPart) {
		out.integer(part)
		out.integer(g.supplierOf(part, i))
		out.integer(r.between(1, 9999))
		out.decimal(r.between(1_00, 1000_00))
		out.comment(&r, 49, 198)
		out.endRow()
	}
}

// supplierOf returns the i-th of a part's four suppliers. With fewer than about 230 suppliers the
// specification's stride can come round to the same one twice; the next stride that does not is used then.
func (g *Generator) supplierOf(part, i int64) int64 {
	stride := g.suppliers/suppliersPerPart + (part-1)/g.suppliers
	for 2*stride%g.suppliers == 0 || 3*stride%g.suppliers == 0 {
		stride++
	}
	return (part+i*stride)%g.suppliers + 1
}
