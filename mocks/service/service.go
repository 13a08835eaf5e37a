// Package service is a mock protected site: a SAML SP or an OpenID Connect client, with a PEP that asks a PDP about every request.
package service

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/oidc"
	"github.com/fedrig/fedrig/internal/oidc/rp"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/mocks/internal/samlparty"
	"github.com/fedrig/fedrig/mocks/service/internal/aggregation"
	"github.com/fedrig/fedrig/mocks/service/internal/pep"
	"github.com/fedrig/fedrig/mocks/service/internal/sp"
)

// Service is a running site. Unless they can choose, it logs users in at the first IdP that it was told to trust.
type Service struct {
	handler http.Handler
	config  Config
	sp      *sp.SP
	pep     *pep.PEP
	// aggregator is nil unless the site aggregates.
	aggregator *aggregation.Aggregator
}

// New returns a site that trusts no IdP yet.
func New(config Config) (*Service, error) {
	spConfig, err := config.spConfig()
	if err != nil {
		return nil, err
	}
	s := &Service{config: config, sp: sp.New(spConfig)}
	if s.pep, err = pep.New(s.sp, config.pepConfig()); err != nil {
		return nil, err
	}
	routes := s.sp.Party.Routes
	routes.HandleFunc("GET /{$}", s.pep.Protect(s.showContent))
	if config.Content.File != nil {
		routes.HandleFunc("GET /download", s.pep.Protect(s.sendFile))
	}
	if err := samlparty.Attach(s.sp.Party, config.SAML); err != nil {
		return nil, err
	}
	for _, setUp := range []func() error{s.setUpAggregation, s.setUpIntake, s.setUpSessionChecks} {
		if err := setUp(); err != nil {
			return nil, err
		}
	}
	s.setUpPass()
	s.handler = s.sp.Party.Handler()
	return s, nil
}

func (c Config) spConfig() (sp.Config, error) {
	party, scale, err := samlparty.Configure(c.Env, c.Site, c.SAML, fault.SP)
	if err != nil {
		return sp.Config{}, err
	}
	config := sp.Config{
		Party: party, EntityID: c.SAML.Entity.ID, Scale: scale, SAML2Int: c.SAML2Int, RefuseSHA1: c.RefuseSHA1, LogoutPage: c.LogoutPage,
		Site:      page.Site{Title: c.Site.Title, Kind: "mock protected site", Accent: "#1c6657", Home: party.Base.URL("/"), Portal: c.Site.Portal},
		Discovery: c.Discovery, Chooser: c.Chooser, RequestPerLogin: c.RequestPerLogin, KeepsAssertion: c.Aggregation != nil,
	}
	for i, name := range slices.Concat(c.Required, c.Optional) {
		config.Requested = append(config.Requested, metadata.RequestedAttribute{Name: saml.Describe(name).URI, Required: i < len(c.Required)})
	}
	if config.Level, err = samlparty.Level(c.Assurance, c.Level); err != nil {
		return sp.Config{}, err
	}
	if config.OIDC, err = c.oidcConfig(); err != nil {
		return sp.Config{}, err
	}
	switch c.NameID {
	case "":
	case "persistent":
		config.NameIDFormat = saml.Persistent
	case "transient":
		config.NameIDFormat = saml.Transient
	default:
		return sp.Config{}, fmt.Errorf("the NameID is %q: expected persistent or transient", c.NameID)
	}
	return config, nil
}

func (c Config) oidcConfig() (*sp.OIDC, error) {
	client := c.OIDC
	if client == nil {
		return nil, nil
	}
	if client.ClientID == "" {
		return nil, errors.New("an OpenID Connect client needs a ClientID")
	}
	choosesIdP := c.Chooser || c.Discovery != "" || c.SAML.Partners != nil
	queries := c.Intake != nil && (c.Intake.Query || c.Intake.Mapping != nil) || c.Circle != nil && c.Circle.Recheck > 0
	if choosesIdP || queries || c.Aggregation != nil || c.Pass != nil {
		return nil, errors.New("an OpenID Connect client has one provider, and no partners, attribute queries, mapping, aggregation or Pass: those are SAML's")
	}
	named, err := catalogue.Find(c.SAML.Faults...)
	return &sp.OIDC{
		Registration: rp.Registration{Issuer: client.Issuer, ClientID: client.ClientID, ClientSecret: client.ClientSecret},
		MaxAge:       client.MaxAge, Faults: append(named, c.SAML.FaultSet...).For(fault.RP),
	}, errors.Join(err, oidc.CheckIssuer(client.Issuer))
}

func (c Config) pepConfig() pep.Config {
	config := pep.Config{PDP: c.PDP, Resource: c.Resource, Enforcement: pep.Enforcement(c.Enforcement), Audit: c.Audit}
	for _, rule := range c.Allow {
		config.Allow = append(config.Allow, pep.Rule(rule))
	}
	if c.Circle != nil {
		config.Clearance = (*pep.Clearance)(c.Circle.Clearance)
	}
	config.RequireTrustedIdP = c.SAML.Partners != nil
	return config
}

func (s *Service) setUpAggregation() (err error) {
	if s.config.Aggregation != nil {
		s.aggregator, err = aggregation.New(s.sp, aggregation.Config(*s.config.Aggregation), s.hasEnough)
	}
	return err
}

// hasEnough reports whether a session has all that the site asks for or looks at. A site that names nothing wants everything.
func (s *Service) hasEnough(session sp.Session) bool {
	requested, sections := s.sp.Requested, s.config.Content.Sections
	lacks := func(attribute metadata.RequestedAttribute) bool {
		return session.Attributes.First(attribute.Name) == ""
	}
	return len(requested)+len(sections)+len(s.config.Allow) > 0 && s.pep.MeetsRules(session) && !slices.ContainsFunc(requested, lacks) &&
		!slices.ContainsFunc(sections, func(section Section) bool { return !session.Has(section.When) })
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Metadata returns the site's metadata, which it also serves at /sp/metadata.
func (s *Service) Metadata() []byte { return s.sp.Metadata() }

// Trust adds the IdPs of a metadata document.
func (s *Service) Trust(metadata []byte) error { return s.sp.Party.Trust(metadata) }

// TrustLinked adds, from a metadata document, the linking service and the IdPs whose linked accounts count.
func (s *Service) TrustLinked(document []byte) error {
	if s.aggregator == nil {
		return errors.New("this site does not aggregate")
	}
	return s.aggregator.Trust(document)
}
