package idpsuite

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/fedrig/fedrig/internal/agent/probe"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/soap"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/bindingrules"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
)

const (
	artifactFormat = "SAML Bindings 3.6.4"
	resolution     = "SAML Core 3.5.3"
	emptyHint      = "Answer with an ArtifactResponse that has the status Success and no message."
)

func artifactChecks() []Check {
	return []Check{
		{
			ID:          "idp.artifact.resolves",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPArtifact,
			Source:      resolution,
			Requirement: "An artifact from a login resolves to the Response to that login.",
			Hint:        "Take a signed ArtifactResolve at the ArtifactResolutionService.",
			Fault:       "idp.resolves-no-artifact",
			Covers:      []string{"IIP-IDP12"},
			Run: asNewUser(func(u user) {
				issued := u.logInByArtifact()
				outer, inner := u.resolve(issued.artifact())
				if inner.root == nil {
					u.Abandon("the ArtifactResolve got %s, and no message: expected the Response", outer)
				}
				if u.expectGranted("the login by artifact", inner) {
					u.expectAttr(inner.root, "InResponseTo", issued.requestID)
				}
			}),
		},
		{
			ID:          "idp.artifact.format",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPArtifact,
			Source:      artifactFormat,
			Requirement: "An artifact of type 4 has 44 bytes, and the index of one of the IdP's resolution services.",
			Hint:        "Write the type and the index as two bytes each, the high one first.",
			Fault:       "idp.artifact-wrong-index",
			Run: asNewUser(func(u user) {
				artifact := u.parsed(u.logInByArtifact().artifact())
				u.Require(u.resolver(artifact) >= 0, "the artifact has the index %d: expected that of an ArtifactResolutionService in the metadata", artifact.Index)
			}),
		},
		{
			ID:          "idp.artifact.not-saml-1",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPArtifact,
			Source:      "SAML Bindings 3.6.4, Errata E4",
			Requirement: "An artifact is not of a type that SAML 1.1 defines.",
			Hint:        "Issue artifacts of type 4.",
			Fault:       "idp.artifact-of-saml-1",
			Run: asNewUser(func(u user) {
				code := typeCode(u.logInByArtifact().artifact())
				u.Require(code != 1 && code != 2, "the artifact has the type %d: expected 4", code)
			}),
		},
		{
			ID:          "idp.artifact.redirect-status",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPArtifact,
			Source:      "SAML Bindings 3.6.5",
			Requirement: "An artifact in a query comes with the HTTP status 302 or 303.",
			Hint:        "Redirect with 302 or 303. A browser may keep a 301, and repeats a POST after a 307.",
			Fault:       "idp.redirects-permanently",
			Run:         asNewUser(func(u user) { bindingrules.RedirectStatus(u.T, u.logInByArtifact().arrival) }),
		},
		{
			ID:          "idp.artifact.service-is-listed",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPArtifact,
			Source:      "SAML Profiles 4.1.6",
			Requirement: "An IdP that issues artifacts lists an ArtifactResolutionService in its metadata.",
			Hint:        "Add the service to the metadata, or do not send artifacts.",
			Fault:       "idp.lists-no-resolution-service",
			Run: asNewUser(func(u user) {
				u.askForArtifact()
				u.Require(len(u.lab.idp.ArtifactResolution) > 0, "the IdP sent an artifact, and its metadata has no ArtifactResolutionService: expected one")
			}),
		},
		{
			ID:          "idp.artifact.source-id",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.IdPArtifact,
			Source:      artifactFormat,
			Requirement: "An artifact's SourceID is the SHA-1 hash of the IdP's entity ID.",
			Hint:        "SPs find the issuer in their metadata by that hash.",
			Fault:       "idp.artifact-wrong-source",
			Run: asNewUser(func(u user) {
				found, expected := u.parsed(u.logInByArtifact().artifact()).Source, saml.SourceID(u.lab.idp.EntityID)
				u.Require(found == expected, "the SourceID is %x: expected %x", found, expected)
			}),
		},
		{
			ID:          "idp.artifact.relay-state",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPRelayState,
			Source:      "SAML Bindings 3.6.3",
			Requirement: "RelayState comes back beside the artifact.",
			Hint:        "Add it to the query or the form that carries SAMLart.",
			Fault:       "idp.drops-relay-state",
			Run: asNewUser(func(u user) {
				u.expectRelayState(u.logInByArtifact(), ordinaryRelayState)
			}),
		},
		{
			ID:          "idp.artifact.response-header",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.IdPArtifact,
			Source:      resolution,
			Requirement: "An ArtifactResponse is from the IdP, answers the ArtifactResolve, and has the status Success.",
			Hint:        "Its InResponseTo is the ID of the ArtifactResolve, not of the AuthnRequest.",
			Fault:       "idp.artifact-response-unsolicited",
			Run: asNewUser(func(u user) {
				_, outer, _ := u.resolved()
				u.expectAttr(outer.root, "InResponseTo", outer.requestID)
				u.expectIssuer(outer.root, false)
				u.Require(outer.status.Code == saml.Success, "the status is %s: expected Success", outer.status)
			}),
		},
		{
			ID:          "idp.artifact.signatures",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.SignatureInvalid,
			Source:      anyResponse,
			Requirement: "Each signature in an ArtifactResponse is valid.",
			Hint:        "Put signed XML into the envelope as it is. A library that tidies namespaces breaks it.",
			Fault:       "idp.artifact-alters-message",
			Run: asNewUser(func(u user) {
				_, outer, inner := u.resolved()
				if !u.expectSignaturesValid(u.lab.idp.Signing, append(u.assertions(inner), inner.root, outer.root)...) {
					u.Skip("nothing in the ArtifactResponse is signed, which TLS can make up for")
				}
			}),
		},
		{
			ID:          "idp.artifact.single-use",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPArtifactReplay,
			Source:      resolution,
			Requirement: "An artifact that was resolved gets an empty response the next time.",
			Hint:        "Remove the message as you hand it out. " + emptyHint,
			Fault:       "idp.artifact-reusable",
			Run: asNewUser(func(u user) {
				artifact, _, _ := u.resolved()
				_, inner := u.resolve(artifact) // the form of the refusal is for idp.artifact.unknown
				u.Require(inner.root == nil, "a second use of the artifact got a message: expected an empty response")
			}),
		},
		{
			ID:          "idp.artifact.unknown",
			Level:       check.Must,
			Impact:      check.Formal,
			Cause:       cause.IdPArtifact,
			Source:      resolution,
			Requirement: "An artifact that was never issued gets an empty response.",
			Hint:        emptyHint,
			Fault:       "idp.unknown-artifact-is-error",
			Run: asNewUser(func(u user) {
				text, _, _ := u.resolved()
				artifact := u.parsed(text)
				artifact.Handle = [20]byte(u.sp.Env.Bytes(20))
				u.expectEmpty("an artifact that was never issued", artifact.String())
			}),
		},
		{
			ID:          "idp.artifact.another-sp",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPBackChannelOpen,
			Source:      resolution,
			Requirement: "One SP cannot resolve another's artifact.",
			Hint:        "Store the SP with the message, and compare it with the sender of the ArtifactResolve.",
			Fault:       "idp.artifact-for-anyone",
			Run: asNewUser(func(u user) {
				u.resolved()
				u.at(2).expectWithheld("from another SP", u.logInByArtifact().artifact(), signed)
			}),
		},
		{
			ID:          "idp.artifact.unauthenticated",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.IdPBackChannelOpen,
			Source:      resolution,
			Requirement: "An artifact is resolved only for a sender who proves to be its SP.",
			Hint:        "Verify the signature of the ArtifactResolve with the keys in the SP's metadata.",
			Fault:       "idp.trusts-any-caller",
			Run: asNewUser(func(u user) {
				u.resolved()
				u.expectWithheld("that is not signed", u.logInByArtifact().artifact(), unsigned)
				u.expectWithheld("signed with an untrusted key", u.logInByArtifact().artifact(), forged)
			}),
		},
	}
}

