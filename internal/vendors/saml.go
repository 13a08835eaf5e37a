package vendors

import (
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

// SAML is the traits of an IdP. docs/vendors.md describes each. A check looks for the one that an SP refuses in this order.
type SAML struct {
	EntityID Trait[uri]      `yaml:"entity-id"`
	SSOQuery Trait[query]    `yaml:"sso-query"`
	Metadata Trait[Metadata] `yaml:"metadata"`

	Encrypt               Trait[cipher]  `yaml:"encrypt"`
	KeyBesideData         Trait[bool]    `yaml:"key-beside-data"`
	Sign                  Trait[signing] `yaml:"sign"`
	SignAssertionIfWanted Trait[bool]    `yaml:"sign-assertion-if-wanted"`
	Hash                  Trait[hash]    `yaml:"hash"`
	SignaturePrefix       Trait[prefix]  `yaml:"signature-prefix"`
	KeyInfo               Trait[keyInfo] `yaml:"key-info"`

	Prefixes        Trait[Prefixes] `yaml:"prefixes"`
	IDs             Trait[IDs]      `yaml:"ids"`
	IssuerFormat    Trait[bool]     `yaml:"issuer-format"`
	Consent         Trait[uri]      `yaml:"consent"`
	AttributesFirst Trait[bool]     `yaml:"attributes-first"`
	SessionIndexID  Trait[bool]     `yaml:"session-index-is-assertion-id"`
	Times           Trait[Times]    `yaml:"times"`
	WholeSeconds    Trait[bool]     `yaml:"whole-seconds"`
	AudiencePrefix  Trait[string]   `yaml:"audience-prefix"`

	NameID     Trait[[]NameID]                 `yaml:"name-id"`
	Attributes Trait[yamlfile.Mapping[string]] `yaml:"attributes"`
	NameFormat Trait[nameFormat]               `yaml:"name-format"`
	ValueTypes Trait[valueTypes]               `yaml:"value-types"`
	Groups     `yaml:",inline"`

	Methods           Trait[[]Method] `yaml:"methods"`
	IgnoresContext    Trait[bool]     `yaml:"ignores-requested-context"`
	IgnoresForceAuthn Trait[bool]     `yaml:"ignores-force-authn"`

	RefuseUnsigned      Trait[Refusal] `yaml:"refuse-unsigned-request"`
	RefuseDigitID       Trait[Refusal] `yaml:"refuse-id-with-leading-digit"`
	RefuseSubject       Trait[Refusal] `yaml:"refuse-subject"`
	RefuseScoping       Trait[Refusal] `yaml:"refuse-scoping"`
	RefuseComparison    Trait[Refusal] `yaml:"refuse-inexact-comparison"`
	RefuseOtherContext  Trait[Refusal] `yaml:"refuse-other-context"`
	RefuseOtherNameID   Trait[Refusal] `yaml:"refuse-other-name-id-format"`
	RefuseHTTP          Trait[Refusal] `yaml:"refuse-http-acs"`
	RefuseUnderscore    Trait[Refusal] `yaml:"refuse-underscore-in-acs"`
	RefuseNoKey         Trait[Refusal] `yaml:"refuse-sp-without-encryption-key"`
	Logout              Trait[Logout]  `yaml:"logout"`
	LowerCaseEscapes    Trait[bool]    `yaml:"lower-case-escapes"`
	TolerateUnsigned    Trait[bool]    `yaml:"tolerate-unsigned-logout"`
	TolerateDeflated    Trait[bool]    `yaml:"tolerate-deflated-post"`
	TolerateBadEndpoint Trait[bool]    `yaml:"tolerate-unusable-endpoints"`
	ToleratePEM         Trait[bool]    `yaml:"tolerate-pem-certificates"`
}

// Prefixes are those of the two namespaces of a message.
type Prefixes struct {
	Protocol  prefix   `yaml:"protocol"`
	Assertion prefix   `yaml:"assertion"`
	Declared  declared `yaml:"declared"`
}

// IDs are templates.
type IDs struct {
	Response  idForm `yaml:"response,required"`
	Assertion idForm `yaml:"assertion,required"`
}

// Times count from the moment of issue.
type Times struct {
	NotBefore    time.Duration `yaml:"not-before"`
	Conditions   time.Duration `yaml:"conditions,required"`
	Confirmation time.Duration `yaml:"confirmation,required"`
}

// NameID is a format on offer, with a template. The first is the default.
type NameID struct {
	Format    nameIDForm `yaml:"format,required"`
	Value     string     `yaml:"value,required"`
	Qualified bool       `yaml:"qualified"`
}

// Method is a way to log in. The first is the default.
type Method struct {
	Title string `yaml:"title,required"`
	Class uri    `yaml:"class,required"`
	// Meets holds the other classes whose request it satisfies.
	Meets []uri `yaml:"meets"`
	// References are the values of {method-references}.
	References []string `yaml:"references"`
}

// Logout is the IdP's part in single logout. With no bindings it has none.
type Logout struct {
	Bindings []binding `yaml:"bindings"`
	// Answers is the binding of each LogoutResponse, if that is fixed.
	Answers binding `yaml:"answers-by"`
	// OnlyAnswers means that it never sends a LogoutRequest.
	OnlyAnswers bool `yaml:"only-answers"`
}

func (SAML) protocol() string { return "SAML" }

func (s SAML) validate() error {
	switch times, prefixes := s.Times.Value, s.Prefixes.Value; {
	case IsSet(s.Times) && (times.Confirmation <= 0 || times.Conditions <= max(times.NotBefore, 0)):
		return s.Times.At.Errorf("the assertion would never be valid: expected conditions and confirmation above 0s, and not-before below conditions")
	case IsSet(s.NameID) && len(s.NameID.Value) == 0:
		return s.NameID.At.Errorf("name-id is empty: expected at least one format with its value")
	case IsSet(s.Methods) && len(s.Methods.Value) == 0:
		return s.Methods.At.Errorf("methods is empty: expected at least one title with its class")
	case prefixes.Protocol.or("samlp") == prefixes.Assertion.or("saml") && prefixes.Protocol != none:
		return s.Prefixes.At.Errorf("both prefixes are %s: expected one each", prefixes.Protocol.or("samlp"))
	case s.GroupsLimit.Value.Then == "link" && s.GroupsLimit.Value.Attribute == "":
		return s.GroupsLimit.At.Errorf("then is link: expected attribute too, which is the name of the one that holds the link")
	case IsSet(s.EntityID) && s.EntityIDFor("any") == "":
		return s.EntityID.At.Errorf("the entity ID is %q: expected no other placeholder than {tenant} and {tenant-digits}", s.EntityID.Value)
	}
	return s.Groups.validate()
}

// EntityIDFor returns the entity ID of a party, or "" if no trait gives one. Each name gets a tenant of its own.
func (s SAML) EntityIDFor(name string) string {
	a := Account{Issuer: name}
	id := strings.NewReplacer("{tenant}", a.value("tenant"), "{tenant-digits}", a.value("tenant-digits")).Replace(string(s.EntityID.Value))
	if strings.ContainsAny(id, "{}") {
		return ""
	}
	return id
}

// Query returns that of the single sign-on URL, or "".
func (s SAML) Query(entityID string) string {
	return Account{Issuer: entityID}.text(string(s.SSOQuery.Value))
}

// LogoutBindings returns those of some bindings that the IdP uses for logout, in their order.
func (s SAML) LogoutBindings(bindings ...string) (used []string) {
	if !IsSet(s.Logout) {
		return bindings
	}
	for _, wanted := range bindings {
		for _, offered := range s.Logout.Value.Bindings {
			if offered.uri() == wanted {
				used = append(used, wanted)
			}
		}
	}
	return used
}

// AnswerBindings is LogoutBindings for a LogoutResponse.
func (s SAML) AnswerBindings(bindings ...string) []string {
	if fixed := s.Logout.Value.Answers; fixed != "" {
		return []string{fixed.uri()}
	}
	return s.LogoutBindings(bindings...)
}

// RequestBindings is LogoutBindings for a LogoutRequest.
func (s SAML) RequestBindings(bindings ...string) []string {
	if s.Logout.Value.OnlyAnswers {
		return nil
	}
	return s.LogoutBindings(bindings...)
}
