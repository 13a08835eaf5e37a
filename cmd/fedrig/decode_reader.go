package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/go-jose/go-jose/v4"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/keyfile"
	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/trace/inspect"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
)

// reader gathers what the flags and the state folder know.
func (o *decodeOptions) reader(ctx context.Context) (*inspect.Reader, error) {
	r := &inspect.Reader{AssumeSolePeer: true, Validate: func(c inspect.ValidationInput) []reports.Check { return suites.Validate(federation.Message(c)) }}
	for _, name := range o.keys {
		key, err := readWith(name, keyfile.Key)
		if err != nil {
			return nil, fmt.Errorf("--key: %w", err)
		}
		r.Keys = append(r.Keys, inspect.Key{Name: name, KeyPair: key})
	}
	for name, key := range state.Keys(o.state) {
		r.Keys = append(r.Keys, inspect.Key{Name: name + " in the state folder", KeyPair: key})
	}
	for _, name := range o.certificates {
		certificates, err := readWith(name, keyfile.Certificates)
		if err != nil {
			return nil, fmt.Errorf("--cert: %w", err)
		}
		r.Certificates = append(r.Certificates, certificates...)
	}
	for _, name := range o.keySets {
		keys, err := readKeySet(ctx, name)
		if err != nil {
			return nil, fmt.Errorf("--jwks %s: %w", inspect.Redact(name), err)
		}
		r.KeySet = append(r.KeySet, keys...)
	}
	for _, name := range o.metadata {
		document, err := readEntities(ctx, name)
		if err != nil {
			return nil, fmt.Errorf("--metadata %s: %w", inspect.Redact(name), err)
		}
		r.Entities = append(r.Entities, document.Entities...)
	}
	return r, nil
}

func readWith[T any](name string, parse func(userfile.File) (T, error)) (parsed T, _ error) {
	file, err := userfile.Read(name)
	if err != nil {
		return parsed, err
	}
	return parse(file)
}

func readFileOrURL(ctx context.Context, name string) ([]byte, error) {
	if metadata.IsWebURL(name) {
		return userfile.Fetch(ctx, ambient.Env{}.WithDefaults().Client, name)
	}
	file, err := userfile.Read(name)
	return file.Data, err
}

func readEntities(ctx context.Context, name string) (*metadata.Document, error) {
	data, err := readFileOrURL(ctx, name)
	if err != nil {
		return nil, err
	}
	return metadata.Parse(data)
}

func readKeySet(ctx context.Context, name string) ([]jose.JSONWebKey, error) {
	data, err := readFileOrURL(ctx, name)
	if err != nil {
		return nil, err
	}
	if data, err = textfile.Decode(data); err != nil {
		return nil, err
	}
	keys, err := oidc.ParseKeySet(data)
	if err == nil && len(keys) == 0 {
		err = errors.New("it holds no public key that can be read")
	}
	if document, _ := oidc.ParseObject(data); err != nil && document.Has("jwks_uri") {
		err = fmt.Errorf("it is a provider's metadata: give its jwks_uri, %s", document.Show("jwks_uri"))
	}
	return keys, err
}

// describeMessage returns a heading, the facts and the findings.
func describeMessage(m *inspect.Message) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s", m.Protocol, m.Name)
	if m.Binding != "" {
		fmt.Fprintf(&out, ", by %s", m.Binding)
	}
	if m.To != "" {
		fmt.Fprintf(&out, ", to %s", m.To)
	}
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table)
	for _, fact := range m.Facts {
		fmt.Fprintf(table, "  %s\t%s\n", fact.Name, strings.Join(strings.Fields(fact.Value), " "))
	}
	_ = table.Flush() // a strings.Builder does not fail
	if m.Error != "" {
		fmt.Fprintf(&out, "It reports an error: %s\n", m.Error)
	}
	if m.Answer != "" {
		fmt.Fprintf(&out, "Its receiver answered with %s\n", m.Answer)
	}
	if m.Flaw != "" {
		fmt.Fprintf(&out, "FAIL %s\n", m.Flaw)
	}
	if v := m.Verdict; v != nil {
		for _, finding := range v.Findings {
			fmt.Fprintf(&out, "%s %s (%s) [%s]\n     %s\n     %s\n", strings.ToUpper(string(finding.Status)), finding.ID, finding.Source, finding.Impact,
				strings.ReplaceAll(finding.Message, "\n", "\n     "), finding.Hint)
		}
		fmt.Fprintf(&out, "Checks: %d passed, %d did not", v.Passed, len(v.Findings))
		if v.Undecided > 0 {
			fmt.Fprintf(&out, ", %d could not be decided (see --key, --cert and --metadata)", v.Undecided)
		}
		out.WriteString(".\n")
	}
	return out.String()
}
