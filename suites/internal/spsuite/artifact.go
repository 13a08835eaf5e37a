package spsuite

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"sync"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/web"
	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// resolution is how the test IdP answers an ArtifactResolve.
type resolution struct {
	unsigned, byPOST bool
	// key and inResponseTo, if set, replace the right ones.
	key          xmlsec.KeyPair
	inResponseTo string
	// artifact is what the SP was given, and request its ArtifactResolve, once that has come.
	artifact string
	request  *saml.Inbound
}

// artifactResolver resolves the one artifact that is out.
type artifactResolver struct {
	mutex   sync.Mutex
	waiting *responseBuilder
}

func (a *artifactResolver) await(b *responseBuilder) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.waiting = b
}

func (a *artifactResolver) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	request, fault := soap.Receive(r)
	d := a.waiting
	if fault == nil && d == nil {
		fault = &soap.Fault{Code: soap.Client, Reason: "no artifact is waiting to be resolved"}
	}
	if fault != nil {
		soap.Refuse(w, fault)
		return
	}
	a.waiting, d.resolution.request = nil, saml.NewInbound(request, metadata.SOAP, "")
	answer, err := d.resolve(request)
	if err != nil {
		soap.Refuse(w, &soap.Fault{Code: soap.Server, Reason: err.Error()})
		return
	}
	soap.Reply(w, answer)
}

func (b *responseBuilder) resolve(request *etree.Element) (answer *etree.Element, err error) {
	idp, how := b.lab.idp, b.resolution
	response := saml.ArtifactResponse{Header: idp.Header(""), Status: saml.Status{Code: saml.Success}, Message: b.root.Copy()}
	response.InResponseTo = cmp.Or(how.inResponseTo, xmldoc.Attr(request, "ID"))
	answer = response.Element()
	if !how.unsigned {
		err = xmlsec.Sign(answer, cmp.Or(how.key, b.key), idp.Env.Rand)
	}
	b.t.Attach("ArtifactResolve received", idp.Readable(request))
	b.t.Attach("ArtifactResponse sent", idp.Readable(answer))
	return answer, err
}

func (b *responseBuilder) deliverByArtifact(v *visitor) error {
	idp := b.lab.idp
	artifact := saml.Artifact{Source: saml.SourceID(idp.EntityID())}
	if _, err := io.ReadFull(idp.Env.Rand, artifact.Handle[:]); err != nil {
		return err
	}
	b.resolution.artifact = artifact.String()
	query := url.Values{"SAMLart": {artifact.String()}}
	if b.relayState != "" {
		query.Set("RelayState", b.relayState)
	}
	b.lab.resolver.await(b)
	defer b.lab.resolver.await(nil)
	if b.resolution.byPOST {
		var fields []page.Field
		for name := range query {
			fields = append(fields, page.Field{Name: name, Value: query.Get(name)})
		}
		return v.Submit(v.t.Context(), idp, b.acs, fields...)
	}
	return v.Redirect(v.t.Context(), idp, web.WithQuery(b.acs, query.Encode()))
}

func byArtifact(b *responseBuilder) {
	endpoint, found := metadata.Prefer(b.lab.sp.Login, metadata.Artifact)
	if !found {
		b.t.Skip("the SP's metadata has no ACS for HTTP-Artifact")
	}
	if b.lab.resolver == nil {
		b.t.Skip("the SP has to call the test IdP: give --listen, here and to `fedrig metadata idp`")
	}
	b.binding, b.acs = metadata.Artifact, endpoint.Location
	all(set(atResponse, "Destination", b.acs), set(atBearer, "Recipient", b.acs))(b)
}

// onArtifactResolve checks the SP's ArtifactResolve.
func onArtifactResolve(inspect func(*visitor, *saml.Inbound)) run {
	return func(t *check.T, lab *Lab) {
		var v *visitor
		var request *saml.Inbound
		for try := 0; try < 2 && request == nil; try++ { // the SP's call may break unseen
			v = lab.newVisitor(t)
			request = v.answer(v.ask(), byArtifact).resolution.request
		}
		if request == nil {
			t.Unknown("the SP did not call %s, and the login ended at %s. It must trust metadata that was printed with the same --listen", lab.idp.BackChannel, v.landed())
		}
		inspect(v, request)
	}
}

