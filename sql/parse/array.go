package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// array lowers the operand of ANY or ALL into its elements. There is no array type, so they must be written out.
func (l *lowerer) array(node *pg.Node) (elements []ast.Expr, constructed bool) {
	if a := node.GetAArrayExpr(); a != nil {
		return l.exprs(a.Elements), true
	}
	if c := node.GetAConst(); c.GetSval() != nil {
		return l.arrayLiteral(c), false
	}
	c := node.GetTypeCast()
	if c == nil || len(c.TypeName.ArrayBounds) == 0 {
		panic(l.unsupported(nowhere, "ANY or ALL over an array that is not written out"))
	}
	elements, _ = l.array(c.Arg)
	t := l.elementType(c.TypeName)
	for i, element := range elements {
		elements[i] = &ast.Cast{Pos: l.pos(c.Location), Arg: element, Type: t}
	}
	return elements, false
}

const arraySpace = " \t\n\r\v\f"

func (l *lowerer) arrayLiteral(c *pg.A_Const) []ast.Expr {
	text := c.GetSval().Sval
	malformed := func() rejection {
		return l.errorf(c.Location, sqlstate.InvalidTextRepresentation, `malformed array literal: "%s"`, text)
	}
	rest := strings.Trim(text, arraySpace)
	l.refuse(strings.HasPrefix(rest, "["), "an array literal with bounds")
	if !strings.HasPrefix(rest, "{") {
		panic(malformed())
	}
	rest = strings.TrimLeft(rest[1:], arraySpace)
	l.refuse(strings.HasPrefix(rest, "{"), "a multidimensional array")
	if rest == "}" {
		return nil
	}
	var elements []ast.Expr
	for {
		element, after, ok := arrayElement(rest)
		if !ok || after != "}" && !strings.HasPrefix(after, ",") {
			panic(malformed())
		}
		element.Pos = l.pos(c.Location)
		if elements = append(elements, element); after == "}" {
			return elements
		}
		rest = strings.TrimLeft(after[1:], arraySpace)
	}
}

// arrayElement reads the element at the start of text and the space after it.
func arrayElement(text string) (element *ast.Literal, rest string, ok bool) {
	quoted, stops, i := strings.HasPrefix(text, `"`), `,{}"`, 0
	if quoted {
		stops, i = `"`, 1
	}
	var value []byte
	// kept leaves out the space that follows an element without quotes.
	kept, escaped := 0, false
	for ; i < len(text) && strings.IndexByte(stops, text[i]) < 0; i++ {
		if quoted || !isSpace(text[i]) {
			kept = len(value) + 1
		}
		if text[i] == '\\' && i+1 < len(text) {
			i, escaped = i+1, true
		}
		value = append(value, text[i])
	}
	if i == len(text) || !quoted && kept == 0 {
		return nil, "", false
	}
	element = &ast.Literal{Kind: ast.StringLiteral, Text: string(value[:kept])}
	if quoted {
		i++
	} else if !escaped && strings.EqualFold(element.Text, "null") {
		element = &ast.Literal{Kind: ast.NullLiteral}
	}
	return element, strings.TrimLeft(text[i:], arraySpace), true
}
