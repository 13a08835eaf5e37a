package relay

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	. "github.com/onsi/gomega"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// maxRequests bounds a logout that goes round in circles.
const maxRequests = 16

// roleFor returns the role of the proxy that a test party deals with.
func (p Proxy) roleFor(party probe.Party) *metadata.Role {
	if party.Name == p.Parties.IdP().Name {
		return p.AsSP
	}
	return p.AsIdP
}

// RequestLogout ends, in a test party's name, the session that an assertion began.
func (u *User) RequestLogout(from probe.Party, assertion *saml.Assertion, signed bool) {
	u.send(from, u.Proxy.roleFor(from).Logout, func(endpoint metadata.Endpoint) saml.Outbound {
		request := saml.LogoutRequest{Header: from.Header(endpoint.Location), Subject: assertion.Subject}
		request.NotOnOrAfter = request.IssueInstant.Add(saml.Lifetime)
		if assertion.Authn.SessionIndex != "" {
			request.SessionIndexes = []string{assertion.Authn.SessionIndex}
		}
		message := saml.Outbound{Root: request.Element()}
		if signed {
			message.Signer = &from.Key
		}
		return message
	})
}

// Unanswered is the Answer of a logout that ended on some page.
const Unanswered = "no LogoutResponse"

// Logout is what the test parties saw of one.
type Logout struct {
	Requests []saml.LogoutRequest
	// Answer is the status of the proxy's LogoutResponse in short, or Unanswered.
	Answer string
	// Violations are the rules that the proxy's messages broke.
	Violations []error
}

// FollowLogout answers for each test party that the proxy tells, with an error for the failing ones.
func (u *User) FollowLogout(failing ...probe.Party) Logout {
	seen := Logout{Answer: Unanswered}
	all := u.Proxy.Parties
	parties := []probe.Party{all.SP(1), all.SP(2), all.SP(3), all.IdP()}
	for u.Received() != nil {
		arrival := u.Received()
		u.T.Need(arrival.Err)
		i := slices.IndexFunc(parties, func(p probe.Party) bool { return strings.HasPrefix(arrival.Endpoint, p.URL(probe.LogoutPath)) })
		if i < 0 || len(seen.Requests) > maxRequests {
			u.T.Abandon("the logout went astray, to %s", arrival.Endpoint)
		}
		party, message := parties[i], arrival.Message.Clone()
		var peers metadata.Peers
		peers.Add(u.Proxy.roleFor(party))
		path := strings.TrimPrefix(arrival.Endpoint, party.URL(""))
		strict, lenient := validator(party, path), validator(party, path, fault.LogoutSignature, fault.MessageDestination)
		if message.Root.Tag == "LogoutResponse" {
			response, err := strict.LogoutResponse(message, &peers)
			seen.Answer, seen.Violations = response.Status.String(), append(seen.Violations, err)
			break
		}
		request, _, err := lenient.LogoutRequest(message.Clone(), &peers)
		u.T.Need(err)
		_, _, err = strict.LogoutRequest(message, &peers)
		seen.Requests, seen.Violations = append(seen.Requests, request), append(seen.Violations, err)
		fails := slices.ContainsFunc(failing, func(p probe.Party) bool { return p.Name == party.Name })
		u.answerLogout(party, request.ID, message.RelayState, fails)
	}
	return seen
}

func (u *User) answerLogout(party probe.Party, requestID, relayState string, fails bool) {
	u.send(party, u.Proxy.roleFor(party).Logout, func(endpoint metadata.Endpoint) saml.Outbound {
		location := cmp.Or(endpoint.ResponseLocation, endpoint.Location)
		response := saml.LogoutResponse{Header: party.Header(location), Status: saml.Status{Code: saml.Success}}
		response.InResponseTo = requestID
		if fails {
			response.Status.Code = saml.Responder
		}
		return saml.Outbound{Root: response.Element(), Location: location, RelayState: relayState, Signer: &party.Key}
	})
}

// ExpectTold wants one LogoutRequest for each assertion, and no other.
func (l Logout) ExpectTold(t *check.T, assertions ...*saml.Assertion) {
	var told, expected []string
	for _, request := range l.Requests {
		told = append(told, fmt.Sprint(request.Subject.Value, request.SessionIndexes))
	}
	for _, assertion := range assertions {
		expected = append(expected, fmt.Sprint(assertion.Subject.Value, []string{assertion.Authn.SessionIndex}))
	}
	if t.Require(len(told) == len(expected), "%d LogoutRequests were sent: expected %d", len(told), len(expected)) {
		t.Expect(told).To(ConsistOf(expected), "the NameIDs and session indexes in them")
	}
}
