package builtin

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// TestCases runs testdata/*.txt, whose answers are those of PostgreSQL 15 in America/New_York. A line is
//
//	expression => [text form] type
//	expression => ERROR sqlstate message
//
// A set is shown as the array of its rows' text forms. Expressions are SQL without precedence:
// infix operators apply from left to right.
func TestCases(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	env := newYork(t)
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(strings.TrimSpace(string(content)), "\n") {
			expression, want, _ := strings.Cut(line, " => ")
			if got := evaluate(env, expression); got != want {
				t.Errorf("%s:%d: %s\n got %s\nwant %s", file, i+1, expression, got, want)
			}
		}
	}
}

func newYork(t *testing.T) *Env {
	zone, _, err := types.LoadZone("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	return &Env{Zone: zone}
}

var caseToken = regexp.MustCompile(`'(?:[^']|'')*'|"?\w[\w.]*"?|::|[(),]|[^\s\w(),']+`)

func evaluate(env *Env, expression string) string {
	r := caseReader{env: env, tokens: caseToken.FindAllString(expression, -1)}
	result := r.expression()
	return describe(env, result, r.err)
}

func describe(env *Env, result operand, err error) string {
	switch {
	case err != nil:
		return fmt.Sprintf("ERROR %s %s", sqlstate.From(err).Code, err)
	case result.Null:
		return "NULL " + result.typ.Unmodified().String()
	}
	return fmt.Sprintf("[%s] %s", output(env, result.typ, result.value), result.typ.Unmodified())
}

type operand struct {
	value
	typ types.Type
}

// caseReader evaluates as it parses, and keeps the first error.
type caseReader struct {
	env    *Env
	tokens []string
	err    error
}

func (r *caseReader) next() (token string) {
	token, r.tokens = r.tokens[0], r.tokens[1:]
	return token
}

func (r *caseReader) accept(token string) bool {
	found := len(r.tokens) > 0 && r.tokens[0] == token
	if found {
		r.next()
	}
	return found
}

func (r *caseReader) failed(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err != nil
}

func (r *caseReader) expression() operand {
	result := r.term()
	for len(r.tokens) > 0 && r.tokens[0] != ")" && r.tokens[0] != "," {
		operator := r.next()
		result = r.call(ResolveOperator, operator, result, r.term())
	}
	return result
}

func (r *caseReader) list() (items []operand) {
	for !r.accept(")") {
		items = append(items, r.expression())
		r.accept(",")
	}
	return items
}

func (r *caseReader) term() operand {
	result := r.primary()
	for r.accept("::") {
		name := strings.Trim(r.next(), `"`)
		var modifiers []int32
		if r.accept("(") {
			for _, m := range r.list() {
				modifiers = append(modifiers, int32(m.Word))
			}
		}
		to, err := types.Named(name, modifiers)
		r.failed(err)
		result = r.cast(result, to, Explicit)
	}
	return result
}

func (r *caseReader) primary() operand {
	switch token := r.next(); {
	case token == "NULL":
		return operand{value: types.Null}
	case token == "(":
		return r.list()[0]
	case token[0] == '\'':
		return operand{value: types.NewString(strings.ReplaceAll(token[1:len(token)-1], "''", "'"))}
	case token[0] >= '0' && token[0] <= '9':
		id := numeric
		if n, err := strconv.ParseInt(token, 10, 64); err == nil {
			if id = int8; int4.Holds(n) {
				id = int4
			}
		}
		return r.cast(operand{value: types.NewString(token)}, types.Of(id), Implicit)
	case !strings.ContainsAny(token, "+-@~|") && r.accept("("):
		return r.call(ResolveFunction, strings.Trim(token, `"`), r.list()...)
	default:
		return r.call(ResolveOperator, token, r.term())
	}
}

func (r *caseReader) cast(o operand, to types.Type, context CastContext) operand {
	if context == Implicit && o.typ.Unmodified() == to.Unmodified() {
		return o
	}
	f, ok := FindCast(o.typ, to, context)
	if !ok {
		r.failed(sqlstate.Errorf(sqlstate.CannotCoerce, "cannot cast type %s to %s", o.typ.ID, to.ID))
	}
	if f == nil {
		return o
	}
	return r.apply(f, []value{o.value})
}

func (r *caseReader) call(resolve func(string, []types.Type) (*Function, error), name string, args ...operand) operand {
	argTypes, values := make([]types.Type, len(args)), make([]value, len(args))
	for i, arg := range args {
		argTypes[i] = arg.typ
	}
	f, err := resolve(name, argTypes)
	if r.failed(err) {
		return operand{}
	}
	for i, arg := range args {
		values[i] = r.cast(arg, f.Args[i], Implicit).value
	}
	return r.apply(f, values)
}

// apply withholds the environment from immutable functions, which must not need it.
func (r *caseReader) apply(f *Function, args []value) operand {
	called, env := r.err == nil && (f.AcceptsNull || !slices.Contains(args, types.Null)), r.env
	if f.Volatility == Immutable {
		env = nil
	}
	if f.Rows != nil {
		var rows []value
		if called {
			r.failed(f.Rows(env, args, func(row []value) error {
				if rows = append(rows, types.Null); !row[0].Null {
					rows[len(rows)-1] = types.NewString(output(r.env, f.Result, row[0]))
				}
				return nil
			}))
		}
		return operand{types.NewArray(types.Of(text), rows), types.ArrayOf(types.Of(text))}
	}
	if !called {
		return operand{types.Null, f.Result}
	}
	v, err := f.Eval(env, args)
	r.failed(err)
	return operand{v, f.Result}
}
