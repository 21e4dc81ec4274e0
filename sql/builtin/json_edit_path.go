package builtin

import (
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

type jsonAction uint8

// The actions from jsonCreate on add the last step of a path if it is missing.
const (
	jsonDelete jsonAction = iota
	jsonReplace
	jsonCreate
	jsonInsertBefore
	jsonInsertAfter
	jsonAssign // adds every missing step, and pads arrays with nulls
)

// jsonEdit is a change at the end of a path.
type jsonEdit struct {
	action   jsonAction
	path     []value
	item     jsonText
	padding  int  // nulls added so far
	building bool // the path has left the original value
}

// call makes the change for a function that takes the path as an array.
func (e jsonEdit) call(v, path value) (value, error) {
	e.path = types.ArrayValues(path)
	switch j := v.JSON(); {
	case len(types.ArrayDimensions(path)) > 1:
		return types.Null, subscriptError("wrong number of array subscripts")
	case j.IsScalar() && e.action == jsonDelete:
		return types.Null, invalidParameter("cannot delete path in scalar")
	case j.IsScalar():
		return types.Null, invalidParameter("cannot set path in scalar")
	case len(e.path) == 0, e.action < jsonCreate && (j == "[]" || j == "{}"):
		return v, nil
	}
	return e.result(v.JSON())
}

func (e jsonEdit) result(j jsonText) (value, error) {
	j, err := e.apply(j, 0)
	if err != nil {
		return types.Null, err
	}
	return types.NewJSON(jsonb, j)
}

func (e *jsonEdit) apply(j jsonText, level int) (jsonText, error) {
	step, last := e.path[level], level == len(e.path)-1
	switch {
	case step.Null:
		return "", sqlstate.Errorf(sqlstate.NullValueNotAllowed, "path element at position %d is null", level+1)
	case level > types.MaxJSONDepth:
		return "", sqlstate.Errorf(sqlstate.StatementTooComplex, "stack depth limit exceeded")
	case j.IsScalar() && e.action == jsonAssign:
		return "", invalidParameter("cannot replace existing key").WithDetail("The path assumes key is a composite object, but it is a scalar value.")
	case j.IsScalar():
		return j, nil
	}
	items, added := jsonItemsOf(j), jsonItem{value: e.item}
	var at int
	var err error
	if j.Kind() == types.JSONObject {
		added.key = jsonText(types.AppendJSONString(nil, step.Bytes))
		at = slices.IndexFunc(items, func(item jsonItem) bool { return item.key == added.key })
	} else if at, err = e.position(level, len(items)); err != nil {
		return "", err
	}
	switch missing := at < 0 || at >= len(items); {
	case missing && e.action != jsonAssign && (!last || e.action < jsonCreate):
		return j, nil
	case missing:
		if !last {
			e.building = true
			added.value, err = e.apply(emptyJSONFor(e.path[level+1]), level+1)
		}
		if e.action == jsonAssign && at > len(items) {
			const filler = "null, "
			if e.padding += at - len(items); e.padding > types.MaxJSONBytes/len(filler) {
				return "", types.JSONTooLong()
			}
			added.value = jsonText(strings.Repeat(filler, at-len(items))) + added.value
		}
		items = slices.Insert(items, max(0, min(at, len(items))), added)
	case !last:
		items[at].value, err = e.apply(items[at].value, level+1)
	case e.action == jsonDelete:
		items = slices.Delete(items, at, at+1)
	case e.action != jsonInsertBefore && e.action != jsonInsertAfter:
		items[at] = added
	case added.key != "":
		return "", invalidParameter("cannot replace existing key").WithHint("Try using the function jsonb_set to replace key value.")
	case e.action == jsonInsertAfter:
		items = slices.Insert(items, at+1, added)
	default:
		items = slices.Insert(items, at, added)
	}
	return joinJSON(j.Kind(), items), err
}

// position returns a step's place in an array, which may be before or after all of it.
func (e *jsonEdit) position(level, length int) (int, error) {
	index, ok := jsonIndex(e.path[level])
	switch {
	case !ok:
		return 0, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, `path element at position %d is not an integer: "%s"`, level+1, e.path[level].Bytes)
	case index < -length && e.action == jsonAssign && !e.building:
		return 0, invalidParameter("path element at position %d is out of range: %d", level+1, index)
	case index < 0:
		return index + length, nil
	}
	return index, nil
}
