// Package probe plays SAML parties by hand, message by message. They need not
// listen: the user agent catches whatever is sent to them through it.
package probe

import (
	"crypto/x509"
	"fmt"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// Domain never resolves (RFC 6761 6.4), so a message that slips past the agent goes nowhere.
const Domain = ".fedrig.invalid"

// StateFolder has the test parties' keys. The underscore keeps it apart from any scenario's.
const StateFolder = "test_parties"

// RP and OP are the sites from which the test client and the test provider send a browser off.
var (
	RP = Party{Name: "test-rp"}
	OP = Party{Name: "test-op"}
)

// RedirectURI is the test client's, unless the user names another.
const RedirectURI = "https://test-rp" + Domain + "/callback"

// The paths of a party's main endpoints.
const (
	LoginPath  = "/login"
	LogoutPath = "/logout"
)

// Keys are shared by the test parties, and kept in the state folder so that a target trusts them once.
type Keys struct {
	// Key and Second are RSA keys, and Elliptic an ECDSA one. Untrusted is in nobody's metadata.
	Key, Second, Elliptic, Untrusted xmlsec.KeyPair
}

// Parties is the test parties.
type Parties struct {
	Keys
	Env ambient.Env
	// BackChannel is the URL at which a target can call the parties, or empty.
	BackChannel string
}

// NewParties reads the keys, or makes them the first time.
func NewParties(env ambient.Env, stateRoot string) (Parties, error) {
	folder, err := state.Open(stateRoot, StateFolder)
	load := func(name string, kind state.KeyType) (key xmlsec.KeyPair) {
		if err == nil {
			key, err = folder.Key(name, kind)
		}
		return key
	}
	keys := Keys{load("first", state.RSA), load("second", state.RSA), load("elliptic", state.ECDSA), load("stranger", state.RSA)}
	return Parties{Keys: keys, Env: env}, err
}

// SP returns a test SP. They are numbered from 1.
func (p Parties) SP(number int) Party {
	return Party{Parties: p, Name: fmt.Sprint("test-sp-", number), Number: number}
}

// IdP returns the test IdP.
func (p Parties) IdP() Party { return Party{Parties: p, Name: "test-idp"} }

// Party is a test SP or the test IdP.
type Party struct {
	Parties
	Name   string
	Number int
}

// URL returns the address of one of the party's front-channel endpoints.
func (p Party) URL(path string) string { return "https://" + p.Name + Domain + path }

// BackChannelPath returns the path of one of the party's SOAP endpoints, below BackChannel.
func (p Party) BackChannelPath(path string) string { return "/" + p.Name + path }

// EntityID returns the party's entity ID.
func (p Party) EntityID() string { return p.URL("/entity") }

// Title is the name that a target shows for the party.
func (p Party) Title() string { return "fedrig " + p.Name }

// Header starts a message from the party.
func (p Party) Header(destination string) saml.Header {
	return saml.Header{ID: p.Env.XMLID(), Issuer: p.EntityID(), Destination: destination, IssueInstant: p.Env.Now()}
}

func (p Party) role() *metadata.Role {
	return &metadata.Role{
		EntityID: p.EntityID(), Name: p.Title(), Signing: []*x509.Certificate{p.Key.Certificate},
		Logout: []metadata.Endpoint{{Binding: metadata.Redirect, Location: p.URL(LogoutPath)}},
	}
}
