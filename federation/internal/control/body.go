package control

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/text/mismatch"
)

// Unread explains a failure to read the body of a request.
func Unread(err error) error {
	if limit, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return fmt.Errorf("%w: the limit is %d MiB, so give larger metadata by its URL", err, limit.Limit>>20)
	}
	return err
}

func readBody(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	return body, Unread(err)
}

// decode takes a byte order mark and UTF-16, which is how Windows saves JSON.
func decode[In any](body []byte, into *In) error {
	text, err := textfile.Decode(body)
	if err != nil {
		return fmt.Errorf("the body cannot be read: %w", err)
	}
	text = bytes.TrimSpace(text)
	if len(text) == 0 || string(text) == "null" {
		return errors.New("the body is empty: expected JSON")
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(into)
	if wrong, ofType := errors.AsType[*json.UnmarshalTypeError](err); ofType {
		return wrongType(wrong)
	}
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the body is not JSON: %w", err)
	}
	if err != nil {
		return unknownField[In](err)
	}
	if decoder.InputOffset() < int64(len(text)) {
		return errors.New("more follows the JSON in the body: expected one value")
	}
	return nil
}

// wrongType speaks of JSON's types, where the library speaks of Go's.
func wrongType(wrong *json.UnmarshalTypeError) error {
	expected := map[reflect.Kind]string{
		reflect.Struct: "an object", reflect.Map: "an object", reflect.Slice: "a list", reflect.Bool: "true or false",
		reflect.Int: "a whole number", reflect.Float64: "a number",
	}[wrong.Type.Kind()]
	return fmt.Errorf("%s has a JSON %s: expected %s", cmp.Or(wrong.Field, "the body"), wrong.Value, cmp.Or(expected, "a string"))
}

// unknownField names the nearest right fields, if err is about one that In lacks. The library has no type for that error.
func unknownField[In any](err error) error {
	quoted, unknown := strings.CutPrefix(err.Error(), "json: unknown field ")
	name, _ := strconv.Unquote(quoted)
	if !unknown {
		return err
	}
	var known []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[In]()) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
			known = append(known, key)
		}
	}
	return mismatch.Of("a field", name, known...)
}
