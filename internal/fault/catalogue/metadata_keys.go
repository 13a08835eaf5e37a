package catalogue

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/fault"
	"github.com/fedrig/fedrig/internal/xml/xmlsec"
)

func metadataKeyFaults() fault.Set {
	const signing = mdIdP + "/KeyDescriptor[@use='signing']"
	const certificate = signing + "/KeyInfo/X509Data/X509Certificate"
	replace := func(generate func() (crypto.Signer, error), algorithm x509.SignatureAlgorithm, years int) edit {
		return each(certificate, func(el *etree.Element) {
			el.SetText(base64.StdEncoding.EncodeToString(selfSigned(generate, algorithm, years).Certificate.Raw))
		})
	}
	onCurve := func(curve elliptic.Curve) func() (crypto.Signer, error) {
		return func() (crypto.Signer, error) { return ecdsa.GenerateKey(curve, rand.Reader) }
	}
	return fault.Set{
		{Name: "metadata.pem-armour", Effect: "The IdP's certificate keeps its BEGIN and END lines.", Edit: each(certificate, func(el *etree.Element) {
			el.SetText("-----BEGIN CERTIFICATE-----\n" + el.Text() + "\n-----END CERTIFICATE-----")
		})},
		{Name: "metadata.key-by-name", Effect: "The IdP's signing key is given only by name.",
			Edit: sequence(remove(signing+"/KeyInfo/X509Data"), appendXML(signing+"/KeyInfo", "<ds:KeyName>idp.built-in.example</ds:KeyName>"))},
		{Name: "metadata.certificate-chain", Effect: "A KeyDescriptor holds two certificates.", Edit: repeat(certificate)},
		{Name: "metadata.short-rsa-key", Effect: "The IdP's signing key is RSA-1024.", Edit: replace(shortRSA, x509.SHA256WithRSA, 10)},
		{Name: "metadata.short-ec-key", Effect: "The IdP's signing key is on P-224.", Edit: replace(onCurve(elliptic.P224()), x509.ECDSAWithSHA256, 10)},
		{Name: "metadata.expired-certificate", Effect: "The IdP's certificate has expired.", Edit: replace(onCurve(elliptic.P256()), x509.ECDSAWithSHA256, -1)},
		{Name: "metadata.sha1-certificate", Effect: "The IdP's certificate is signed with SHA-1.", Edit: replace(onCurve(elliptic.P256()), x509.ECDSAWithSHA1, 10)},
		{Name: "metadata.no-signing-keys", Effect: "No role has a signing key.", Edit: remove(".//KeyDescriptor[@use='signing']")},
		{Name: "metadata.no-encryption-keys", Effect: "No role has an encryption key.", Edit: remove(".//KeyDescriptor[@use='encryption']")},

		{Name: "metadata.declares-no-algorithms", Effect: "No role lists its algorithms.", Edit: remove(".//*[@Algorithm]")},
		{Name: "metadata.digest-as-signing-method", Effect: "A digest is listed as a SigningMethod.", Edit: setAttr(".//SigningMethod", "Algorithm", xmlsec.NSEncryption+"sha256")},
		{Name: "metadata.declares-only-sha1", Effect: "The only digest listed is SHA-1.", Edit: setAttr(".//DigestMethod", "Algorithm", xmlsec.NSSignature+"sha1")},
		{Name: "metadata.ciphers-on-signing-key", Effect: "A signing key lists a cipher.",
			Edit: appendXML(signing, `<md:EncryptionMethod Algorithm="`+string(xmlsec.AES128GCM)+`"/>`)},
		{Name: "metadata.declares-only-cbc", Effect: "Keys list no AES-GCM.", Edit: each(".//EncryptionMethod", func(el *etree.Element) {
			if strings.HasSuffix(el.SelectAttrValue("Algorithm", ""), "-gcm") {
				el.Parent().RemoveChild(el)
			}
		})},
	}
}

func shortRSA() (crypto.Signer, error) { return rsa.GenerateKey(rand.Reader, 1024) }

// selfSigned returns a new key, with a certificate that ends some years from now. It panics if the catalogue asks for what crypto/x509 cannot make.
func selfSigned(generate func() (crypto.Signer, error), algorithm x509.SignatureAlgorithm, years int) xmlsec.KeyPair {
	key, err := generate()
	if err != nil {
		panic(err)
	}
	template := &x509.Certificate{SignatureAlgorithm: algorithm, NotBefore: time.Now().AddDate(-2, 0, 0), NotAfter: time.Now().AddDate(years, 0, 0)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		panic(err)
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		panic(err)
	}
	return xmlsec.KeyPair{Key: key, Certificate: certificate}
}
