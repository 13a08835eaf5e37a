package scenario

import (
	"cmp"
	"crypto/x509"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/keyfile"
	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/files"
)

// PDP is a policy decision point.
type PDP struct {
	URL           Text `yaml:"url"`
	SignedQueries bool `yaml:"signed-queries"`
	// These are for a PDP with a url.
	CertFile   Text `yaml:"cert"`
	CACertFile Text `yaml:"ca-cert"`
	// These are for one of our own.
	Files         []Text                 `yaml:"policies"`
	LibraryFiles  []Text                 `yaml:"library"`
	HierarchyFile Text                   `yaml:"hierarchy"`
	Combine       Text                   `yaml:"combine"`
	BySite        yamlfile.Mapping[Text] `yaml:"by-site"`
	QueryPolicies *bool                  `yaml:"query-policies"`
	SignedAnswers bool                   `yaml:"signed-answers"`
	TrustFiles    []Text                 `yaml:"trust"`
	TLS           Text                   `yaml:"tls"`
	Directory     *Lookup                `yaml:"directory"`

	Policies, Library    []*xacml.Policy
	Hierarchy            xacml.Hierarchy
	Signers, Authorities []*x509.Certificate
	// Trusted holds the metadata of outside SPs.
	Trusted [][]byte
}

// Lookup is where a PDP finds the attributes that a request lacks.
type Lookup struct {
	Party      Text   `yaml:"party,required"`
	By         Text   `yaml:"by,required"`
	Attributes []Text `yaml:"attributes,required"`
}

// TakesQueryPolicies reports whether a query may bring, choose or read a policy.
func (p *PDP) TakesQueryPolicies() bool { return p.QueryPolicies == nil || *p.QueryPolicies }

func (p *PDP) repository() *xacml.Repository {
	return xacml.NewRepository(slices.Concat(p.Policies, p.Library)...)
}

func (p *PDP) read(s *Scenario, party *Party) (err error) {
	if err := party.setExternalURL(p.URL, "http", "https"); err != nil {
		return err
	}
	at := party.Line.Position
	if (len(p.Files) == 0) == (p.URL.Value == "") {
		return at.Errorf("the pdp %s needs either policies or a url", party.Name)
	}
	if p.URL.Value != "" {
		return s.readExternalPDP(p, at)
	}
	if file := cmp.Or(p.CertFile, p.CACertFile); file.Value != "" {
		return file.At.Errorf("cert and ca-cert are for a pdp with a url: expected signed-answers or tls")
	}
	if p.Policies, err = s.compile(p.Files...); err != nil {
		return err
	}
	if p.Library, err = s.compile(p.LibraryFiles...); err != nil {
		return err
	}
	if p.Hierarchy, err = s.readHierarchy(p.HierarchyFile); err != nil {
		return err
	}
	if err := p.checkCombining(); err != nil {
		return err
	}
	if err := p.checkTLS(); err != nil {
		return err
	}
	return s.readTrustedSPs(p)
}

func (s *Scenario) readExternalPDP(p *PDP, at textfile.Position) (err error) {
	if len(p.LibraryFiles)+len(p.BySite)+len(p.TrustFiles) > 0 || p.Combine.Value+p.TLS.Value+p.HierarchyFile.Value != "" ||
		p.QueryPolicies != nil || p.SignedAnswers || p.Directory != nil {
		return at.Errorf("a pdp with a url is not started: expected no other keys but signed-queries, cert and ca-cert")
	}
	if p.Signers, err = s.readCertificates(p.CertFile); err != nil {
		return err
	}
	p.Authorities, err = s.readCertificates(p.CACertFile)
	return err
}

func (s *Scenario) compile(names ...Text) (policies []*xacml.Policy, err error) {
	for _, name := range names {
		file, err := s.File.Beside(name.Value)
		if err != nil {
			return nil, name.At.Errorf("%w", err)
		}
		policy, err := files.ParsePolicy(file)
		if err != nil {
			return nil, err
		}
		policies = append(policies, policy)
	}
	return policies, nil
}

