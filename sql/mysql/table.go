package mysql

import (
	"math"
	"slices"
	"strings"

	my "github.com/pingcap/tidb/pkg/parser/ast"
	mytypes "github.com/pingcap/tidb/pkg/parser/mysql"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// tableParts collects what a table's declaration has beside its columns.
type tableParts struct {
	*lowerer
	name        ast.Name
	constraints []ast.Constraint
	// later holds the statements that need the table, and foreignKeys those that may need its indexes too.
	later, foreignKeys []ast.Statement
}

func (p *tableParts) afterwards() []ast.Statement { return slices.Concat(p.later, p.foreignKeys) }

func (l *lowerer) createTable(s *my.CreateTableStmt) ast.Statement {
	refuse(s.Partition != nil, "PARTITION BY")
	refuse(s.TemporaryKeyword == my.TemporaryGlobal, "GLOBAL TEMPORARY")
	create := &ast.CreateTable{Name: relationName(s.Table), IfNotExists: s.IfNotExists}
	if s.TemporaryKeyword == my.TemporaryLocal {
		create.Name.Schema = ast.TemporarySchema
	}
	p := tableParts{lowerer: l, name: create.Name}
	create.Columns = each(s.Cols, p.column)
	for _, c := range s.Constraints {
		p.constraint(c)
	}
	p.options(s.Options)
	create.Constraints = p.constraints
	switch {
	case s.Select != nil:
		refuse(len(s.Cols) > 0 || len(s.Constraints) > 0 || p.later != nil || s.OnDuplicate != my.OnDuplicateKeyHandlingError, "CREATE TABLE with both definitions and a query")
		create.As = l.query(s.Select)
		return create
	case s.ReferTable != nil:
		like := &ast.Like{Table: relationName(s.ReferTable), Defaults: true, Generated: true, Identity: true, Checks: true, Indexes: true, Comments: true}
		create.Columns = []ast.ColumnDef{{Like: like}}
	case len(s.Cols) == 0:
		panic(reject(sqlstate.InvalidTableDefinition, "a table must have at least one column"))
	}
	return &ast.Steps{Command: "CREATE TABLE", Statements: append([]ast.Statement{create}, p.afterwards()...)}
}

// options passes over those that choose a storage engine, a layout or a character set.
func (p *tableParts) options(list []*my.TableOption) {
	for _, option := range list {
		switch option.Tp {
		case my.TableOptionAutoIncrement:
			p.later = append(p.later, &ast.ChangeTable{Table: p.name, Counter: new(int64(min(option.UintValue, math.MaxInt64)))})
		case my.TableOptionComment:
			p.later = append(p.later, &ast.Comment{Object: ast.Object{Kind: ast.TableKind, Name: p.name}, Text: option.StrValue})
		case my.TableOptionTTL, my.TableOptionUnion, my.TableOptionConnection:
			panic(unsupported("a table with TTL, UNION or CONNECTION"))
		case my.TableOptionEncryption:
			refuse(strings.EqualFold(option.StrValue, "y"), "ENCRYPTION")
		}
	}
}

func hasOption(c *my.ColumnDef, kind my.ColumnOptionType) bool {
	return slices.ContainsFunc(c.Options, func(o *my.ColumnOption) bool { return o.Tp == kind })
}

func (p *tableParts) column(c *my.ColumnDef) ast.ColumnDef {
	name, t := columnName(c.Name), typeOf(c.Tp)
	if c.Tp.GetType() == mytypes.TypeLonglong && hasOption(c, my.ColumnOptionAutoIncrement) {
		t = types.Of(types.Int8)
	}
	def := ast.ColumnDef{Name: name, Type: ast.TypeName{Builtin: t}}
	if check := typeCheck(name, c.Tp); check != "" {
		// A dump holds a BIT as a string of bytes, so an import has to tell such a column from other integers.
		suffix := when(c.Tp.GetType() == mytypes.TypeBit, "$bit") + ast.TypeCheckSuffix
		stem := strings.ToValidUTF8(name[:min(len(name), longestName-len(suffix))], "")
		p.constraints = append(p.constraints, ast.Constraint{Name: stem + suffix, Check: check})
	}
	own, initial := []*my.IndexPartSpecification{{Column: c.Name}}, null()
	for _, o := range c.Options {
		switch o.Tp {
		case my.ColumnOptionNotNull, my.ColumnOptionNull:
			def.NotNull = o.Tp == my.ColumnOptionNotNull
		case my.ColumnOptionAutoIncrement:
			def.Identity = &ast.Identity{When: "default"}
		case my.ColumnOptionDefaultValue:
			initial = p.expr(o.Expr)
		case my.ColumnOptionGenerated:
			def.Generated = spell(stored(p.expr(o.Expr), t))
		case my.ColumnOptionPrimaryKey:
			p.constraint(&my.Constraint{Tp: my.ConstraintPrimaryKey, Keys: own})
		case my.ColumnOptionUniqKey:
			p.constraint(&my.Constraint{Tp: my.ConstraintUniq, Keys: own})
		case my.ColumnOptionCheck:
			p.constraint(&my.Constraint{Tp: my.ConstraintCheck, Name: o.ConstraintName, Expr: o.Expr, Enforced: o.Enforced})
		case my.ColumnOptionReference:
			p.constraint(&my.Constraint{Tp: my.ConstraintForeignKey, Keys: own, Refer: o.Refer})
		case my.ColumnOptionComment:
			object := ast.Object{Kind: ast.ColumnKind, Name: p.name, Part: name}
			p.later = append(p.later, &ast.Comment{Object: object, Text: o.Expr.(my.ValueExpr).GetString()})
		case my.ColumnOptionAutoRandom:
			panic(unsupported("AUTO_RANDOM"))
		}
	}
	def.NotNull = def.NotNull || def.Identity != nil
	if hasOption(c, my.ColumnOptionOnUpdate) {
		def.Default = spell(call(0, "on_update_now", stored(initial, t)))
	} else {
		def.Default = defaultText(initial, t)
	}
	return def
}

// defaultText leaves a literal bare where PostgreSQL reads it alike.
func defaultText(e ast.Expr, t types.Type) string {
	n, isLiteral := e.(*ast.Literal)
	switch {
	case isLiteral && n.Kind == ast.NullLiteral:
		return ""
	case isLiteral && n.Kind == ast.StringLiteral && t.IsString(), isLiteral && n.Kind != ast.StringLiteral && (t.IsInteger() || t.ID == types.Numeric):
		return spell(e)
	}
	return spell(stored(e, t))
}

func keyColumns(keys []*my.IndexPartSpecification, what string) []string {
	return each(keys, func(key *my.IndexPartSpecification) string {
		refuse(key.Column == nil || key.Length > 0, what+" on a prefix or an expression")
		return columnName(key.Column)
	})
}

var referentialActions = map[my.ReferOptionType]string{
	my.ReferOptionNoOption: "restrict", my.ReferOptionRestrict: "restrict", my.ReferOptionNoAction: "restrict",
	my.ReferOptionCascade: "cascade", my.ReferOptionSetNull: "set null", my.ReferOptionSetDefault: "set default",
}

func (p *tableParts) constraint(c *my.Constraint) {
	switch c.Tp {
	case my.ConstraintPrimaryKey:
		p.constraints = append(p.constraints, ast.Constraint{Primary: true, Key: keyColumns(c.Keys, "a primary key")})
	case my.ConstraintCheck:
		refuse(!c.Enforced, "NOT ENFORCED")
		p.constraints = append(p.constraints, ast.Constraint{Name: fold(c.Name), Check: spell(p.condition(c.Expr))})
	case my.ConstraintForeignKey:
		r := &ast.References{
			Columns: keyColumns(c.Keys, "a foreign key"), ParentColumns: keyColumns(c.Refer.IndexPartSpecifications, "a foreign key"),
			Parent: relationName(c.Refer.Table), MatchFull: c.Refer.Match == my.MatchFull,
			OnDelete: referentialActions[c.Refer.OnDelete.ReferOpt], OnUpdate: referentialActions[c.Refer.OnUpdate.ReferOpt],
		}
		if r.Parent.Schema == "" && p.name.Schema != ast.TemporarySchema {
			r.Parent.Schema = p.name.Schema
		}
		p.foreignKeys = append(p.foreignKeys, &ast.ChangeTable{Table: p.name, AddForeignKey: &ast.Constraint{Name: fold(c.Name), References: r}})
	case my.ConstraintKey, my.ConstraintIndex, my.ConstraintUniq, my.ConstraintUniqKey, my.ConstraintUniqIndex:
		unique := c.Tp != my.ConstraintKey && c.Tp != my.ConstraintIndex
		p.later = append(p.later, p.index(p.name, &ast.CreateIndex{Name: fold(c.Name), Unique: unique, IfNotExists: c.IfNotExists}, c.Keys))
	default:
		panic(unsupported("a FULLTEXT, SPATIAL or VECTOR index"))
	}
}

// index completes a declaration. A prefix matters only to uniqueness.
func (l *lowerer) index(table ast.Name, index *ast.CreateIndex, keys []*my.IndexPartSpecification) ast.Statement {
	index.Columns = each(keys, func(key *my.IndexPartSpecification) ast.IndexColumn {
		c := ast.IndexColumn{Name: "expr", Descending: key.Desc, NullsFirst: !key.Desc}
		if key.Column == nil {
			c.Expr = spell(l.value(key.Expr))
		} else if c.Name = columnName(key.Column); key.Length > 0 && index.Unique {
			c.Expr = spell(call(0, "left", &ast.Column{Name: c.Name}, integer(int64(key.Length))))
		}
		return c
	})
	return &ast.ChangeTable{Table: table, AddIndex: index}
}
