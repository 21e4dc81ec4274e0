package mysqldump

import (
	"fmt"
	"slices"
	"strings"
)

// definitions is what an import has defined, or has yet to. Its maps are by folded name.
type definitions struct {
	// created has each new table's name as the dump spells it.
	created map[name]name
	// dropped has the tables and views that the dump drops, and the schemas with no name of their own.
	dropped            map[name]bool
	foreignKeys, views []postponed
	createdViews       int64
	ignoredCase        bool
}

func newDefinitions() definitions {
	return definitions{created: map[name]name{}, dropped: map[name]bool{}}
}

// postponed is a statement about an object, with the database that was chosen for it.
type postponed struct {
	place   place
	object  name
	schema  string
	dialect dialect
	sql     string
}

func (l *loader) defineSchema(verb, schema string) error {
	switch verb {
	case "create":
		l.note("the database %s becomes the schema %s", schema, fold(schema))
		return l.run(mysql, "CREATE DATABASE IF NOT EXISTS "+backticked(schema))
	case "drop":
		l.dropped[name{schema: fold(schema)}] = true
		return l.run(mysql, "DROP DATABASE IF EXISTS "+backticked(schema))
	}
	return nil // ALTER DATABASE chooses a character set
}

// drop takes whatever depends on an object with it. The end of the import checks that the dump has brought that back.
func (l *loader) drop(kind string, n name) error {
	if err := l.checkSpelling(n); err != nil {
		return err
	}
	isIt := func(p postponed) bool { return p.object.folded() == n.folded() }
	if kind == "view" {
		l.views = slices.DeleteFunc(l.views, isIt)
	}
	schema, existing, err := l.lookUp(n)
	if err != nil || existing != kind {
		return err
	}
	if _, isOwn := l.created[n.folded()]; !isOwn {
		l.note("the dump drops the existing %s %s", kind, n)
	}
	delete(l.created, n.folded())
	l.foreignKeys, l.dropped[name{schema, fold(n.own)}] = slices.DeleteFunc(l.foreignKeys, isIt), true
	return l.run(postgres, "DROP "+kind+" "+name{schema, n.own}.postgres()+" CASCADE")
}

// lookUp returns the schema of a table or a view, and which of the two it is, or nothing. It looks only where a new one would go.
func (l *loader) lookUp(n name) (schema, kind string, err error) {
	rows, err := l.query(`SELECT nspname, CASE relkind WHEN 'v' THEN 'view' ELSE 'table' END
		FROM pg_catalog.pg_class JOIN pg_catalog.pg_namespace s ON s.oid = relnamespace
		WHERE relname = $1 AND nspname = coalesce(nullif($2, ''), current_schema) AND relkind IN ('r', 'v')`, fold(n.own), fold(n.schema))
	if len(rows) == 0 {
		return "", "", err
	}
	return rows[0][0], rows[0][1], err
}

// checkSpelling keeps one table from replacing another whose name differs only in case.
func (l *loader) checkSpelling(n name) error {
	if earlier, exists := l.created[n.folded()]; exists && earlier != n {
		return fmt.Errorf("the tables %s and %s would have the same name here, where names have no case; rename one", earlier, n)
	}
	return nil
}

func (l *loader) putOffView(n name, s tokens) {
	sql, start := "CREATE OR REPLACE ", s.index("view")
	if s[:start].has("invoker") {
		sql += "SQL SECURITY INVOKER "
	}
	sql += s[start:].String()
	l.views = slices.DeleteFunc(l.views, func(p postponed) bool { return p.object == n })
	l.views = append(l.views, postponed{l.place, n, l.schema, mysql, sql})
}

func (l *loader) createTable(n name, lenient, replace bool, body tokens) error {
	if err := l.checkSpelling(n); err != nil {
		return err
	}
	if replace {
		if err := l.drop("table", n); err != nil {
			return err
		}
	}
	head := "CREATE TABLE " + n.mysql() + " "
	if lenient {
		if _, existing, err := l.lookUp(n); err != nil || existing != "" {
			return err
		}
	}
	l.created[n.folded()] = n
	inside, options, ok := body.bracketed()
	if !ok || options.has("select") || inside.at(0).is("like", "select") {
		return l.run(mysql, head+body.String())
	}
	parts, err := l.tableParts(n, inside)
	if err != nil {
		return err
	}
	return l.run(mysql, head+"("+strings.Join(parts, ", ")+")"+l.tableOptions(n, options))
}

