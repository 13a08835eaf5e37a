package idwsf

import (
	"fmt"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const loginAttribute, siteAttribute = NSAggregation + ":login", NSAggregation + ":site"

// Referral is what a token says: that an account belongs to the user of one login at one site.
// It travels as an assertion that its issuer signs, and encrypts to the only other party that knows the account.
type Referral struct {
	ID     string
	Issued time.Time
	// Account is the persistent identifier. Login is from LoginID.
	Account, Login, Site string
	// More are any further attributes of the assertion.
	More saml.Attributes
}

// LoginID returns what ties a referral to a login.
func LoginID(login saml.Assertion) string { return login.Issuer + " " + login.ID }

// Refer returns a referral to the discovery service of a party, given in its role as IdP.
func (p Party) Refer(to *metadata.Role, referral Referral) (Endpoint, error) {
	endpoint := Endpoint{Address: AddressOf(to), Provider: to.EntityID, Type: NSDiscovery}
	if endpoint.Address == "" {
		return endpoint, fmt.Errorf("the metadata of %s lists no discovery service", to.EntityID)
	}
	assertion := p.Assertion(saml.NameID{Format: saml.Persistent, Value: referral.Account}, to.EntityID)
	if !referral.Issued.IsZero() {
		assertion.IssueInstant = referral.Issued
	}
	assertion.Attributes = append(saml.Attributes{saml.Texts(loginAttribute, referral.Login), saml.Texts(siteAttribute, referral.Site)}, referral.More...)
	key := p.Key
	key.Style.NoKeyInfo = true
	el, err := assertion.Signed(key, p.Env.Rand)
	if err == nil {
		el, err = p.encrypt(to, "saml:EncryptedAssertion", el)
	}
	if err != nil {
		return endpoint, err
	}
	endpoint.Token = xmldoc.Add(nil, "sec:Token", "xmlns:sec", nsToken, "usage", "urn:liberty:security:tokenusage:2006-08:TargetIdentity")
	endpoint.Token.AddChild(el)
	return endpoint, nil
}

func (p Party) readReferral(token *etree.Element, issuer *metadata.Role) (Referral, error) {
	var el *etree.Element
	var a saml.Assertion
	err := p.Faults.Validate(fault.Validations{
		always(func() (err error) { el, err = saml.OpenAssertion(token, p.Key); return err }),
		rule(fault.ReferralSigned, func() error { return xmlsec.Verify(el, issuer.Signing) }),
		always(func() (err error) { a, err = saml.ReadAssertion(el, xmlsec.KeyPair{}); return err }),
		always(func() error { return same("its issuer", a.Issuer, issuer.EntityID) }),
		always(func() error { return a.AddressedTo(p.EntityID) }),
		rule(fault.LoginCurrent, func() error { return a.ValidAt(p.Env.Now()) }),
		always(func() error {
			return require(a.Subject.Format == saml.Persistent && a.Subject.Value != "", "it holds no persistent identifier")
		}),
	})
	if err != nil {
		return Referral{}, fmt.Errorf("the referral is refused: %w", err)
	}
	return Referral{ID: a.ID, Issued: a.IssueInstant, Account: a.Subject.Value, Login: a.Attributes.First(loginAttribute), Site: a.Attributes.First(siteAttribute)}, nil
}
