package spsuite

import (
	"cmp"
	"crypto"
	"encoding/base64"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

// These forms of signature wrapping work where two parts of an SP read one document differently.

// withTwoIDs works where one lookup of ID minds the namespace and another does not.
func withTwoIDs(b *responseBuilder, forged, original *etree.Element) {
	other := xmldoc.Attr(original, "ID")
	if xmldoc.Attr(forged, "ID") == other {
		other = b.lab.idp.Env.XMLID()
	}
	forged.CreateAttr("samlp:ID", other)
	moveSignature(forged, original)
	inExtensions(b, forged, original)
}

// withAmbiguousSignature works where one parser takes xml:xmlns for a namespace declaration.
func withAmbiguousSignature(b *responseBuilder, forged, original *etree.Element) {
	signature := original.SelectElement("Signature").Copy()
	for _, el := range everyElement(signature) {
		el.Space = ""
	}
	signature.Attr = nil
	signature.CreateAttr("xmlns", xmlsec.NSSignature)
	signature.CreateAttr("xml:xmlns", nsExtension)
	insertAfter(forged.SelectElement("Issuer"), signature)
	inExtensions(b, forged, original)
}

// behindDoctype works where one parser ends the DOCTYPE at its double quote. What follows is then a comment,
// up to the original. To any other parser the original is text, in a CDATA section of the forgery.
func behindDoctype(b *responseBuilder, forged, original *etree.Element) {
	const placeholder, end = "<ext:Original/>", "</samlp:Response>"
	insertAfter(forged.SelectElement("Issuer"), original.SelectElement("Signature").Copy())
	inExtensions(b, forged, xmldoc.Add(nil, "ext:Original"))
	hidden := "<![CDATA[-->" + strings.TrimSuffix(string(xmldoc.Bytes(original)), end) + "<!--]]>"
	b.write = func(text string) []byte {
		text = strings.Replace(strings.Replace(text, "<ext:Original></ext:Original>", placeholder, 1), placeholder, hidden, 1)
		return []byte(`<!DOCTYPE Response SYSTEM 'x"><!--'>` + strings.TrimSuffix(text, end) + "-->" + end)
	}
}

// overEmptyString makes the signature that verifies where a failure to canonicalise gives no bytes.
func overEmptyString(b *responseBuilder) {
	signatures(func(d *responseBuilder, signature *etree.Element) {
		signature.Parent().CreateAttr("xmlns:relative", "1")
		digest := cmp.Or(d.key.Style.Digest, crypto.SHA256).New().Sum(nil)
		signature.FindElement(".//DigestValue").SetText(base64.StdEncoding.EncodeToString(digest))
		d.revalue(signature, func([]byte) ([]byte, error) { return d.signBytes(nil) })
	})(b)
}