// logInByArtifact skips the check unless the IdP sends Responses in that way.
func (u user) logInByArtifact() response {
	if _, found := metadata.Prefer(u.lab.idp.ArtifactResolution, metadata.SOAP); !found {
		u.Skip("the IdP's metadata has no ArtifactResolutionService")
	}
	return u.askForArtifact()
}

func (u user) askForArtifact() response {
	a := u.ask(set("ProtocolBinding", metadata.Artifact), set(acsURL, u.sp.URL(probe.ArtifactPath)))
	u.needUnderstood("a request for an artifact", a)
	if a.artifact() == "" {
		u.Skip("the IdP sends the test SP no artifacts: a request for one got %s", a)
	}
	return a
}

// typeCode is 4 for what is too short to have one, so that it is then found malformed.
func typeCode(artifact string) uint16 {
	if data, _ := xmlsec.DecodeBase64(artifact); len(data) > 2 {
		return binary.BigEndian.Uint16(data)
	}
	return 4
}

func (u user) parsed(text string) saml.Artifact {
	if code := typeCode(text); code != 4 {
		u.Skip("the artifact has the type %d, and only type 4 is known here", code)
	}
	artifact, err := saml.ParseArtifact(text)
	if err != nil {
		u.Abandon("%v", err)
	}
	return artifact
}