func artifactChecks() []Check {
	return []Check{
		{
			ID:          "sp.artifact.gives-session",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.SPArtifact,
			Source:      "SAML Core 3.5",
			Requirement: "A Response that the SP fetches for an artifact gives a session.",
			Hint:        "Make the artifact ACS work, or take it out of the metadata.",
			Fault:       "sp.refuses-artifact",
			Run: onArtifactResolve(func(v *visitor, _ *saml.Inbound) {
				if !v.HasSession() { // our answer may have been lost on its way
					v, _ = v.lab.tryLogIn(v.t, byArtifact)
				}
				v.wantSession("a resolved artifact")
			}),
		},
		{
			ID:          "sp.artifact.by-post",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.SPArtifact,
			Source:      "SAML Bindings 3.6.3",
			Requirement: "An endpoint that takes artifacts in the query takes them in a posted form too.",
			Hint:        "Read SAMLart from the query of a GET and from the form of a POST.",
			Fault:       "sp.refuses-posted-artifact",
			Run:         accepts("an artifact in a posted form", func(d *responseBuilder) { d.resolution.byPOST = true }).on(byArtifact).run,
		},
		{
			ID:          "sp.artifact.resolve-is-well-formed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestMalformed,
			Source:      "SAML Core 3.5.1",
			Requirement: "The SP's ArtifactResolve is well formed, and holds the artifact that it was given.",
			Hint:        "Send the SAMLart value unchanged, in an ArtifactResolve.",
			Fault:       "sp.resolves-other-artifact",
			Run: onArtifactResolve(func(v *visitor, request *saml.Inbound) {
				resolve, err := saml.ReadArtifactResolve(request.Root)
				v.t.Require(err == nil, "expected an ArtifactResolve, but %v", err)
				equal(v.t, "the Artifact", resolve.Artifact, v.sent.resolution.artifact)
			}),
		},
		{
			ID:          "sp.artifact.resolve-is-signed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SPRequestSignature,
			Source:      "SAML Profiles 4.1.4.4",
			Requirement: "Over plain HTTP, the SP signs its ArtifactResolve.",
			Hint:        "Sign an ArtifactResolve when TLS does not authenticate the SP.",
			Fault:       "sp.publishes-other-signing-key",
			Run: onArtifactResolve(func(v *visitor, request *saml.Inbound) {
				v.lab.requireIssuer(v.t, request)
				v.lab.requireSignature(v.t, request)
			}),
		},
		{
			ID:          "sp.artifact.unauthenticated",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPBackChannelUnauthenticated,
			Source:      "SAML Profiles 4.1.4.4",
			Requirement: "An artifact that resolves, over plain HTTP, to a message with no signature gives no session.",
			Hint:        "Over plain HTTP, require a signature that covers the assertion.",
			Fault:       "sp.trusts-back-channel",
			Run:         refuses("an artifact that resolves, over plain HTTP, to a message with no signature", all(unsigned, func(d *responseBuilder) { d.resolution.unsigned = true })).on(byArtifact).run,
		},
		{
			ID:          "sp.artifact.wrong-key",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPSignatureNotVerified,
			Source:      "SAML Core 3.2.2; Profiles 4.1.4.4",
			Requirement: "An ArtifactResponse that is signed with an unknown key, around an unsigned Response, gives no session.",
			Hint:        metadataKeys,
			Fault:       "sp.trusts-key-info",
			Run: refuses("an ArtifactResponse that is signed with an unknown key, around an unsigned Response",
				all(unsigned, func(d *responseBuilder) { d.resolution.key = d.lab.idp.Untrusted })).on(byArtifact).run,
		},
		{
			ID:          "sp.artifact.answers-another-request",
			Level:       check.Should,
			Impact:      check.Formal,
			Cause:       cause.SPRequestNotMatched,
			Source:      "SAML Core 3.5.3",
			Requirement: "An ArtifactResponse that answers another ArtifactResolve gives no session.",
			Hint:        "Compare the ArtifactResponse's InResponseTo with the ArtifactResolve's ID.",
			Fault:       "sp.accepts-any-resolution",
			Run:         refuses("an ArtifactResponse that answers another ArtifactResolve", func(d *responseBuilder) { d.resolution.inResponseTo = otherRequest }).on(byArtifact).run,
		},
		{
			ID:          "sp.artifact.same-rules",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.SPAudienceIgnored,
			Source:      "SAML Core 3.5",
			Requirement: "An artifact that resolves to an assertion for another audience gives no session.",
			Hint:        "Put a resolved Response through the same rules as a posted one.",
			Fault:       "sp.accepts-any-audience",
			Run:         refuses("an artifact that resolves to an assertion for another audience", setText(atAudience, otherSP)).on(byArtifact).run,
		},
	}
}
