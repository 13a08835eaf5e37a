package aggregation

import (
	"errors"
	"strings"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/wstrust"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// as lets a check speak for one of the scenario's parties, with its key.
func (l *lab) as(party *scenario.Party) idwsf.Party {
	return idwsf.Party{Env: l.Env, EntityID: party.Entity.ID.Value, Key: l.keyOf(party), Scale: l.Spec.Scale}
}

// providerOf returns the metadata of an IdP, or of the linking service as one.
func (l *lab) providerOf(party *scenario.Party) *metadata.Role {
	document, err := userfile.Fetch(l.t.Context(), l.Env.Client, l.Party(party.Name).Metadata)
	l.t.Need(err)
	parsed, err := metadata.Parse(document)
	l.t.Need(err)
	return parsed.Entities[0].IdP
}

// query is a discovery query that a check has yet to send, and may change first.
type query struct {
	*lab
	site     *scenario.Party
	sender   idwsf.Party
	login    idwsf.Login
	referral idwsf.Endpoint
	// issuer made the referral, which is to the discovery service of to, about the account.
	issuer, to *scenario.Party
	account    account
}

// toLinking returns the query of a new login with the home account. It comes from the token service, so that no site has spent its referral.
func (l *lab) toLinking(site *scenario.Party) query {
	q := query{lab: l, site: site, sender: l.as(site), issuer: l.home.idp, to: l.linking, account: l.home}
	request := wstrust.Request{Username: l.home.username(), Password: l.home.idp.Users.Generated.Password, Site: q.sender.EntityID, Aggregate: true}
	token, err := request.Send(l.t.Context(), l.Env, l.URL(l.home.idp)+wstrust.ServicePath)
	l.t.Need(err)
	holder := xmldoc.Add(nil, "token")
	holder.AddChild(token)
	assertion, err := saml.OpenAssertion(holder, q.sender.Key)
	l.t.Need(err)
	var idps metadata.Peers
	idps.Add(l.providerOf(l.home.idp))
	q.login, err = q.sender.ReadLogin(assertion, &idps, q.sender.EntityID)
	l.t.Need(err)
	var referred bool
	q.referral, referred = q.login.Referral()
	if !referred {
		l.t.Need(errors.New("the login has no referral"))
	}
	return q
}

// toIdP returns the query that follows the linking service's referral to the second account.
func (l *lab) toIdP(site *scenario.Party) query {
	q := l.toLinking(site)
	answer := q.send()
	l.t.Need(answer.Refusal())
	for _, referral := range answer.Endpoints {
		if referral.Provider == l.second.idp.Entity.ID.Value {
			q.referral, q.issuer, q.to, q.account = referral, l.linking, l.second.idp, l.second
			return q
		}
	}
	l.t.Need(errors.New("the linking service gave no referral to " + l.second.idp.Title))
	return q
}

func (q query) send() idwsf.QueryResponse {
	answer, err := q.sender.Discover(q.t.Context(), q.providerOf(q.to), q.referral, q.login.Element, idwsf.Query{})
	q.t.Need(err)
	return answer
}

// expectRefused wants a refusal whose comment holds the cause, and nothing with it.
func (q query) expectRefused(cause string) {
	answer := q.send()
	q.t.Require(answer.Code == idwsf.Failed && len(answer.Endpoints) == 0 && strings.Contains(answer.Comment, cause),
		"%s answered %s %q with %d endpoints: expected a refusal that says %q", q.to.Title, answer.Code, answer.Comment, len(answer.Endpoints), cause)
}

// needServed shows that the query is sound, so that a refusal of its like is for what the check changed.
func (q query) needServed() {
	if answer := q.send(); answer.Code != idwsf.OK {
		q.t.Unknown("%s answered a sound query with %s %q", q.to.Title, answer.Code, answer.Comment)
	}
}
