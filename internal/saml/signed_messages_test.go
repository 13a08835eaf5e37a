package saml_test

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/json"
	"errors"
	"io"
	mathrand "math/rand/v2"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/identity/loa"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/idwsf"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/internal/store/expiring"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const peerID, ownID, ownEndpoint = "https://peer.example", "https://own.example", "https://own.example/saml"

// signedMessage is one kind of message that a peer has signed, with the code that receives it.
type signedMessage struct {
	name string
	root *etree.Element
	// take returns, as JSON, whatever the receiver would act on.
	take func(saml.Validator, *etree.Element) (string, error)
	// signed is what take makes of root.
	signed string
}

// fixture is a peer's signed messages. It is the same in every process of a fuzzing run, but for own.
type fixture struct {
	now                  time.Time
	peer, untrusted, own xmlsec.KeyPair
	role                 *metadata.Role
	peers                metadata.Peers
	messages             []signedMessage
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// derivedKey lets a fuzzing worker verify the seeds that its coordinator signed.
func derivedKey(t testing.TB, name string) xmlsec.KeyPair {
	secret := sha256.Sum256([]byte(name))
	key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), secret[:])
	check(t, err)
	der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, key.Public(), key)
	check(t, err)
	certificate, err := metadata.ParseCertificate(der)
	check(t, err)
	return xmlsec.KeyPair{Key: key, Certificate: certificate}
}

func newFixture(t testing.TB) *fixture {
	p := &fixture{now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), peer: derivedKey(t, "test peer"), untrusted: derivedKey(t, "test untrusted key")}
	folder, err := state.Open(t.TempDir(), "test")
	check(t, err)
	p.own, err = folder.Key("own", state.RSA)
	check(t, err)
	p.role = &metadata.Role{
		EntityID: peerID, Signing: []*x509.Certificate{p.peer.Certificate}, SignedRequests: true,
		Login: []metadata.Endpoint{{Binding: metadata.POST, Location: peerID + "/acs", Index: "0"}},
	}
	p.peers.Add(p.role)
	p.addResponses(t)
	p.addRequests(t)
	p.addDocuments(t)
	p.addAggregation(t)
	return p
}

func (p *fixture) validator(faults fault.Set) saml.Validator {
	seen := expiring.New[struct{}](func() time.Time { return p.now }, time.Hour, 9)
	return saml.Validator{Now: p.now, EntityID: ownID, Endpoint: ownEndpoint, Key: p.own, Faults: faults, ReplayCache: seen}
}

// env gives the same IDs each time.
func (p *fixture) env() ambient.Env {
	return ambient.Env{Now: func() time.Time { return p.now }, Rand: mathrand.NewChaCha8([32]byte{})}
}

func (p *fixture) header() saml.Header {
	return saml.Header{ID: "_message", Issuer: peerID, Destination: ownEndpoint, IssueInstant: p.now, InResponseTo: "_request"}
}

func asJSON[T any](value T, refusal error) (string, error) {
	text, err := json.Marshal(value)
	return string(text), errors.Join(refusal, err)
}

func (p *fixture) add(t testing.TB, name string, root *etree.Element, take func(saml.Validator, *etree.Element) (string, error)) {
	signed, err := take(p.validator(fault.Set{}), root.Copy())
	if err != nil {
		t.Fatalf("%s is refused as it was signed: %v", name, err)
	}
	p.messages = append(p.messages, signedMessage{name, root, take, signed})
}

func (p *fixture) sign(t testing.TB, root *etree.Element) *etree.Element {
	check(t, xmlsec.Sign(root, p.peer, rand.Reader))
	return root
}

func posted(root *etree.Element) *saml.Inbound { return saml.NewInbound(root, metadata.POST, "") }

var testSubject = saml.NameID{Value: "test-user@peer.example.net", Format: saml.Persistent}

func (p *fixture) response(t testing.TB, protection saml.Protection) *etree.Element {
	end := p.now.Add(saml.Lifetime)
	affiliation := saml.Texts("eduPersonScopedAffiliation", "member@peer.example.net")
	protection.Key = p.peer
	root, err := saml.Response{Header: p.header(), Status: saml.Status{Code: saml.Success}, Assertion: &saml.Assertion{
		ID: "_assertion", Issuer: peerID, IssueInstant: p.now, Subject: testSubject, NotOnOrAfter: end, Audiences: [][]string{{ownID}},
		Bearers:          []saml.Bearer{{Recipient: ownEndpoint, InResponseTo: "_request", NotOnOrAfter: end}},
		ProxyRestriction: &saml.ProxyRestriction{Count: new(1)}, Authn: &saml.AuthnStatement{Instant: p.now, Class: "urn:low"}, Attributes: saml.Attributes{affiliation},
	}}.Protect(protection, rand.Reader)
	check(t, err)
	return root
}

