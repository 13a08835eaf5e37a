package pdp

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"github.com/fedrig/fedrig/federation/internal/ldapclient"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/xacml"
)

// searchTimeout lets a site hear that the directory hangs before it gives up on the PDP.
const searchTimeout = ambient.BackChannelTimeout / 2

// Directory is the LDAP server that has the subject's attributes that a request lacks.
type Directory struct {
	Client *ldapclient.Client
	BaseDN string
	// By is the attribute that names the subject, in the request and in the directory.
	By string
	// Attributes are the only ones that are fetched.
	Attributes []string
}

// lookup is one decision's use of the directory, which it searches at most once.
type lookup struct {
	directory *Directory
	searched  bool
	entry     *ldap.Entry
	err       error
	used      []xacml.Attribute
}

type lookupKey struct{}

func findInDirectory(ctx context.Context, request xacml.Request, wanted xacml.Designator) ([]string, error) {
	l, _ := ctx.Value(lookupKey{}).(*lookup)
	if l == nil || l.directory == nil || wanted.Category != xacml.AccessSubject || wanted.Issuer != "" {
		return nil, nil
	}
	name := saml.Describe(wanted.ID).Label()
	if !slices.ContainsFunc(l.directory.ldapNames(), func(listed string) bool { return strings.EqualFold(listed, name) }) {
		return nil, nil
	}
	if !l.searched {
		l.searched = true
		l.entry, l.err = l.directory.find(ctx, request)
	}
	if l.entry == nil {
		return nil, l.err
	}
	texts := l.entry.GetEqualFoldAttributeValues(name)
	used := xacml.Attribute{Category: wanted.Category, ID: wanted.ID}
	for _, text := range texts {
		used.Values = append(used.Values, xacml.Value{Type: wanted.Type, Text: text})
	}
	l.used = append(l.used, used)
	return texts, nil
}

func (d *Directory) ldapNames() (names []string) {
	for _, name := range d.Attributes {
		names = append(names, saml.Describe(name).Label())
	}
	return names
}

// find returns nil if the request names nobody, or somebody who has no entry.
func (d *Directory) find(ctx context.Context, request xacml.Request) (*ldap.Entry, error) {
	by := saml.Describe(d.By)
	var names []string
	for _, id := range []string{by.URI, by.Label(), xacml.SubjectID} {
		if len(names) == 0 {
			names = request.Texts(xacml.Designator{Category: xacml.AccessSubject, ID: id, Type: xacml.String})
		}
	}
	if len(names) == 0 {
		return nil, nil
	} else if len(names) > 1 {
		return nil, fmt.Errorf("the request has %d values of %s, so it names no one entry", len(names), by.Label())
	}
	found, err := d.search(ctx, "("+by.Label()+"="+ldap.EscapeFilter(names[0])+")")
	switch {
	case len(found) > 1 || ldap.IsErrorWithCode(err, ldap.LDAPResultSizeLimitExceeded):
		return nil, fmt.Errorf("more than one entry has that %s", by.Label())
	case len(found) == 0:
		return nil, err
	}
	return found[0], nil
}

func (d *Directory) search(ctx context.Context, filter string) (found []*ldap.Entry, err error) {
	ctx, cancel := context.WithTimeout(ctx, searchTimeout)
	defer cancel()
	err = d.Client.Use(ctx, func(conn *ldap.Conn) error {
		result, err := conn.Search(&ldap.SearchRequest{
			BaseDN: d.BaseDN, Scope: ldap.ScopeWholeSubtree, SizeLimit: 2, Filter: filter, Attributes: d.ldapNames(),
		})
		if err == nil {
			found = result.Entries
		}
		return err
	})
	return found, err
}
