package yamlfile

import (
	"reflect"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/text/mismatch"
)

const formatKey = "format"

// field is one key of a struct.
type field struct {
	key      string
	required bool
	value    reflect.Value
}

func decodeStruct(n *node, key string, to reflect.Value) error {
	fields := fieldsOf(to, n.at)
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	if n.kind != mappingKind && n.kind != nullKind {
		return n.mismatch(key, "a mapping with "+choice(keys))
	}
	// First, since a later format may have keys that this one lacks.
	if i, at := slices.Index(keys, formatKey), slices.IndexFunc(n.pairs, func(p pair) bool { return p.key == formatKey }); i >= 0 && at > 0 {
		if err := decode(n.pairs[at].value, formatKey, fields[i].value); err != nil {
			return err
		}
	}
	for _, pair := range n.pairs {
		i := slices.Index(keys, pair.key)
		if i < 0 {
			return pair.at.Errorf("found the unknown key %s%s, expected %s", quote(pair.key), suggestion(pair.key, keys), choice(keys))
		}
		if fields[i].required && pair.value.kind == nullKind && pair.value.text == "" && !hasKeys(content(fields[i].value.Type())) {
			return pair.value.mismatch(pair.key, "one, since the key is required")
		}
		if err := decode(pair.value, pair.key, fields[i].value); err != nil {
			return err
		}
	}
	for _, f := range fields {
		if f.required && !slices.ContainsFunc(n.pairs, func(p pair) bool { return p.key == f.key }) {
			return n.mismatch(key, "the required key "+quote(f.key)+" in it")
		}
	}
	return nil
}

// fieldsOf lists the keys of a struct, and sets its Position fields to at.
func fieldsOf(of reflect.Value, at textfile.Position) []field {
	var fields []field
	for declared, value := range of.Fields() {
		key, option, _ := strings.Cut(declared.Tag.Get("yaml"), ",")
		switch {
		case option == "inline" && value.Kind() == reflect.Struct:
			fields = append(fields, fieldsOf(value, at)...)
		case !value.CanSet():
		case declared.Type == reflect.TypeFor[textfile.Position]():
			value.Set(reflect.ValueOf(at))
		case key != "" && key != "-":
			fields = append(fields, field{key: key, required: option == "required", value: value})
		}
	}
	return fields
}

func keysOf(t reflect.Type) []field { return fieldsOf(reflect.New(t).Elem(), textfile.Position{}) }

func hasKeys(t reflect.Type) bool { return t.Kind() == reflect.Struct && len(keysOf(t)) > 0 }

func choice(keys []string) string {
	if len(keys) == 0 {
		return "no keys"
	}
	if len(keys) == 1 {
		return keys[0]
	}
	return strings.Join(keys[:len(keys)-1], ", ") + " or " + keys[len(keys)-1]
}

// suggestion names the key that unknown is most likely a misspelling of, if any is near.
func suggestion(unknown string, keys []string) string {
	typed := []rune(strings.ToLower(unknown))
	nearest, least := "", 2+min(len(typed), 12)/4
	for _, key := range keys {
		if d := mismatch.Distance(typed, []rune(strings.ToLower(key))); d < least {
			nearest, least = key, d
		}
	}
	if nearest == "" {
		return ""
	}
	return " (did you mean " + quote(nearest) + "?)"
}