func (p *fixture) assertionIn(v saml.Validator, in *saml.Inbound) (string, error) {
	got, err := v.Response(in, p.role, "_request")
	if err == nil && got.Assertion == nil {
		err = errors.New("an error status grants nothing")
	}
	return asJSON(got.Assertion, err)
}

func (p *fixture) addResponses(t testing.TB) {
	take := func(v saml.Validator, root *etree.Element) (string, error) { return p.assertionIn(v, posted(root)) }
	p.add(t, "a signed assertion", p.response(t, saml.Protection{SignAssertion: true}), take)
	p.add(t, "a signed Response", p.response(t, saml.Protection{SignResponse: true}), take)
	p.add(t, "a Response signed twice", p.response(t, saml.Protection{SignResponse: true, SignAssertion: true}), take)
	// Anyone can encrypt to us, so whoever changed the message does that last.
	p.add(t, "an encrypted assertion", p.response(t, saml.Protection{SignAssertion: true}), func(v saml.Validator, root *etree.Element) (string, error) {
		if el := xmldoc.Child(root, saml.NSAssertion, "Assertion"); el != nil {
			data, err := xmlsec.Encrypt(xmldoc.Detach(el), p.own.Certificate, xmlsec.AES128CBC, rand.Reader)
			if err != nil {
				return "", err
			}
			root.RemoveChild(el)
			xmldoc.Add(root, "EncryptedAssertion", "xmlns", saml.NSAssertion).AddChild(data)
		}
		return take(v, root)
	})
	resolved := saml.ArtifactResponse{Header: p.header(), Status: saml.Status{Code: saml.Success}, Message: p.response(t, saml.Protection{})}
	resolved.ID = "_outer"
	p.add(t, "an ArtifactResponse", p.sign(t, resolved.Element()), func(v saml.Validator, root *etree.Element) (string, error) {
		in, err := v.ArtifactResponse(root, p.role, "_request", "")
		if err != nil {
			return "", err
		}
		return p.assertionIn(v, in)
	})
	logout := saml.LogoutResponse{Header: p.header(), Status: saml.Failure(saml.RequestDenied, "No.")}
	p.add(t, "a LogoutResponse", p.sign(t, logout.Element()), func(v saml.Validator, root *etree.Element) (string, error) {
		return asJSON(v.LogoutResponse(posted(root), &p.peers))
	})
}

func (p *fixture) authnRequest() saml.AuthnRequest {
	return saml.AuthnRequest{
		Header: p.header(), ForceAuthn: true, Subject: testSubject, Format: saml.Persistent,
		RequestedContext: &loa.RequestedContext{Comparison: loa.Minimum, Classes: []string{"urn:high"}}, Scoping: saml.Scoping{ProxyCount: new(1), IdPs: []string{"urn:idp"}},
	}
}

func (p *fixture) validateRequest(v saml.Validator, in *saml.Inbound) (string, error) {
	validated, err := v.AuthnRequest(in, &p.peers)
	if err == nil && validated.ErrorStatus.Code != "" {
		err = errors.New(validated.ErrorStatus.Message)
	}
	return asJSON(validated, err)
}

func (p *fixture) addRequests(t testing.TB) {
	p.add(t, "an AuthnRequest", p.sign(t, p.authnRequest().Element()), func(v saml.Validator, root *etree.Element) (string, error) { return p.validateRequest(v, posted(root)) })
	logout := saml.LogoutRequest{Header: p.header(), Subject: testSubject, SessionIndexes: []string{"_session"}}
	p.add(t, "a LogoutRequest", p.sign(t, logout.Element()), func(v saml.Validator, root *etree.Element) (string, error) {
		request, _, err := v.LogoutRequest(posted(root), &p.peers)
		return asJSON(request, err)
	})
	query := saml.AttributeQuery{Header: p.header(), Subject: testSubject, Attributes: []saml.Attribute{saml.Texts("mail")}}
	p.add(t, "an AttributeQuery", p.sign(t, query.Element()), func(v saml.Validator, root *etree.Element) (string, error) {
		query, _, err := v.AttributeQuery(posted(root), &p.peers)
		return asJSON(query, err)
	})
	resolve := saml.ArtifactResolve{Header: p.header(), Artifact: saml.Artifact{Index: 1}.String()}
	p.add(t, "an ArtifactResolve", p.sign(t, resolve.Element()), func(v saml.Validator, root *etree.Element) (string, error) {
		return asJSON(v.ArtifactResolve(posted(root), &p.peers))
	})
}

