package catalogue

import (
	"crypto"
	"crypto/x509"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/fault/hook"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

const (
	mdEntity  = "EntityDescriptor"
	mdIdP     = "EntityDescriptor/IDPSSODescriptor"
	mdSP      = "EntityDescriptor/SPSSODescriptor"
	mdBinding = "urn:oasis:names:tc:SAML:2.0:bindings:"
)

// metadataFaults edit an aggregate that holds one IdP and one SP.
func metadataFaults() fault.Set {
	return slices.Concat(metadataDocumentFaults(), metadataRoleFaults(), metadataKeyFaults(), metadataExtensionFaults())
}

func metadataDocumentFaults() fault.Set {
	return fault.Set{
		{Name: "metadata.misplaces-keys", Effect: "The SP's keys come after its endpoints.", Edit: moveLast(mdSP + "/KeyDescriptor")},
		{Name: "metadata.repeats-id", Effect: "Both entities have the same ID.", Edit: setAttr(mdEntity, "ID", "_entity")},
		{Name: "metadata.blank-name", Effect: "Display names are empty.", Edit: setText(".//DisplayName", "")},
		{Name: "metadata.local-time", Effect: "validUntil has an offset from UTC.", Edit: changeAttr(".", "validUntil", strings.NewReplacer("Z", "+02:00").Replace)},
		{Name: "metadata.no-lifetime", Effect: "The aggregate has no validUntil or cacheDuration.", Edit: sequence(removeAttr("validUntil"), removeAttr("cacheDuration"))},
		{Name: "metadata.cache-duration-only", Effect: "The aggregate has no validUntil.", Edit: removeAttr("validUntil")},
		{Name: "metadata.expired", Effect: "The aggregate has expired.", Edit: shiftTime(".", "validUntil", -30*24*time.Hour)},
		{Name: "metadata.valid-for-decades", Effect: "The aggregate is valid for twenty years.", Edit: shiftTime(".", "validUntil", 20*365*24*time.Hour)},
		{Name: "metadata.nested-lifetime", Effect: "Entities keep a cacheDuration of their own.", Edit: setAttr(mdEntity, "cacheDuration", "PT1H")},

		{Name: "metadata.unsigned", Effect: "The aggregate is not signed.", Stage: fault.AfterSigning, Edit: remove("Signature")},
		{Name: "metadata.altered-after-signing", Effect: "An endpoint is changed after the aggregate is signed.", Stage: fault.AfterSigning,
			Edit: setAttr(".//AssertionConsumerService", "Location", "https://stranger.example/acs")},
		{Name: "metadata.signs-whole-document", Effect: `The signature refers to URI="".`, Style: xmlsec.Style{WholeDocument: true}},
		{Name: "metadata.signs-inclusively", Effect: "The signature uses inclusive canonicalisation.", Style: xmlsec.Style{Inclusive: true}},
		{Name: "metadata.signs-with-sha1", Effect: "The signature uses SHA-1.", Style: xmlsec.Style{Hash: crypto.SHA1, Digest: crypto.SHA1}},
		{Name: "metadata.omits-enveloped-transform", Effect: "The signature lacks the enveloped transform.", Stage: fault.AfterSigning, Edit: dropEnvelopedTransform},
		{Name: "metadata.adds-xpath-transform", Effect: "The signature has an XPath transform.", Stage: fault.AfterSigning, Edit: addXPathTransform},
		{Name: "metadata.adds-signature-object", Effect: "The signature holds a ds:Object.", Stage: fault.AfterSigning, Edit: appendXML("Signature", "<ds:Object/>")},
		decorated("metadata.signs-with-short-key", "The aggregate is signed with RSA-1024.",
			change(func(keys *hook.AggregateKeys) { keys.Signer = selfSigned(shortRSA, x509.SHA256WithRSA, 10) })),
		decorated("metadata.signs-with-entity-key", "The aggregate is signed with the IdP's own key.",
			change(func(keys *hook.AggregateKeys) { keys.Signer = keys.Member })),
	}
}

func metadataRoleFaults() fault.Set {
	const (
		consumer = mdSP + "/AssertionConsumerService"
		signOn   = mdIdP + "/SingleSignOnService"
		redirect = "[@Binding='" + mdBinding + "HTTP-Redirect']"
	)
	return fault.Set{
		{Name: "metadata.bare-entity-id", Effect: "Entity IDs have no scheme.", Edit: changeAttr(mdEntity, "entityID", strings.NewReplacer("https://", "").Replace)},
		{Name: "metadata.long-entity-id", Effect: "Entity IDs have over 256 characters.",
			Edit: changeAttr(mdEntity, "entityID", func(id string) string { return id + strings.Repeat("/tenant", 40) })},
		{Name: "metadata.repeats-entity", Effect: "The IdP is in the aggregate twice.", Edit: repeat(mdEntity + "[1]")},
		{Name: "metadata.repeats-role", Effect: "The SP has two SP roles.", Edit: repeat(mdSP)},
		{Name: "metadata.omits-protocol", Effect: "The SP lists only SAML 1.1.", Edit: setAttr(mdSP, "protocolSupportEnumeration", "urn:oasis:names:tc:SAML:1.1:protocol")},
		{Name: "metadata.misspells-name-id-format", Effect: "The URI of a NameID format has the wrong version of SAML.",
			Edit: setText(mdSP+"/NameIDFormat[1]", "urn:oasis:names:tc:SAML:2.0:nameid-format:emailAddress")},
		{Name: "metadata.no-error-url", Effect: "The IdP has no errorURL.", Edit: unsetAttr(mdIdP, "errorURL")},
		{Name: "metadata.bare-email-address", Effect: "E-mail addresses lack mailto:.", Edit: setText(".//EmailAddress", "test-contact@fedrig.example")},
		{Name: "metadata.no-technical-contact", Effect: "The only contacts are for support.", Edit: setAttr(".//ContactPerson", "contactType", "support")},

		{Name: "metadata.relative-location", Effect: "The ACS's Location is only a path.", Edit: setAttr(consumer, "Location", "/sp/acs")},
		{Name: "metadata.plain-http-endpoints", Effect: "Endpoints are on plain http.", Edit: setAttr(".//*[@Location]", "Location", "http://plain.built-in.example/saml")},
		{Name: "metadata.misspells-binding", Effect: "A binding is spelt HTTP-Post.", Edit: setAttr(".//SingleLogoutService[@Binding='"+mdBinding+"HTTP-POST']", "Binding", mdBinding+"HTTP-Post")},
		{Name: "metadata.consumer-by-redirect", Effect: "The ACS has the HTTP-Redirect binding.", Edit: setAttr(consumer, "Binding", mdBinding+"HTTP-Redirect")},
		{Name: "metadata.resolves-by-post", Effect: "Artifacts are to be resolved by HTTP-POST.", Edit: setAttr(".//ArtifactResolutionService", "Binding", mdBinding+"HTTP-POST")},
		{Name: "metadata.sign-on-response-location", Effect: "Sign-on services have a ResponseLocation.", Edit: copyAttr(signOn, "Location", signOn, "ResponseLocation")},
		{Name: "metadata.repeats-index", Effect: "Two ACSs have the same index.", Edit: repeat(consumer + "[1]")},
		{Name: "metadata.two-defaults", Effect: "Two ACSs are marked as the default.",
			Edit: sequence(setAttr(consumer+"[1]", "isDefault", "true"), repeat(consumer+"[1]"), setAttr(consumer+"[2]", "index", "99"))},
		{Name: "metadata.no-redirect-sign-on", Effect: "The IdP takes no requests by HTTP-Redirect.", Edit: remove(signOn + redirect)},
		{Name: "metadata.no-redirect-logout", Effect: "Nobody takes logout messages by HTTP-Redirect.", Edit: remove(".//SingleLogoutService" + redirect)},
	}
}

// moveInto makes each element at a path the last child of what is at another path, which starts from it.
func moveInto(path, to string) edit {
	return each(path, func(el *etree.Element) {
		if holder := el.FindElement(to); holder != nil {
			holder.AddChild(el)
		}
	})
}

func metadataExtensionFaults() fault.Set {
	const (
		tags     = mdEntity + "/Extensions/EntityAttributes"
		category = `<saml:Attribute xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" Name="http://macedir.org/entity-category">` +
			`<saml:AttributeValue>https://federation.built-in.example/member</saml:AttributeValue></saml:Attribute>`
		toEntity, toRole = "../../../Extensions", "../../SPSSODescriptor/Extensions"
	)
	return fault.Set{
		{Name: "metadata.bare-entity-attribute", Effect: "An Attribute stands directly in Extensions.", Edit: appendXML(mdEntity+"/Extensions", category)},
		{Name: "metadata.repeats-entity-attributes", Effect: "The SP has two EntityAttributes elements.", Edit: repeat(tags)},
		{Name: "metadata.entity-attributes-in-role", Effect: "The SP's entity attributes are in its role.", Edit: sequence(appendXML(tags, category), moveInto(tags, toRole))},
		{Name: "metadata.no-identifier-signal", Effect: "The SP does not say which subject identifier it needs.", Edit: remove(tags)},
		{Name: "metadata.registration-in-role", Effect: "The SP's RegistrationInfo is in its role.", Edit: moveInto(".//RegistrationInfo", toRole)},
		{Name: "metadata.discovery-in-entity", Effect: "The DiscoveryResponse is outside the SP role.", Edit: moveInto(".//DiscoveryResponse", toEntity)},
		{Name: "metadata.discovery-by-redirect", Effect: "The DiscoveryResponse has the HTTP-Redirect binding.", Edit: setAttr(".//DiscoveryResponse", "Binding", mdBinding+"HTTP-Redirect")},

		{Name: "metadata.no-scope", Effect: "The IdP lists no scope.", Edit: remove(".//Scope")},
		{Name: "metadata.scope-with-at-sign", Effect: "The scope begins with @.", Edit: setText(".//Scope", "@built-in.example")},
		{Name: "metadata.regexp-scope", Effect: "The scope is a regular expression.", Edit: sequence(setAttr(".//Scope", "regexp", "true"), setText(".//Scope", `^.+\.example$`))},

		{Name: "metadata.ui-in-entity", Effect: "The SP's UIInfo is outside its role.", Edit: moveInto(mdSP+"/Extensions/UIInfo", toEntity)},
		{Name: "metadata.misspells-extension", Effect: "DiscoHints is spelt Discohints.", Edit: each(".//DiscoHints", func(el *etree.Element) { el.Tag = "Discohints" })},
		{Name: "metadata.repeats-display-name", Effect: "Roles have two names in one language.", Edit: repeat(".//DisplayName")},
		{Name: "metadata.no-logo", Effect: "Roles have no logo.", Edit: remove(".//Logo")},
		{Name: "metadata.logo-without-size", Effect: "Logos have no height.", Edit: unsetAttr(".//Logo", "height")},
		{Name: "metadata.plain-http-logo", Effect: "Logos are on plain http.", Edit: setText(".//Logo", "http://plain.built-in.example/logo.png")},
		{Name: "metadata.no-privacy-statement", Effect: "Roles have no PrivacyStatementURL.", Edit: remove(".//PrivacyStatementURL")},
		{Name: "metadata.relative-privacy-url", Effect: "The PrivacyStatementURL has no scheme.", Edit: setText(".//PrivacyStatementURL", "www.built-in.example/privacy")},
		{Name: "metadata.script-as-privacy-url", Effect: "The PrivacyStatementURL is a script.", Edit: setText(".//PrivacyStatementURL", "javascript:void(0)")},
		{Name: "metadata.malformed-hint", Effect: "An IPHint has a wildcard.", Edit: setText(".//IPHint", "192.0.2.*")},
	}
}
