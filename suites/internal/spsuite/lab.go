package spsuite

import (
	"cmp"
	"context"
	"crypto/x509"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/login"
	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/protected"
	"github.com/fedrig/fedrig/suites/internal/target"
)

// Lab is the target, ready to be checked.
type Lab struct {
	tested *target.Target
	idp    probe.Party
	sp     *metadata.Role
	page   protected.Page
	// metadataSource is where the SP's metadata is.
	metadataSource string
	steps          *login.Plan
	// given holds --attribute.
	given saml.Attributes
	// resolver and entities are nil unless the target can call the test IdP.
	resolver *artifactResolver
	entities *entityListener
	// captured, if set, is all that there is to check: the lab then has no target.
	captured *Captured

	// What the control taught.
	format responseFormat
	// showsNameID and shownAttributes say which of its values the protected page repeats.
	showsNameID     bool
	shownAttributes []string
	// sentValues are all that it said of the user.
	sentValues []string
	// takesForgeries is nil until a check has asked.
	takesForgeries *bool
	// admitsNewcomers is set once a user other than the usual one has got in.
	admitsNewcomers bool
	// vendorLab is nil until a vendor check has run.
	vendorLab *Lab
}

// Open finds the target, and a login that works.
func Open(ctx context.Context, tested *target.Target) (*Lab, error) {
	l := &Lab{tested: tested, page: protected.Page{URL: tested.URL, Expect: tested.Expect}, metadataSource: tested.Metadata}
	var err error
	if l.given, err = parseAttributes(tested.Attributes); err != nil {
		return nil, err
	}
	if l.steps, err = tested.LoginPlan(); err != nil {
		return nil, err
	}
	if err := validateMetadataFlags(tested); err != nil {
		return nil, err
	}
	if err := protected.CheckFlags(tested); err != nil {
		return nil, err
	}
	routes, err := tested.Listen(ctx)
	if err != nil {
		return nil, err
	}
	l.idp = tested.Parties.IdP()
	if routes != nil {
		l.resolver, l.entities = &artifactResolver{}, &entityListener{}
		routes.Handle(entityPath, l.entities)
		routes.Handle("POST "+l.idp.BackChannelPath(probe.IdPResolutionPath), l.resolver)
	}
	if tested.BuiltIn {
		address, err := tested.Host("sp", "Built-in SP", l.builtIn("2"))
		if err != nil {
			return nil, err
		}
		l.page.URL, l.metadataSource = address+"/", address+sso.SPMetadataPath
	}
	entity := describedByFlags(tested.Flags)
	if tested.ACS == "" {
		if entity, err = tested.Entity(ctx, l.metadataSource, target.SP); err != nil {
			return nil, err
		}
	}
	l.sp = entity.SP
	if _, found := l.sp.DefaultACS(); !found {
		return nil, fmt.Errorf("%w: the metadata of %s has no AssertionConsumerService for HTTP-POST", check.ErrCannotTest, entity.ID)
	}
	return l, l.learn(ctx)
}

func (l *Lab) builtIn(level string) func(mocks.Env, mocks.Site, mocks.SAML) (http.Handler, error) {
	return func(env mocks.Env, site mocks.Site, identity mocks.SAML) (http.Handler, error) {
		built, err := service.New(service.Config{
			Env: env, Site: site, SAML: identity, Level: level, SAML2Int: true, RefuseSHA1: true,
			Content: service.Content{Text: "Only somebody who came through the test IdP with a Response that passed every rule in force may read these words."},
		})
		if err != nil {
			return nil, err
		}
		return built, built.Trust(l.idp.AsIdP().Bytes())
	}
}

// parseAttributes keeps a name as it was typed, and sends a known short one under its URI too.
func parseAttributes(pairs []string) (attributes saml.Attributes, err error) {
	for _, pair := range pairs {
		name, value, found := strings.Cut(pair, "=")
		if !found || strings.TrimSpace(name) == "" {
			return nil, fmt.Errorf("--attribute is %q: expected NAME=VALUE", pair)
		}
		known := saml.Texts(name, value)
		attributes = attributes.With(known).With(saml.Attribute{Name: name, Values: known.Values})
	}
	return attributes, nil
}

// keys returns those of the SP's that can be encrypted to.
func (l *Lab) keys() []metadata.EncryptionKey {
	return slices.DeleteFunc(slices.Clone(l.sp.Encryption), func(key metadata.EncryptionKey) bool {
		return key.Certificate.PublicKeyAlgorithm != x509.RSA
	})
}

// user is whom a Response is about.
type user struct {
	name string
	// transient is the NameID in that format, which lasts for one visit.
	transient string
	// unknown means that --name-id does not apply.
	unknown bool
}

const displayName = "Fedrig Test Account"

func (l *Lab) usualUser() user { return user{name: "fedrig-test-user", transient: l.idp.Env.XMLID()} }

func (l *Lab) newUser() user {
	id := l.idp.Env.XMLID()
	return user{name: "fedrig-test-" + strings.ToLower(id[1:13]), transient: id, unknown: true}
}

func (l *Lab) nameID(u user, format string) string {
	switch {
	case l.tested.NameID != "" && !u.unknown:
		return l.tested.NameID
	case format == saml.Transient:
		return u.transient
	case format == saml.EmailAddress:
		return l.attributes(u).First("mail")
	}
	return u.name + "-id"
}

func (l *Lab) attributes(u user) saml.Attributes {
	scoped := func(local string) string { return local + "@" + probe.Scope }
	attributes := slices.DeleteFunc(saml.Attributes{
		saml.Texts("uid", u.name+"-uid"), saml.Texts("mail", scoped(u.name+"-mail")), saml.Texts("displayName", displayName),
		saml.Texts("cn", "Fedrig Test"), saml.Texts("givenName", "Fedrig"), saml.Texts("sn", "Test"),
		saml.Texts("eduPersonPrincipalName", scoped(u.name+"-eppn")), saml.Texts("eduPersonScopedAffiliation", scoped("member")),
		saml.Texts("subject-id", scoped(u.name+"-subject")), saml.Texts("pairwise-id", scoped(u.name+"-pairwise")),
	}, func(usual saml.Attribute) bool { return l.wasGiven(usual.Name) })
	return append(attributes, l.given...)
}

func (l *Lab) wasGiven(name string) bool { return len(l.given.Find(name).Values) > 0 }

// acs never goes to an address that only the request names.
func (l *Lab) acs(url, index string) string {
	var byIndex metadata.Endpoint
	for _, endpoint := range l.sp.Login {
		switch {
		case endpoint.Binding != metadata.POST:
		case endpoint.Location == url:
			return url
		case index != "" && endpoint.Index == index:
			byIndex = endpoint
		}
	}
	usual, _ := l.sp.DefaultACS()
	return cmp.Or(byIndex, usual).Location
}