// inProcessPDP is a PDP that is reached with no network.
type inProcessPDP func(query *etree.Element) *etree.Element

func (answer inProcessPDP) RoundTrip(r *http.Request) (*http.Response, error) {
	query, unreadable := soap.Receive(r)
	if unreadable != nil {
		return nil, unreadable
	}
	reply := httptest.NewRecorder()
	soap.Reply(reply, answer(query))
	return &http.Response{StatusCode: reply.Code, Body: io.NopCloser(bytes.NewReader(reply.Body.Bytes()))}, nil
}

func (p *fixture) addDocuments(t testing.TB) {
	aggregate := metadata.Aggregate(&metadata.Entity{ID: peerID, IdP: &metadata.Role{
		EntityID: peerID, Name: "Test peer", Scopes: []metadata.Scope{{Value: "peer.example.net"}}, Login: []metadata.Endpoint{{Binding: metadata.POST, Location: peerID}},
	}})
	aggregate.CreateAttr("ID", "_aggregate")
	p.add(t, "metadata", p.sign(t, aggregate), func(_ saml.Validator, root *etree.Element) (string, error) {
		if err := xmlsec.Verify(root, p.role.Signing); err != nil {
			return "", err
		}
		return asJSON(metadata.Parse(xmldoc.Bytes(root)))
	})

	ask := func(pdp inProcessPDP) (string, error) {
		client := samlxacml.Client{Env: p.env(), URL: peerID, Issuer: ownID, Signers: p.role.Signing}
		client.Env.Client = &http.Client{Transport: pdp}
		return asJSON(client.Ask(context.Background(), samlxacml.DecisionRequest{Resource: "test", Action: "read"}))
	}
	var decision *etree.Element
	_, err := ask(func(el *etree.Element) *etree.Element {
		query, err := samlxacml.ReadQuery(el)
		check(t, err)
		decision = p.sign(t, query.Answer(p.env(), peerID, xacml.Results{{Decision: xacml.Deny}}, nil))
		return decision.Copy()
	})
	check(t, err)
	p.add(t, "a decision", decision, func(_ saml.Validator, root *etree.Element) (string, error) {
		return ask(func(*etree.Element) *etree.Element { return root })
	})
}

func (p *fixture) addAggregation(t testing.TB) {
	peer, own := idwsf.Party{Env: p.env(), EntityID: peerID, Key: p.peer}, idwsf.Party{Env: p.env(), EntityID: ownID, Key: p.own}
	subject := saml.NameID{Format: saml.Transient, Value: "_user"}
	assertion := peer.Assertion(subject, ownID)
	assertion.Authn, assertion.Attributes = &saml.AuthnStatement{Instant: p.now, Class: "urn:low"}, saml.Attributes{saml.Texts("mail", testSubject.Value)}
	login, err := assertion.Signed(p.peer, rand.Reader)
	check(t, err)
	p.add(t, "a login that was passed on", login, func(_ saml.Validator, root *etree.Element) (string, error) {
		read, err := own.ReadLogin(root, &p.peers, ownID)
		return asJSON(read.Assertion, err)
	})

	reply := httptest.NewRecorder()
	peer.Reply(reply, idwsf.Message{ID: "urn:request"}, idwsf.QueryResponse{Code: idwsf.AskUser, RedirectURL: peerID + "/ask"}.Element(), true)
	envelope, err := xmldoc.Parse(reply.Body.Bytes())
	check(t, err)
	p.add(t, "an ID-WSF envelope", envelope, func(_ saml.Validator, root *etree.Element) (string, error) {
		m, readable := idwsf.Receive(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", bytes.NewReader(xmldoc.Bytes(root))))
		if !readable {
			return "", errors.New("a SOAP fault")
		}
		if _, err := own.Authenticate(m, &p.peers, ""); err != nil {
			return "", err
		}
		answer, err := idwsf.ReadQueryResponse(m.Body)
		return asJSON([]string{m.ID, m.RelatesTo, m.Action, m.Sender, string(answer.Code), answer.RedirectURL}, err)
	})
}

// receive returns what was taken from a document, or nothing if it was refused.
func (p *fixture) receive(m signedMessage, document []byte, faults fault.Set) string {
	root, err := xmldoc.Parse(document)
	if err != nil {
		return ""
	}
	taken, err := m.take(p.validator(faults), root)
	if err != nil {
		return ""
	}
	return taken
}
