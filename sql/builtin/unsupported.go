package builtin

import (
	"slices"
	"strings"
)

// PostgreSQL's functions that are missing here, so that calling one is not reported as a misspelling.
var (
	unsupportedFamilies = strings.Fields(`array_ json_ jsonb_ pg_ regexp_ txid_ has_ xml ts_ lo_ inet_ enum_ range_`)

	unsupportedFunctions = strings.Fields(`acosd asind atan2d atand cardinality col_description convert convert_from
		convert_to cosd cotd cume_dist current_query current_schemas current_time currval decode dense_rank encode
		first_value format_type gen_random_uuid generate_series generate_subscripts get_bit get_byte is_normalized lag
		last_value lastval lead localtime make_time nextval normalize nth_value ntile obj_description overlaps
		parse_ident percent_rank plainto_tsquery rank row_number set_bit set_byte set_config setseed setval
		sha224 sha256 sha384 sha512 sind string_to_array string_to_table tand to_ascii to_number
		to_regclass to_regtype to_tsquery to_tsvector unistr unnest`)

	unsupportedAggregates = strings.Fields(`range_agg range_intersect_agg xmlagg`)
)

func isUnsupportedFunction(name string) bool {
	return slices.Contains(unsupportedFunctions, name) ||
		slices.ContainsFunc(unsupportedFamilies, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}