func (u user) resolver(artifact saml.Artifact) int {
	return slices.IndexFunc(u.lab.idp.ArtifactResolution, func(e metadata.Endpoint) bool {
		index, err := strconv.Atoi(e.Index)
		return err == nil && index == int(artifact.Index) && e.Binding == metadata.SOAP
	})
}

func (u user) resolveRequest(text string, changes ...change) *outgoingMessage {
	artifact, _ := saml.ParseArtifact(text) // what cannot be read goes to the first service
	return u.bySOAP(saml.ArtifactResolve{Header: u.sp.Header(""), Artifact: text}.Element(), u.lab.idp.ArtifactResolution[max(u.resolver(artifact), 0):], changes...)
}

// resolve returns the ArtifactResponse, and the message in it.
func (u user) resolve(artifact string) (outer, inner response) {
	outer = u.callAsSP(u.resolveRequest(artifact))
	return outer, enclosed(outer)
}

func enclosed(outer response) (inner response) {
	if !outer.is("ArtifactResponse") {
		return inner
	}
	if response, _ := saml.ReadArtifactResponse(outer.root); response.Message != nil {
		return inner.holding(response.Message)
	}
	return inner
}

// resolved is a login by artifact that has to work for the check to make sense.
func (u user) resolved() (artifact string, outer, inner response) {
	artifact = u.logInByArtifact().artifact()
	outer, inner = u.resolve(artifact)
	if inner.root == nil {
		u.Unknown("a valid ArtifactResolve, which this check builds on, got %s and no message", outer)
	}
	return artifact, outer, inner
}

func (u user) expectEmpty(what, artifact string) {
	outer, inner := u.resolve(artifact)
	if u.Require(inner.root == nil, "%s got a message: expected an empty response", what) {
		u.Require(outer.is("ArtifactResponse") && outer.status.Code == saml.Success, "%s got %s: expected an empty ArtifactResponse with the status Success", what, outer)
	}
}

// expectWithheld takes any refusal, since a binding may turn a sender away before SAML sees the request.
func (u user) expectWithheld(what, artifact string, sender change) {
	inner := enclosed(u.call(u.resolveRequest(artifact, sender), soap.Request{}))
	u.Require(inner.root == nil, "an ArtifactResolve %s got the message: expected an empty response", what)
}
