package xmlsec

import (
	"cmp"
	"crypto"
	"crypto/x509"
	"strings"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// Style is how a signature is made. The zero value is the usual one: SHA-256,
// exclusive canonicalisation, a reference by ID, and the certificate in KeyInfo.
type Style struct {
	// Hash is that of the signature method, and Digest that of the reference.
	Hash, Digest crypto.Hash
	// Inclusive canonicalisation is right only if the element is signed where it will be verified.
	Inclusive, WithComments bool
	// PrefixList is that of InclusiveNamespaces.
	PrefixList               string
	WholeDocument, NoKeyInfo bool
	// Prefix takes the place of ds, and may be DefaultNamespace. UnprefixedKeyInfo is that for KeyInfo alone.
	Prefix            string
	UnprefixedKeyInfo bool
	// KeyName goes before the certificate.
	KeyName string
}

// DefaultNamespace stands for no prefix.
const DefaultNamespace = "#default"

// setPrefix respells what has the prefix ds. An empty prefix changes nothing.
func setPrefix(el *etree.Element, prefix string) {
	if prefix == "" {
		return
	}
	prefix = strings.TrimPrefix(prefix, DefaultNamespace)
	el.RemoveAttr("xmlns:ds")
	el.CreateAttr(strings.TrimSuffix("xmlns:"+prefix, ":"), NSSignature)
	for _, part := range append(el.FindElements(".//*"), el) {
		if part.Space == "ds" {
			part.Space = prefix
		}
	}
}

func (s Style) addKeyInfo(signature *etree.Element, certificate *x509.Certificate) {
	if s.NoKeyInfo {
		return
	}
	AddKeyInfo(signature, certificate)
	info := signature.SelectElement("KeyInfo")
	if s.KeyName != "" {
		info.InsertChildAt(0, xmldoc.AddText(nil, "ds:KeyName", s.KeyName))
	}
	if s.UnprefixedKeyInfo {
		setPrefix(info, DefaultNamespace)
	}
}

func (s Style) hash() crypto.Hash   { return cmp.Or(s.Hash, crypto.SHA256) }
func (s Style) digest() crypto.Hash { return cmp.Or(s.Digest, crypto.SHA256) }

func (s Style) digestMethod() string { return uriOf(s.digest(), digestMethods) }

func uriOf(wanted crypto.Hash, methods map[string]crypto.Hash) string {
	for uri, hash := range methods {
		if hash == wanted {
			return uri
		}
	}
	return ""
}

func (s Style) form() canonicalForm {
	form := canonicalForm{exclusive: !s.Inclusive}
	for prefix := range strings.FieldsSeq(s.PrefixList) {
		form.inclusivePrefixes = append(form.inclusivePrefixes, strings.TrimPrefix(prefix, "#default"))
	}
	return form
}

// addForm names the canonicalisation in a CanonicalizationMethod or a Transform.
func (s Style) addForm(parent *etree.Element, tag string) {
	algorithm, suffix := exclusiveC14N, "WithComments"
	if s.Inclusive {
		algorithm, suffix = inclusiveC14N, "#WithComments"
	}
	if s.WithComments {
		algorithm += suffix
	}
	if el := xmldoc.Add(parent, tag, "Algorithm", algorithm); s.PrefixList != "" {
		xmldoc.Add(el, "ec:InclusiveNamespaces", "xmlns:ec", exclusiveC14N, "PrefixList", s.PrefixList)
	}
}
