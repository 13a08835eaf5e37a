package metadatasuite

import (
	"crypto/dsa" //nolint:staticcheck // only to measure such keys
	"crypto/ecdsa"
	"crypto/rsa"
	"crypto/x509"
	"math/big"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
	"github.com/fedrig/fedrig/suites/internal/cause"
	"github.com/fedrig/fedrig/suites/internal/check"
	"github.com/fedrig/fedrig/suites/internal/document"
)

const (
	keyTag           = "md:KeyDescriptor"
	interoperability = "SAML Metadata Interoperability 2.5.1"

	minModulusBits = 2048
	minCurveBits   = 256
)

func keyChecks() []Check {
	return []Check{
		{
			ID:          "metadata.key.readable",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "XML Signature, the X509Data element",
			Requirement: "Every certificate is the base64 of an X.509 certificate.",
			Hint:        "Paste only what is between the BEGIN and END lines of the PEM file, and all of it.",
			Fault:       "metadata.pem-armour",
			Run: surveying("certificate", func(s *survey) {
				for _, c := range s.keys() {
					s.require(c.err == nil, c.el, "the certificate cannot be read (%v): expected the base64 of its DER", c.err)
				}
			}),
		},
		{
			ID:          "metadata.key.by-value",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      interoperability,
			Requirement: "Every KeyDescriptor holds its key, as a certificate or a KeyValue.",
			Hint:        "Put the certificate in ds:X509Certificate: a name alone needs trust from elsewhere.",
			Fault:       "metadata.key-by-name",
			Run: surveying("KeyDescriptor", each(keyTag, func(s *survey, el *etree.Element) {
				s.require(len(certificatesOf(el))+len(find(el, "ds:KeyInfo", "ds:KeyValue")) > 0, el, "the KeyDescriptor holds no key: expected a certificate or a KeyValue")
			})),
		},
		{
			ID:          "metadata.key.single-certificate",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      interoperability,
			Requirement: "A KeyDescriptor holds no more than one certificate.",
			Hint:        "Leave out the chain, and give each key of a rollover a KeyDescriptor of its own.",
			Fault:       "metadata.certificate-chain",
			Profiles:    []check.Profile{check.SAML2Int, check.IIP},
			Run: surveying("KeyDescriptor", each(keyTag, func(s *survey, el *etree.Element) {
				s.require(len(certificatesOf(el)) <= 1, el, "the KeyDescriptor holds %d certificates: expected one", len(certificatesOf(el)))
			})),
		},
		{
			ID:          "metadata.key.as-certificate",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-MD05",
			Requirement: "Every key is given as an X.509 certificate.",
			Hint:        "Wrap the key in a self-signed, long-lived certificate.",
			Fault:       "metadata.key-by-name",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD05"},
			Run: surveying("KeyDescriptor", each(keyTag, func(s *survey, el *etree.Element) {
				s.require(len(certificatesOf(el)) > 0, el, "the KeyDescriptor holds no X509Certificate: expected one")
			})),
		},
		{
			ID:          "metadata.key.strength",
			Level:       check.Should,
			Impact:      check.Security,
			Cause:       cause.MetadataWeakKeys,
			Source:      "saml2int SDP-MD06, SDP-MD07, as advice",
			Requirement: "No key is weak: RSA and DSA have at least 2048 bits, and EC 256.",
			Hint:        "Roll over to a new key; 3072 bits is advised for RSA.",
			Fault:       "metadata.short-rsa-key",
			Run:         surveying("key of a known size", keySizes(x509.RSA, x509.ECDSA, x509.DSA)),
		},
		{
			ID:          "metadata.key.minimum-size",
			Level:       check.Must,
			Impact:      check.Security,
			Cause:       cause.MetadataWeakKeys,
			Source:      "saml2int SDP-MD06, SDP-MD07",
			Requirement: "RSA keys have at least 2048 bits, and EC keys 256.",
			Hint:        "Roll over to a new key; 3072 bits is advised for RSA.",
			Fault:       "metadata.short-ec-key",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD06", "SDP-MD07"},
			Run:         surveying("RSA or EC key of a known size", keySizes(x509.RSA, x509.ECDSA)),
		},
		{
			ID:          "metadata.key.certificate-current",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-MD05",
			Requirement: "No certificate has expired. Its key still serves, but some products refuse it.",
			Hint:        "Issue a long-lived certificate for the same key.",
			Fault:       "metadata.expired-certificate",
			Profiles:    []check.Profile{check.SAML2Int},
			Run: surveying("certificate", eachCertificate(func(s *survey, c certificate) {
				if !c.NotAfter.IsZero() {
					s.require(c.NotAfter.After(s.at), c.el, "the certificate ended at %s: expected a time after %s", document.Stamp(c.NotAfter), s.moment())
				}
			})),
		},
		{
			ID:          "metadata.key.certificate-hash",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-MD05",
			Requirement: "No certificate is signed with SHA-1 or MD5. Its key still serves, but some products refuse it.",
			Hint:        "Issue a certificate with SHA-256 for the same key.",
			Fault:       "metadata.sha1-certificate",
			Profiles:    []check.Profile{check.SAML2Int},
			Run: surveying("certificate", eachCertificate(func(s *survey, c certificate) {
				weak := []x509.SignatureAlgorithm{x509.MD5WithRSA, x509.SHA1WithRSA, x509.DSAWithSHA1, x509.ECDSAWithSHA1}
				s.require(!slices.Contains(weak, c.SignatureAlgorithm), c.el, "the certificate is signed with %s: expected SHA-256 or stronger", c.SignatureAlgorithm)
			})),
		},
		{
			ID:          "metadata.key.for-signatures",
			Level:       check.Should,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "SAML Metadata 2.4.1.1, 2.4.4, as advice",
			Requirement: "An IdP, and an SP that says it signs its requests, publishes a key to verify that with.",
			Hint:        `Add a KeyDescriptor with use="signing", or with no use.`,
			Fault:       "metadata.no-signing-keys",
			Run: surveying("role that signs", eachRole(idpTag+" "+spTag, func(s *survey, role *etree.Element) {
				if is(role, idpTag) || xmldoc.Flag(role, "AuthnRequestsSigned") {
					hasKey("signing")(s, role)
				}
			})),
		},
		{
			ID:          "metadata.key.idp-signing",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-MD08",
			Requirement: "An IdP has a signing key.",
			Hint:        `Add a KeyDescriptor with use="signing", or with no use.`,
			Fault:       "metadata.no-signing-keys",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD08", "SDP-IDP33"},
			Run:         surveying(anIdP, eachRole(idpTag, hasKey("signing"))),
		},
		{
			ID:          "metadata.key.sp-encryption",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-MD08",
			Requirement: "An SP has an encryption key.",
			Hint:        `Add a KeyDescriptor with use="encryption", or with no use.`,
			Fault:       "metadata.no-encryption-keys",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-MD08", "SDP-SP39"},
			Run:         surveying(anSP, eachRole(spTag, hasKey("encryption"))),
		},
		{
			ID:          "metadata.key.sp-logout-signing",
			Level:       check.Must,
			Impact:      check.Interop,
			Cause:       cause.MetadataKeys,
			Source:      "saml2int SDP-SP39",
			Requirement: "An SP that offers logout has a signing key.",
			Hint:        "Logout messages must be signed: publish the key, or else no logout service.",
			Fault:       "metadata.no-signing-keys",
			Profiles:    []check.Profile{check.SAML2Int},
			Covers:      []string{"SDP-SP39"},
			Run: surveying("SP that offers logout", eachRole(spTag, func(s *survey, role *etree.Element) {
				if len(find(role, logoutTag)) > 0 {
					hasKey("signing")(s, role)
				}
			})),
		},
	}
}