func (l *loader) alterTable(n name, changes tokens) error {
	parts, err := l.tableParts(n, changes)
	if err != nil {
		return err
	}
	return l.run(mysql, "ALTER TABLE "+n.mysql()+" "+strings.Join(parts, ", "))
}

// tableParts returns the columns and constraints, or the changes of an ALTER TABLE, that go to the server at once.
func (l *loader) tableParts(n name, list tokens) (parts []string, err error) {
	outer := l.place
	defer func() { l.place = outer }()
	for _, item := range list.items(nil) {
		l.place.line = item.at(0).line
		switch declared, _ := item.after("add"); {
		case declared.at(0).is("constraint", "foreign") && declared.has("references"):
			l.foreignKeys = append(l.foreignKeys, postponed{l.place, n, l.schema, mysql, "ALTER TABLE " + n.mysql() + " ADD " + declared.String()})
		case declared.at(0).is("fulltext", "spatial", "vector"):
			l.note("%s has no %s index here", n, strings.ToUpper(declared[0].text))
		case declared.at(0).is("period") && declared.at(1).is("for"):
			l.leaveOut("a period of table %s", n)
		default:
			if item, err = l.adapted(n, item); err != nil {
				return nil, l.place.locate(err)
			}
			parts = append(parts, item.String())
		}
	}
	return parts, nil
}

// standIns has a type that holds the dumped values of each one that the server lacks.
var standIns = map[string]string{
	"uuid": "char(36)", "inet4": "varchar(15)", "inet6": "varchar(45)",
	"geometry": "longblob", "point": "longblob", "linestring": "longblob", "polygon": "longblob", "multipoint": "longblob",
	"multilinestring": "longblob", "multipolygon": "longblob", "geometrycollection": "longblob", "geomcollection": "longblob",
}

// adapted returns a column's declaration without what the server has no use for.
func (l *loader) adapted(n name, item tokens) (kept tokens, err error) {
	column, isDate := item.at(0).unquoted(), item.has("date", "datetime", "timestamp")
	zeroDefault := false
	for i := 0; i < len(item); i++ {
		switch t := item[i]; {
		case i == 1 && standIns[strings.ToLower(t.text)] != "" && !item[0].is("key", "index", "unique", "add", "drop", "modify", "change", "constraint"):
			l.note("%s.%s has the type %s in place of %s", n, column, standIns[strings.ToLower(t.text)], t.text)
			t.text = standIns[strings.ToLower(t.text)]
			kept = append(kept, t)
		case t.is("(") && item.from(i+1).has(")"):
			end := i + 1 + item[i+1:].index(")")
			kept, i = append(kept, item[i:end+1]...), end
		case i < 2 || item[0].is("default", "convert"):
			kept = append(kept, t)
		case t.is("character") && item.at(i+1).is("set") && !item.at(i+2).is("binary"):
			i += 2
		case t.is("collate", "srid"):
			i++
			l.ignoredCase = l.ignoredCase || ignoresCase(item.at(i))
		case t.is("invisible") && !item.has("key"):
			l.note("%s.%s is visible here", n, column)
		case t.is("default") && isDate && item.at(i+1).isString() && isZeroDate(item[i+1].unquoted()):
			if i, zeroDefault = i+1, true; !l.ZeroDatesAsNull {
				return nil, zeroDateError(item[i].unquoted(), column)
			}
		default:
			kept = append(kept, t)
		}
	}
	if not := kept.index("not"); zeroDefault && kept.at(not+1).is("null") {
		l.note("%s.%s allows NULL, which stands for its zero date", n, column)
		kept = slices.Delete(kept, not, not+1)
	}
	return kept, nil
}

func ignoresCase(collation token) bool {
	return strings.HasSuffix(strings.ToLower(collation.unquoted()), "_ci")
}

// tableOptions keeps those that are not about storage.
func (l *loader) tableOptions(n name, options tokens) (kept string) {
	for i, t := range options {
		value, _ := options[i+1:].after("=")
		switch {
		case t.is("auto_increment", "comment"):
			kept += " " + t.text + "=" + value.at(0).text
		case t.is("charset") && !options.has("collate"), t.is("collate") && ignoresCase(value.at(0)):
			l.ignoredCase = true
		case t.is("versioning"):
			l.leaveOut("the system versioning of table %s", n)
		case t.is("partition"):
			l.note("%s has no partitions here", n)
			return kept
		}
	}
	return kept
}
