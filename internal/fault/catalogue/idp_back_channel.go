package catalogue

import (
	"encoding/base64"
	"net/url"
	"sync"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/internal/saml/sso"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

func idpBackChannelFaults() fault.Set {
	const (
		resolved = "ArtifactResponse"
		query    = "AttributeQuery"
	)
	// Of all Responses, only the answer to a query has no Destination.
	onQueries := func(change edit) edit {
		return when(func(message *etree.Element) bool {
			return message.Tag == "Response" && !has(".[@Destination]")(message)
		}, change)
	}
	return fault.Set{
		refusesIncoming("idp.resolves-no-artifact", "Every ArtifactResolve is refused.", "ArtifactResolve", func(fault.Incoming) bool { return true }),
		reroutes("idp.artifact-wrong-index", "An artifact names a resolution service that does not exist.", "Response", corruptArtifact(3)),
		reroutes("idp.artifact-wrong-source", "An artifact's SourceID is not the hash of the entity ID.", "Response", corruptArtifact(4)),
		editsOutgoing("idp.artifact-response-unsolicited", "An ArtifactResponse has no InResponseTo.", resolved, removeAttr("InResponseTo")),
		editsOutgoing("idp.unknown-artifact-is-error", "An empty ArtifactResponse has an error status.", resolved,
			when(func(message *etree.Element) bool { return !has("Response")(message) }, setAttr("Status/StatusCode", "Value", statusPrefix+"Requester"))),
		editsOutgoing("idp.artifact-alters-message", "A signed Response is changed as it is put into the ArtifactResponse.", resolved, setAttr("Response", "xml:lang", "en")),
		without("idp.artifact-reusable", "An artifact can be resolved again.", fault.ArtifactSingleUse),
		without("idp.artifact-for-anyone", "Any SP can resolve an artifact.", fault.ArtifactOwner),
		without("idp.trusts-any-caller", "Artifacts and attributes are given out without a signature.", fault.BackChannelSignature),

		editsMetadata("idp.offers-no-ecp", "The metadata has no SingleSignOnService for SOAP.", remove(".//SingleSignOnService[@Binding='"+metadata.SOAP+"']")),
		refusesIncoming("idp.refuses-ecp", "An AuthnRequest by SOAP is refused.", authnRequest, byBinding(metadata.SOAP)),
		{Name: "idp.ecp-wrong-consumer", Effect: "The ecp:Response header names another ACS.", Stage: fault.InECPHeader, Edit: setAttr(".", "AssertionConsumerServiceURL", foreignURL)},

		refusesIncoming("idp.refuses-queries", "Every AttributeQuery gets a SOAP fault.", query, func(fault.Incoming) bool { return true }),
		editsIncoming("idp.query-ignores-names", "The attributes that a query names are ignored.", query, remove("Attribute")),
		editsIncoming("idp.query-ignores-values", "The values that a query names are ignored.", query, remove("Attribute/AttributeValue")),
		{Name: "idp.query-other-subject", Effect: "The answer to a query has another NameID.", Edit: onQueries(setText(".//Subject/NameID", "_another"))},
		{Name: "idp.query-always-asserts", Effect: "The answer to a query holds an assertion even if there is nothing to say.", Edit: onQueries(
			when(func(message *etree.Element) bool { return !has("Assertion")(message) }, addEmptyAssertion))},
		{Name: "idp.query-altered", Effect: "The answer to a query is changed after it is signed.", Stage: fault.AfterSigning, Edit: onQueries(alterResponse)},
	}
}

func corruptArtifact(offset int) func(*fault.Route) {
	return func(route *fault.Route) {
		address, err := url.Parse(route.Location)
		if err != nil {
			return
		}
		query := address.Query()
		if artifact, _ := base64.StdEncoding.DecodeString(query.Get("SAMLart")); len(artifact) > offset {
			artifact[offset] ^= 0xff
			query.Set("SAMLart", base64.StdEncoding.EncodeToString(artifact))
			address.RawQuery = query.Encode()
			route.Location = address.String()
		}
	}
}

func idpLogoutFaults() fault.Set {
	const request, response = "LogoutRequest", "LogoutResponse"
	refuses := func(name, what string, refuses func(fault.Incoming) bool) fault.Fault {
		return refusesIncoming(name, "A LogoutRequest "+what+" is refused.", request, refuses)
	}
	unsigned := func(route *fault.Route) { route.Unsigned = true }
	byPOST := func(route *fault.Route) { route.Binding = metadata.POST }
	return fault.Set{
		editsMetadata("idp.offers-no-logout", "The metadata has no SingleLogoutService.", remove(".//SingleLogoutService")),
		refuses("idp.refuses-redirect-logout", "by HTTP-Redirect", byBinding(metadata.Redirect)),
		refuses("idp.refuses-post-logout", "by HTTP-POST", byBinding(metadata.POST)),
		refuses("idp.refuses-logout-without-index", "with no SessionIndex", lacking("SessionIndex")),
		refuses("idp.refuses-encrypted-logout", "with an EncryptedID", containing("EncryptedID")),
		refuses("idp.refuses-second-logout", "for a session that has ended", repeatedSessionIndex()),
		editsIncoming("idp.answers-asynchronous-logout", "The asynchronous extension is ignored.", request, remove("Extensions")),
		without("idp.keeps-session", "The IdP's session outlives a logout.", fault.LogoutEndsSession),
		without("idp.accepts-unsigned-logout", "Logout messages need no signature.", fault.LogoutSignature),
		decorated("idp.logout-ignores-subject", "A logout goes by the SessionIndex alone.", logoutIgnoresSubject()),
		decorated("idp.logout-ignores-index", "A logout ends the user's other sessions too.", logoutIgnoresSessionIndex()),
		decorated("idp.logout-ends-one", "A logout ends only the first session that matches.", logoutEndsFirstSession()),

		editsOutgoing("idp.logout-response-unsolicited", "A LogoutResponse has no InResponseTo.", response, removeAttr("InResponseTo")),
		editsOutgoing("idp.logout-response-no-issuer", "A LogoutResponse has no Issuer.", response, remove("Issuer")),
		editsOutgoing("idp.logout-response-no-destination", "A LogoutResponse has no Destination.", response, removeAttr("Destination")),
		editsOutgoing("idp.redirect-keeps-signature", "A LogoutResponse by HTTP-Redirect still has a Signature element.", response, func(message *etree.Element) {
			message.InsertChildAt(1, xmldoc.Add(nil, "ds:Signature", "xmlns:ds", "http://www.w3.org/2000/09/xmldsig#"))
		}),
		editsOutgoing("idp.hides-partial-logout", "A LogoutResponse never says PartialLogout.", response, remove("Status/StatusCode/StatusCode")),
		editsOutgoing("idp.partial-logout-as-error", "PartialLogout comes inside Responder, and not inside Success.", response,
			setAttr("Status/StatusCode[StatusCode]", "Value", string(saml.Responder))),
		reroutes("idp.logout-response-unsigned", "A LogoutResponse is not signed.", response, unsigned),
		reroutes("idp.logout-response-by-post", "A LogoutResponse always goes by HTTP-POST.", response, byPOST),
		reroutes("idp.logout-drops-relay-state", "A LogoutResponse comes without RelayState.", response, dropRelayState),
		reroutes("idp.ignores-response-location", "A LogoutResponse goes to the path above the ResponseLocation.", response, func(route *fault.Route) {
			route.Location, _ = url.JoinPath(route.Location, "..")
		}),

		decorated("idp.logout-skips-sites", "A logout is not passed on to other SPs.", logoutSkipsPeersOf(sso.AsIdP)),
		without("idp.logout-tells-originator", "A logout is passed on to the SP that began it.", fault.LogoutSkipsInitiator),
		without("idp.logout-stops-at-failure", "After one SP fails to log out, no other is told.", fault.LogoutContinues),
		refusesIncoming("idp.refuses-logout-response", "No SP's LogoutResponse counts as a confirmation.", response, func(fault.Incoming) bool { return true }),
		editsOutgoing("idp.logout-other-name-id", "A LogoutRequest has another NameID than the assertion.", request, setText("NameID", "_another")),
		editsOutgoing("idp.logout-other-index", "A LogoutRequest has another SessionIndex than the assertion.", request, setText("SessionIndex", "_another")),
		editsOutgoing("idp.logout-no-expiry", "A LogoutRequest has no NotOnOrAfter.", request, removeAttr("NotOnOrAfter")),
		editsOutgoing("idp.logout-request-no-destination", "A LogoutRequest has no Destination.", request, removeAttr("Destination")),
		editsOutgoing("idp.logout-encrypts-name-id", "A LogoutRequest has an EncryptedID in place of its NameID.", request, func(message *etree.Element) {
			message.SelectElement("NameID").Tag = "EncryptedID"
		}),
		reroutes("idp.logout-request-unsigned", "A LogoutRequest is not signed.", request, unsigned),
		reroutes("idp.logout-request-by-post", "A LogoutRequest always goes by HTTP-POST.", request, byPOST),
	}
}

func repeatedSessionIndex() func(fault.Incoming) bool {
	var seen sync.Map
	return func(in fault.Incoming) bool {
		_, again := seen.LoadOrStore(xmldoc.Text(in.Root.SelectElement("SessionIndex")), struct{}{})
		return again
	}
}
