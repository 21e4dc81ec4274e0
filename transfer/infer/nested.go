package infer

import (
	"bytes"
	"encoding/json"
	"strings"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// appendJSON keeps a string of JSON or Parquet a string. Delimited text is taken for a document.
func appendJSON(out, text []byte, kind record.Kind) (_ []byte, err error) {
	if kind == record.String || kind == record.Literal && spelling.IsNonFinite(text) {
		if text, err = json.Marshal(string(text)); err != nil {
			return nil, err
		}
	}
	return appendEscaped(out, text)
}

// arrayConverter reads JSON's arrays as well as SQL's. In an array of documents, the elements stay JSON.
func arrayConverter(ofDocuments bool) func(out, text []byte, kind record.Kind) ([]byte, error) {
	return func(out, text []byte, _ record.Kind) (_ []byte, err error) {
		if text[0] == '[' && json.Valid(text) {
			if text, err = appendArray(nil, text, ofDocuments); err != nil {
				return nil, err
			}
		}
		return appendEscaped(out, text)
	}
}

var elementEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func appendArray(out, array []byte, ofDocuments bool) (_ []byte, err error) {
	var elements []json.RawMessage
	if err := json.Unmarshal(array, &elements); err != nil {
		return nil, err
	}
	out = append(out, '{')
	for _, element := range elements {
		text := string(element)
		switch {
		case text == "null":
			out = append(out, "NULL,"...)
			continue
		case ofDocuments:
		case element[0] == '[':
			if out, err = appendArray(out, element, false); err != nil {
				return nil, err
			}
			out = append(out, ',')
			continue
		case element[0] == '"':
			if err := json.Unmarshal(element, &text); err != nil {
				return nil, err
			}
		}
		out = append(append(append(out, '"'), elementEscaper.Replace(text)...), `",`...)
	}
	return append(bytes.TrimSuffix(out, []byte(",")), '}'), nil
}
