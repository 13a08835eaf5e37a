// Package mapping has a mapping server rewrite the attributes of each login at the mock site.
package mapping

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/lists"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/attrmap"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/mocks/service/internal/sp"
)

// Config is service.Mapping.
type Config struct {
	URL, SysID string
	Timeout    time.Duration
	Fields     map[string]string
}

// Client calls one mapping server.
type Client struct {
	call     attrmap.Mapper
	reserved attrmap.ReservedNames
	sysid    string
	// fields is by an attribute's URI, and attributes by a field's name in lower case.
	fields, attributes map[string]string
}

// New returns a party's client.
func New(party *sso.Party, settings Config) (Client, error) {
	server := attrmap.Client{HTTP: party.Env.Client, URL: settings.URL, Timeout: settings.Timeout}
	m := Client{
		call: fault.Decorate[attrmap.Mapper](party.Faults, server.Map), reserved: fault.Decorate[attrmap.ReservedNames](party.Faults, attrmap.Reserved),
		sysid: settings.SysID, fields: map[string]string{}, attributes: map[string]string{},
	}
	if !metadata.IsWebURL(settings.URL) || settings.SysID == "" {
		return m, errors.New("mapping needs the server's http or https URL, and a sysid")
	}
	for field, attribute := range settings.Fields {
		uri := saml.Describe(attribute).URI
		if !attrmap.IsName(field) || attrmap.Reserved(field) || m.fields[uri] != "" || m.attributes[strings.ToLower(field)] != "" {
			return m, fmt.Errorf("a mapping field is named %q: expected an element's name other than dn and sysid, and each field and attribute once", field)
		}
		m.fields[uri], m.attributes[strings.ToLower(field)] = field, uri
	}
	return m, nil
}

// Rewrite is an sp.LoginStep.
func (c Client) Rewrite(ctx context.Context, _ sso.LoginResult, session *sp.Session) error {
	result, err := c.call(ctx, c.info(*session))
	if err != nil {
		return fmt.Errorf("your attributes could not be mapped, so access is denied: %w", err)
	}
	var changed []string
	session.Attributes, changed = c.overlay(session.Attributes, result)
	if len(changed) > 0 {
		session.Notify(sp.Notice{Text: "The mapping server set or deleted: " + strings.Join(changed, ", ") + "."})
	}
	return nil
}

// info leaves out an attribute that would pass for another field, or whose name no element can have.
func (c Client) info(session sp.Session) (info attrmap.Fields) {
	for _, attribute := range session.Attributes {
		known := saml.Describe(attribute.Name)
		name, renamed := c.fields[known.URI]
		if !renamed {
			name = known.Label()
			if c.reserved(name) || !attrmap.IsName(name) || c.attributes[strings.ToLower(name)] != "" {
				continue
			}
		}
		for _, value := range attribute.Strings() {
			info = append(info, attrmap.Field{Name: name, Value: value})
		}
	}
	return append(info, attrmap.Field{Name: attrmap.Origin, Value: session.Issuer}, attrmap.Field{Name: attrmap.Service, Value: c.sysid})
}

// overlay also returns the names of the attributes that the result touched.
func (c Client) overlay(attributes saml.Attributes, result attrmap.Fields) (_ saml.Attributes, changed []string) {
	kept := slices.Clone(attributes)
	var added saml.Attributes
	for _, field := range result {
		target := saml.Describe(field.Name)
		if uri, renamed := c.attributes[strings.ToLower(field.Name)]; renamed {
			target = saml.Describe(uri)
		}
		if field.Value != "" {
			added = added.With(saml.Texts(target.URI, field.Value))
		}
		kept = slices.DeleteFunc(kept, func(a saml.Attribute) bool { return strings.EqualFold(saml.Describe(a.Name).URI, target.URI) })
		changed = lists.AppendNew(changed, target.Label())
	}
	return append(kept, added...), changed
}
