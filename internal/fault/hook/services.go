package hook

import (
	"io"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml/attrmap"
	"github.com/fedrig/fedrig/internal/saml/feed"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/mocks"
)

// LinkLevel is the level of assurance at which a linking service registers a link.
type LinkLevel loa.Level

// LinkReleasePolicy says whether an account's rules, which are by site, release it to one, and whether any of them applies.
type LinkReleasePolicy func(rules map[string]bool, site string) (released, ruled bool)

// Ticked reports whether the user ticked an account on a form.
type Ticked func(accountID string) bool

// Referrals are those that a linking service issues in answer to one query.
type Referrals []Referral

// Referral is one that has yet to be signed, with the entity ID of the IdP that it leads to.
type Referral struct {
	IdP string
	idwsf.Referral
}

// RuleParser reads a mapping server's rule file after a change.
type RuleParser func(name string, text []byte) (*attrmap.Rules, error)

// Export is what an operator publishes to other federations, beside its own members.
type Export struct {
	// Imported is what it has from other federations, and PassedOn the part that it exports again.
	Imported, PassedOn []*feed.Snapshot
}

// AggregateKeys are the key that signs the metadata suite's built-in aggregate, and that of one entity in it.
type AggregateKeys struct{ Signer, Member xmlsec.KeyPair }

// JoinKey returns the key by which a metadirectory joins a registry's record to a person.
type JoinKey func(registry, key string) string

// SourceOrder names the registries that may give an attribute, the authoritative one first.
type SourceOrder []string

// ReportedValues are those of one attribute that a report lists.
type ReportedValues []string

// CSVWriter writes a report for download.
type CSVWriter func(to io.Writer, rows [][]string) error

// GateAccess says when a roaming gate lets a request through.
type GateAccess int

// The kinds of access.
const (
	Never GateAccess = iota
	AfterLogin
	Always
)

// GatePolicy returns the access that a request's destination has.
type GatePolicy func(*http.Request) GateAccess

// GatePass reports whether the login that opened a gate still lasts.
type GatePass func() bool

// GatePortal is what a gate's login page asks of visitors.
type GatePortal struct {
	Allow []AccessRule
	Lasts time.Duration
	// NameID is persistent or transient, and Optional names attributes beyond those that the rules need.
	NameID   string
	Optional []string
}

// AccessRule is service.Rule.
type AccessRule struct {
	Name       string
	Attributes []mocks.Attribute
}
