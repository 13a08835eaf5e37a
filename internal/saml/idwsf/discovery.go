package idwsf

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Discovery holds the rules that a linking service and a linked IdP both apply to a query.
type Discovery struct {
	Party
	Address     string
	Sites, IdPs *metadata.Peers
	// Linking is the entity ID of an IdP's linking service, which issues its referrals and may ask for a site.
	// It is empty at a linking service, whose referrals come from the IdP of the login.
	Linking string
	// ReplayCache remembers referrals for saml.ReplayWindow.
	ReplayCache *expiring.Map[struct{}]
}

// ValidQuery is a query that passed the rules.
type ValidQuery struct {
	Query
	// Sender is the Site, or the linking service on its behalf.
	Sender, Site *metadata.Role
	Login        Login
	Level        loa.Level
	Referral     Referral
}

// Validate validates a query. It does not use up the referral.
func (d Discovery) Validate(m Message) (a ValidQuery, err error) {
	if a.Query, err = readQuery(m.Body); err != nil {
		return a, err
	}
	if a.Sender, err = d.Authenticate(m, d.Sites, d.Address); err != nil {
		return a, err
	}
	login := xmldoc.Child(m.security, saml.NSAssertion, "Assertion")
	loginIssuer := xmldoc.Text(xmldoc.Child(login, saml.NSAssertion, "Issuer"))
	if loginIssuer == "" || loginIssuer == d.Linking {
		return a, errors.New("the query has no authentication assertion from an IdP")
	}
	issuer, err := find(d.IdPs, "issuer", cmp.Or(d.Linking, loginIssuer))
	if err == nil {
		a.Referral, err = d.readReferral(xmldoc.Child(m.target, nsToken, "Token"), issuer)
	}
	a.Site = a.Sender
	if err == nil && a.Sender.EntityID == d.Linking {
		a.Site, err = find(d.Sites, "site", a.Referral.Site)
	}
	if err == nil {
		a.Login, err = d.ReadLogin(login, d.IdPs, a.Site.EntityID)
	}
	if err != nil {
		return a, err
	}
	a.Level = a.Login.Level(d.Scale)
	if a.Level == loa.None {
		return a, errors.New("the authentication assertion states no level of assurance")
	}
	_, used := d.ReplayCache.Get(a.Referral.ID)
	return a, d.Faults.Validate(fault.Validations{
		rule(fault.ReferralOfLogin, func() error {
			return require(a.Referral.Login == LoginID(a.Login.Assertion), "the referral was issued for another login")
		}),
		notReplayed(used),
		rule(fault.LoginAudience, func() error { return same("the site of the referral", a.Referral.Site, a.Site.EntityID) }),
	})
}

// CheckReturnTo keeps a party that asks the user from sending the browser anywhere but back to the site.
func (q ValidQuery) CheckReturnTo() error {
	if !slices.ContainsFunc(q.Site.Login, func(acs metadata.Endpoint) bool { return SameOrigin(q.ReturnTo, acs.Location) }) {
		return fmt.Errorf("the returnTo address %.200q is on no host of the site's assertion consumers", q.ReturnTo)
	}
	return nil
}

// UseUp must succeed before anything is released. Of concurrent callers one does.
func (d Discovery) UseUp(referral Referral) error {
	isNew := d.ReplayCache.Add(referral.ID, struct{}{})
	return d.Faults.Validate(fault.Validations{notReplayed(!isNew)})
}

func notReplayed(used bool) fault.Entry[func() error] {
	return rule(fault.ReferralOnce, func() error { return require(!used, "the referral was used before: this is a replay") })
}

// Refuse answers a query with a failure.
func (d Discovery) Refuse(w http.ResponseWriter, request Message, cause error) {
	d.Env.Log.Warn("Discovery query refused", "party", d.EntityID, "sender", request.Sender, "cause", cause.Error())
	page.NoteRefusal(w, cause.Error())
	d.Reply(w, request, QueryResponse{Code: Failed, Comment: cause.Error()}.Element(), false)
}