// certificate is one in a KeyDescriptor.
type certificate struct {
	*x509.Certificate
	el  *etree.Element
	err error
}

func certificatesOf(descriptor *etree.Element) []*etree.Element {
	return find(descriptor, "ds:KeyInfo", "ds:X509Data", "ds:X509Certificate")
}

func (l *Lab) keys() []certificate {
	if l.certificates == nil {
		for _, descriptor := range l.all(keyTag) {
			for _, el := range certificatesOf(descriptor) {
				parsed, err := document.ReadCertificate(el)
				l.certificates = append(l.certificates, certificate{parsed, el, err})
			}
		}
	}
	return l.certificates
}

func eachCertificate(look func(*survey, certificate)) func(*survey) {
	return func(s *survey) {
		for _, c := range s.keys() {
			if c.err == nil {
				look(s, c)
			}
		}
	}
}

// keySizes measures the keys of some algorithms, in certificates and in KeyValues.
func keySizes(algorithms ...x509.PublicKeyAlgorithm) func(*survey) {
	return func(s *survey) {
		for _, c := range s.keys() {
			if c.err == nil && slices.Contains(algorithms, c.PublicKeyAlgorithm) {
				s.keySize(c.el, c.Certificate)
			}
		}
		for _, descriptor := range s.all(keyTag) {
			if slices.Contains(algorithms, x509.RSA) {
				s.modulusSize("RSA", find(descriptor, "ds:KeyInfo", "ds:KeyValue", "ds:RSAKeyValue", "ds:Modulus"))
			}
			if slices.Contains(algorithms, x509.DSA) {
				s.modulusSize("DSA", find(descriptor, "ds:KeyInfo", "ds:KeyValue", "ds:DSAKeyValue", "ds:P"))
			}
		}
	}
}

func (s *survey) keySize(el *etree.Element, c *x509.Certificate) {
	switch key := c.PublicKey.(type) {
	case *rsa.PublicKey:
		s.requireBits(el, "RSA", key.N.BitLen(), minModulusBits)
	case *dsa.PublicKey:
		s.requireBits(el, "DSA", key.P.BitLen(), minModulusBits)
	case *ecdsa.PublicKey:
		s.requireBits(el, "EC", key.Params().BitSize, minCurveBits)
	}
}

func (s *survey) modulusSize(algorithm string, moduli []*etree.Element) {
	for _, el := range moduli {
		if number, err := xmlsec.DecodeBase64(xmldoc.Text(el)); err == nil {
			s.requireBits(el, algorithm, new(big.Int).SetBytes(number).BitLen(), minModulusBits)
		}
	}
}

func (s *survey) requireBits(el *etree.Element, algorithm string, bits, minimum int) {
	s.require(bits >= minimum, el, "the %s key has %d bits: expected at least %d", algorithm, bits, minimum)
}

func hasKey(use string) func(*survey, *etree.Element) {
	return func(s *survey, role *etree.Element) {
		s.require(slices.ContainsFunc(find(role, keyTag), func(el *etree.Element) bool { return !document.Has(el, "use") || xmldoc.Attr(el, "use") == use }),
			role, "<%s> has no key for %s: expected one", role.Tag, use)
	}
}
