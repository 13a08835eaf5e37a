package expr

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/xacml/datatype"
)

// sample has a value, another spelling of it, and a greater or else a different value.
type sample struct {
	name, a, alike, b string
	// versions are those of its bag functions; the letters of families stand for Equality, Order, Conversions and Regexp.
	versions, families string
}

var samples = []sample{
	{"string", "Z", "Z", "a", "1", "EOR"},
	{"boolean", "false", "0", "true", "1", "EC"},
	{"integer", "9", "+09", "10", "1", "EOC"},
	{"double", "9.0E0", "9", "10", "1", "EOC"},
	{"time", "11:00:00Z", "12:00:00+01:00", "10:30:00-01:00", "1", "EOC"},
	{"date", "2024-01-31Z", "2024-01-31", "2024-01-31-01:00", "1", "EOC"},
	{"dateTime", "2024-01-31T23:00:00Z", "2024-02-01T00:00:00+01:00", "2024-01-31T23:00:00.001", "1", "EOC"},
	{"dayTimeDuration", "P1D", "PT24H", "-P1D", "1,3", "EC"},
	{"yearMonthDuration", "P1Y", "P12M", "P1M", "1,3", "EC"},
	{"anyURI", "urn:a", " urn:a", "URN:a", "1", "ECR"},
	{"hexBinary", "0A", "0a", "0A00", "1", "E"},
	{"base64Binary", "QUI=", "Q U I =", "QQ==", "1", "E"},
	{"rfc822Name", "a@Home.example", "a@home.EXAMPLE", "A@Home.example", "1", "ECR"},
	{"x500Name", "CN=a, O=b", "cn=A,o=B", "cn=a", "1", "ECR"},
	{"ipAddress", "192.0.2.1:80", "", "[::1]", "2", "CR"},
	{"dnsName", "Home.example", "", "*.example", "2", "CR"},
}

// families are calls that hold for each type T: V is its versions, and A, S and B are the values of its sample.
var families = map[rune]string{
	' ': `V:T-bag | T:A | T:B | T:A | T[A;B;A]
		V:T-bag-size | T[A;A] | integer:2
		V:T-one-and-only | T[B] | T:B
		V:T-one-and-only | T[] | !bag of 0
		V:T-one-and-only | T[A;A] | !bag of 2`,
	'E': `V:T-equal | T:A | T:S | boolean:true
		V:T-equal | T:A | T:B | boolean:false
		V:T-is-in | T:A | T[B;S] | boolean:true
		V:T-is-in | T:A | T[B] | boolean:false
		V:T-intersection | T[A;B;S] | T[S] | T[A]
		V:T-union | T[A] | T[S] | T[B;B] | T[A;B]
		V:T-at-least-one-member-of | T[B;A] | T[S] | boolean:true
		V:T-at-least-one-member-of | T[A] | T[B] | boolean:false
		V:T-subset | T[A;A] | T[B;S] | boolean:true
		V:T-subset | T[A;B] | T[S] | boolean:false
		V:T-set-equals | T[A;B;A] | T[B;S] | boolean:true
		V:T-set-equals | T[A] | T[B;S] | boolean:false`,
	'O': `1:T-less-than | T:A | T:B | boolean:true
		1:T-less-than | T:A | T:S | boolean:false
		1:T-less-than-or-equal | T:A | T:S | boolean:true
		1:T-less-than-or-equal | T:B | T:A | boolean:false
		1:T-greater-than | T:B | T:A | boolean:true
		1:T-greater-than | T:A | T:S | boolean:false
		1:T-greater-than-or-equal | T:A | T:S | boolean:true
		1:T-greater-than-or-equal | T:A | T:B | boolean:false`,
	'C': `3:string-from-T | T:A | string:A
		3:T-from-string | string:B | T:B`,
	'R': `W:T-regexp-match | string:^A$ | T:A | boolean:true
		W:T-regexp-match | string:^A$ | T:B | boolean:false`,
}

func (s sample) calls() (calls string) {
	regexpVersion := "2"
	if s.name == "string" {
		regexpVersion = "1"
	}
	fill := strings.NewReplacer("V", s.versions, "W", regexpVersion, "T", s.name, "A", s.a, "S", s.alike, "B", s.b)
	for _, family := range " " + s.families {
		calls += fill.Replace(families[family]) + "\n"
	}
	return calls
}

func TestEveryFunction(t *testing.T) {
	written, err := os.ReadFile("testdata/calls.txt")
	if err != nil {
		t.Fatal(err)
	}
	calls, called := string(written), map[string]bool{}
	for _, s := range samples {
		calls += s.calls()
	}
	for line := range strings.Lines(calls) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		fields := strings.Split(line, " | ")
		versions, name, _ := strings.Cut(fields[0], ":")
		for version := range strings.SplitSeq(versions, ",") {
			called[identifier(version, name)] = true
			if err := checkCall(t, version+":"+name, fields[1:len(fields)-1], fields[len(fields)-1]); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
	for id := range functions() {
		// The XPath functions need a request, so package xacml tests them.
		if !called[id] && !strings.Contains(id, ":xpath-node-") {
			t.Errorf("nothing tests %s", id)
		}
	}
	t.Logf("%d function identifiers", len(functions()))
}

func identifier(version, name string) string {
	return "urn:oasis:names:tc:xacml:" + version + ".0:function:" + name
}

func checkCall(t *testing.T, function string, arguments []string, result string) error {
	t.Helper()
	var args []*Expr
	for _, argument := range arguments {
		args = append(args, read(t, argument))
	}
	call, err := Apply(read(t, function), args)
	if err != nil {
		return err
	}
	got, err := show(t, call)
	if cause, fails := strings.CutPrefix(result, "!"); fails && err != nil && strings.Contains(err.Error(), cause) {
		return nil
	} else if fails || err != nil {
		return fmt.Errorf("got %s, %w", got, err)
	}
	if want, _ := show(t, read(t, result)); got != want {
		return fmt.Errorf("got %s, want %s", got, want)
	}
	return nil
}

func show(t *testing.T, expr *Expr) (string, error) {
	var c Context
	c.Begin(t.Context(), nil)
	values, err := expr.Values(&c)
	shown := expr.Kind.String()
	for _, value := range values {
		shown += fmt.Sprintf(" %s %q", value.Type().Name(), value.Text())
	}
	return shown, err
}

var notation = regexp.MustCompile(`^(\w+)(?::(.*)|\[(.*)\])$`)

// read gives values that are not known at load, so that no call is settled there.
func read(t *testing.T, text string) *Expr {
	t.Helper()
	parts := notation.FindStringSubmatch(text)
	if len(parts[1]) == 1 {
		f, ok := Function(identifier(parts[1], parts[2]))
		if !ok {
			t.Fatalf("there is no function %s", text)
		}
		return f
	}
	kind := Kind{Type: datatype.Named(parts[1]), Bag: text[len(parts[1])] == '['}
	parse := func(text string) primitive {
		value, err := datatype.Parse(kind.Type, text)
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	var value operand
	if !kind.Bag {
		value.one = parse(parts[2])
	}
	for member := range strings.FieldsFuncSeq(parts[3], func(r rune) bool { return r == ';' }) {
		value.bag = append(value.bag, parse(member))
	}
	return newExpr(kind, func(*Context) (operand, error) { return value, nil })
}
