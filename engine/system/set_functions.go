package system

import (
	"slices"
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

// setFunction defines a function whose rows depend on its arguments alone. Its columns are written name:type.
func setFunction(name string, args []types.Type, columns string, rows func(a arguments) [][]any) *builtin.Function {
	f := &builtin.Function{Name: name, Args: args, Volatility: builtin.Stable}
	var names []string
	var fields []types.Type
	for _, spec := range strings.Fields(columns) {
		column, typeName, _ := strings.Cut(spec, ":")
		names, fields = append(names, column), append(fields, typeNamed(typeName))
		f.Columns = append(f.Columns, builtin.Column{Name: column, Type: typeNamed(typeName)})
	}
	if f.Result = fields[0]; len(fields) > 1 {
		f.Result = types.RecordOf(names, fields)
	}
	f.Rows = func(_ *builtin.Env, args []types.Value, emit func(row []types.Value) error) error {
		for _, row := range rows(args) {
			values := make([]types.Value, len(row))
			for i, field := range row {
				values[i] = valueOf(fields[i], field)
			}
			if err := emit(values); err != nil {
				return err
			}
		}
		return nil
	}
	return f
}

func setFunctions() []*builtin.Function {
	return []*builtin.Function{
		setFunction("pg_options_to_table", typesNamed("_text"), "option_name:text option_value:text", func(a arguments) (rows [][]any) {
			for _, option := range types.ArrayValues(a[0]) {
				name, value, hasValue := strings.Cut(option.Bytes, "=")
				rows = append(rows, []any{name, when(hasValue, value)})
			}
			return rows
		}),
		// No table is partitioned.
		setFunction("pg_partition_ancestors", typesNamed("regclass"), "relid:regclass", func(arguments) [][]any { return nil }),
		setFunction("pg_get_keywords", nil, "word:text catcode:char barelabel:bool catdesc:text baredesc:text", func(arguments) [][]any { return keywordRows() }),
		{
			Name: "_pg_expandarray", Args: []types.Type{types.Of(types.AnyArray)}, Result: types.Of(types.Record), Rows: expandArray,
			Columns: []builtin.Column{{Name: "x", Type: types.Of(types.AnyElement)}, {Name: "n", Type: types.Of(types.Int4)}},
			Instantiate: func(f *builtin.Function) error {
				f.Result = types.RecordOf([]string{"x", "n"}, []types.Type{f.Columns[0].Type, f.Columns[1].Type})
				return nil
			},
		},
	}
}

func expandArray(_ *builtin.Env, args []types.Value, emit func(row []types.Value) error) error {
	for i, v := range types.ArrayValues(args[0]) {
		if err := emit([]types.Value{v, types.NewWord(int64(i + 1))}); err != nil {
			return err
		}
	}
	return nil
}

var keywordCategories = map[pg.KeywordKind][2]string{
	pg.KeywordKind_UNRESERVED_KEYWORD:     {"U", "unreserved"},
	pg.KeywordKind_COL_NAME_KEYWORD:       {"C", "unreserved (cannot be function or type name)"},
	pg.KeywordKind_TYPE_FUNC_NAME_KEYWORD: {"T", "reserved (can be function or type name)"},
	pg.KeywordKind_RESERVED_KEYWORD:       {"R", "reserved"},
}

// keywordRows asks the parser which of its tokens are keywords.
var keywordRows = sync.OnceValue(func() (rows [][]any) {
	var words []string
	for token := range pg.Token_value {
		words = append(words, strings.ToLower(strings.TrimSuffix(token, "_P")))
	}
	slices.Sort(words)
	for _, word := range slices.Compact(words) {
		scanned, err := pg.Scan(word)
		if err != nil || len(scanned.Tokens) != 1 {
			continue
		}
		if category, ok := keywordCategories[scanned.Tokens[0].KeywordKind]; ok {
			tree, err := pg.Parse("SELECT 1 " + word)
			bare := err == nil && tree.Stmts[0].Stmt.GetSelectStmt().TargetList[0].GetResTarget().Name == word
			rows = append(rows, []any{word, category[0], bare, category[1], either(bare, "can be bare label", "requires AS")})
		}
	}
	return rows
})