func (s *Scenario) readHierarchy(name Text) (xacml.Hierarchy, error) {
	if name.Value == "" {
		return nil, nil
	}
	file, err := s.File.Beside(name.Value)
	if err != nil {
		return nil, name.At.Errorf("%w", err)
	}
	return files.ParseHierarchy(file)
}

// checkCombining takes the library for roots too, so that a cycle in it is found now.
func (p *PDP) checkCombining() error {
	config := xacml.Config{Combining: xacml.Combining(p.Combine.Value), Repository: p.repository()}
	for _, policy := range slices.Concat(p.Policies, p.Library) {
		config.Roots = append(config.Roots, policy)
	}
	_, err := xacml.NewPDP(config)
	if _, located := errors.AsType[*xacml.PolicyError](err); err != nil && !located {
		return p.Combine.At.Errorf("%w", err)
	}
	return err
}

func (p *PDP) checkTLS() error {
	if p.TLS.Value == "" {
		return nil
	}
	address, valid := parseListen(p.TLS.Value)
	if !valid {
		return p.TLS.At.Errorf("tls is %q: expected HOST:PORT, such as 127.0.0.1:8743, or port 0 for a free one", p.TLS.Value)
	}
	p.TLS.Value = address
	return nil
}

func (s *Scenario) readTrustedSPs(p *PDP) error {
	for _, name := range p.TrustFiles {
		file, err := s.File.Beside(name.Value)
		if err != nil {
			return name.At.Errorf("%w", err)
		}
		parsed, err := metadata.Parse(file.Data)
		if err != nil {
			return name.At.Errorf("metadata %s: %w", file.Name, err)
		}
		if !slices.ContainsFunc(parsed.Entities, func(e *metadata.Entity) bool { return e.SP != nil && len(e.SP.Signing) > 0 }) {
			return name.At.Errorf("metadata %s: expected an SP with a signing key", file.Name)
		}
		p.Trusted = append(p.Trusted, file.Data)
	}
	return nil
}

func (s *Scenario) readCertificates(name Text) (certificates []*x509.Certificate, err error) {
	if name.Value == "" {
		return nil, nil
	}
	file, err := s.File.Beside(name.Value)
	if err != nil {
		return nil, name.At.Errorf("%w", err)
	}
	if certificates, err = keyfile.Certificates(file); err != nil {
		return nil, name.At.Errorf("%w", err)
	}
	return certificates, nil
}

func (p *PDP) resolve(s *Scenario, _ *Party) error {
	if err := s.resolveBySite(p); err != nil {
		return err
	}
	return s.resolveLookup(p.Directory)
}

func (p *PDP) uses(*Scenario, *Party) []Text {
	if p.Directory == nil {
		return nil
	}
	return []Text{p.Directory.Party}
}

// resolveBySite puts entity IDs in the place of parties' names.
func (s *Scenario) resolveBySite(p *PDP) error {
	for i, entry := range p.BySite {
		if !strings.Contains(entry.Key, ":") {
			site, err := s.findParty(entry.Key, entry.At, RoleSP)
			if err != nil {
				return err
			}
			p.BySite[i].Key = site.Entity.ID.Value
		}
		if _, err := p.repository().Latest(entry.Value.Value); err != nil {
			return entry.At.Errorf("%w: expected the identifier of one in policies or library", err)
		}
	}
	return nil
}

// ldapName is the descr of RFC 4512 1.4. Nothing else may stand before the = of a filter.
var ldapName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]*$`)

func (s *Scenario) resolveLookup(lookup *Lookup) error {
	if lookup == nil {
		return nil
	}
	for _, name := range append([]Text{lookup.By}, lookup.Attributes...) {
		if !ldapName.MatchString(saml.Describe(name.Value).Label()) {
			return name.At.Errorf("found %q: expected the LDAP name of an attribute, such as eduPersonEntitlement", name.Value)
		}
	}
	_, err := s.findParty(lookup.Party.Value, lookup.Party.At, RoleDirectory)
	return err
}
