package metadatasuite_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"regexp"
	"testing"

	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites"
	"github.com/fedrig/fedrig/suites/internal/document/doctest"
)

// dsaCertificate has a key of 1024 bits. crypto/x509 cannot make one.
const dsaCertificate = `
MIICfTCCAikCFGQb85owxNyWdOIj4omN9cFxPhsYMAsGCWCGSAFlAwQDAjAPMQ0w
CwYDVQQDDAR0ZXN0MCAXDTI3MDEwMjE2MTMyNFoYDzIxMjYxMjA5MTYxMzI0WjAP
MQ0wCwYDVQQDDAR0ZXN0MIIBvjCCATMGByqGSM44BAEwggEmAoGBAMHvtYOYghoU
6OyGonx9YCClm2iGJjn7jC5cS+Q66PWp9JcjowTzOJEljUVNFIEQNnggUPocWWZL
qq4g2hRLFNeNnj4sLnuc0C9ks8aqh6NlwcMk9bwraj+z1mbelhtPigg0/8E5HESF
nRgfjU/m95EGQ//HbNVwWdkb7iUkhtCHAh0AqQ4x+t3jwZyZQi+A2n2gChPR8462
S06oLZbC7QKBgDU36kDBk/LewWJVUilhdMa9BbtaegI5ngk69c4vczmEpvknboPB
Uuq6Fo0nlrioTY+fUgzkkd8NMeYWfwZfIOdBJj0noIyNj3IWIMzBsCRgc0EtduGS
d7SUacxiDI2EsQaSytNWy11ZiLUalEzdB9blmFoCmvEaA0P43kUcklDvA4GEAAKB
gFAx8Hysaqf7F5C3nrlkHt+OrF0n5UZnkt+WNwBGhu2YRwMzmiuRi5KYM/Hjxv4B
fELCsdvNb3nuWJu3Xa+SD3/cWDvcCxFAQz+AIO3g/bNAIXHXQgIwfXm52OnCS55u
Unhrf8D8cUrCJdeWXRFbMq4hScj/iJ4j8IHb1vH2BBbhMAsGCWCGSAFlAwQDAgNB
ADA+Ah0Ahk2uavTCQ3dZWl2mZEutekJqsQGan7zjp9nbkAIdAIH+Pmt00ICHg+Yu
4orxS/8ZuDT3to+7lwvPVkM=
`

func TestKeysOfEveryKindAreMeasured(t *testing.T) {
	number := func(bits int) string { return base64.StdEncoding.EncodeToString(bytes.Repeat([]byte{0xff}, bits/8)) }
	const (
		certificate = "<ds:X509Data><ds:X509Certificate>%s</ds:X509Certificate></ds:X509Data>"
		rsaValue    = "<ds:KeyValue><ds:RSAKeyValue><ds:Modulus>%s</ds:Modulus><ds:Exponent>AQAB</ds:Exponent></ds:RSAKeyValue></ds:KeyValue>"
		dsaValue    = "<ds:KeyValue><ds:DSAKeyValue><ds:P>%s</ds:P><ds:Q>AQAB</ds:Q><ds:Y>AQAB</ds:Y></ds:DSAKeyValue></ds:KeyValue>"
	)
	keys, sound := regexp.MustCompile(`(?s)<ds:X509Data>.*?</ds:X509Data>`), string(doctest.Parties(t).IdP().AsIdP().Bytes())
	for what, c := range map[string]struct {
		key string
		// saml2int sets no minimum for DSA.
		strength, minimum reports.Status
	}{
		"a short DSA certificate": {fmt.Sprintf(certificate, dsaCertificate), reports.Warn, reports.Skip},
		"a short DSA KeyValue":    {fmt.Sprintf(dsaValue, number(1024)), reports.Warn, reports.Skip},
		"a long DSA KeyValue":     {fmt.Sprintf(dsaValue, number(2048)), reports.Pass, reports.Skip},
		"a short RSA KeyValue":    {fmt.Sprintf(rsaValue, number(1024)), reports.Warn, reports.Fail},
		"a long RSA KeyValue":     {fmt.Sprintf(rsaValue, number(2048)), reports.Pass, reports.Pass},
	} {
		target := suites.Target{Metadata: filetest.Write(t, "metadata.xml", keys.ReplaceAllLiteralString(sound, c.key))}
		report := run(t, suites.Options{Target: target, Profile: suites.EveryProfile})
		for id, want := range map[string]reports.Status{"key.strength": c.strength, "key.minimum-size": c.minimum} {
			if got := doctest.Result(t, report, id); got.Status != want {
				t.Errorf("with %s, %s is %s (%s), want %s", what, id, got.Status, got.Message, want)
			}
		}
	}
}
