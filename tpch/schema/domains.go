package schema

// The value lists of clause 4.2.2.13, shared by the generator and the mixed workload's parameters.
var (
	Segments     = []string{"AUTOMOBILE", "BUILDING", "FURNITURE", "MACHINERY", "HOUSEHOLD"}
	Priorities   = []string{"1-URGENT", "2-HIGH", "3-MEDIUM", "4-NOT SPECIFIED", "5-LOW"}
	Instructions = []string{"DELIVER IN PERSON", "COLLECT COD", "NONE", "TAKE BACK RETURN"}
	ShipModes    = []string{"REG AIR", "AIR", "RAIL", "SHIP", "TRUCK", "MAIL", "FOB"}

	Containers = combine(" ",
		[]string{"SM", "LG", "MED", "JUMBO", "WRAP"},
		[]string{"CASE", "BOX", "BAG", "JAR", "PKG", "PACK", "CAN", "DRUM"})
	PartTypes = combine(" ",
		[]string{"STANDARD", "SMALL", "MEDIUM", "LARGE", "ECONOMY", "PROMO"},
		combine(" ",
			[]string{"ANODIZED", "BURNISHED", "PLATED", "POLISHED", "BRUSHED"},
			[]string{"TIN", "NICKEL", "BRASS", "STEEL", "COPPER"}))

	// Brands has five brands for each of Manufacturers, in the same order.
	Brands        = combine("#", []string{"Brand"}, combine("", oneToFive, oneToFive))
	Manufacturers = combine("#", []string{"Manufacturer"}, oneToFive)

	oneToFive = []string{"1", "2", "3", "4", "5"}
)

func combine(separator string, firsts, seconds []string) []string {
	var all []string
	for _, first := range firsts {
		for _, second := range seconds {
			all = append(all, first+separator+second)
		}
	}
	return all
}
