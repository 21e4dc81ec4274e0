package mysqldump

import "errors"

// dependents lists the database's views and foreign keys, each as a description and the schema and the name of its relation.
func (l *loader) dependents() ([][]string, error) {
	return l.query(`SELECT coalesce('foreign key ' || conname || ' of ', 'view ') || nspname || '.' || relname, nspname, relname
		FROM pg_catalog.pg_class r JOIN pg_catalog.pg_namespace s ON s.oid = relnamespace
		LEFT JOIN pg_catalog.pg_constraint ON conrelid = r.oid AND contype = 'f' WHERE relkind = 'v' OR conname IS NOT NULL`)
}

// finish runs what was put off. before has the dependents from the start of the import.
func (l *loader) finish(before [][]string) error {
	if err := l.forgetTables(); err != nil {
		return err
	}
	for _, key := range l.foreignKeys {
		err := l.run(mysql, choosing(key.schema))
		if err == nil {
			err = l.run(key.dialect, key.sql)
		}
		if err != nil {
			return key.place.locate(err)
		}
	}
	if err := l.createViews(); err != nil {
		return err
	}
	after, err := l.dependents()
	remaining := map[string]bool{}
	for _, d := range after {
		remaining[d[0]] = true
	}
	for _, d := range before {
		if err == nil && !remaining[d[0]] && !l.dropped[name{d[1], d[2]}] && !l.dropped[name{schema: d[1]}] {
			return errors.New("the dump replaces a table that the " + d[0] + " depends on; drop that first")
		}
	}
	return err
}

// choosing returns the statement that makes a database of the dump the current one.
func choosing(schema string) string {
	if schema == "" {
		return "SET search_path = DEFAULT"
	}
	return "USE " + backticked(schema)
}

// createViews goes over them until no more succeed, since one may use another that comes later.
func (l *loader) createViews() error {
	for waiting := l.views; len(waiting) > 0; {
		var failed []postponed
		var reasons []error
		for _, view := range waiting {
			refused, err := l.try(choosing(view.schema), view.sql)
			if err != nil {
				return view.place.locate(err)
			} else if refused != nil {
				failed, reasons = append(failed, view), append(reasons, refused)
			} else {
				l.createdViews++
			}
		}
		if len(failed) == len(waiting) {
			for i, view := range failed {
				l.place = view.place
				l.leaveOut("view %s: %v", view.object.own, reasons[i])
			}
			break
		}
		waiting = failed
	}
	return nil
}
