package inspect

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/fedrig/fedrig/internal/text/mismatch"
)

var compactJWT = regexp.MustCompile(`^e[wy][\w-]+\.[\w-]*\.[\w-]*(\.[\w-]+\.[\w-]+)?$`)

// jwtsIn returns the parameters that are JWTs.
func jwtsIn(values url.Values) (found []*Message) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if m := fromJWT(values.Get(name)); m != nil {
			m.Name = name
			found = append(found, m)
		}
	}
	return found
}

func fromJWT(token string) *Message {
	if !compactJWT.MatchString(token) || !jsonValues(segment(token, 0)).Has("alg") {
		return nil
	}
	m := &Message{Protocol: JWT, Name: "Token", token: token, Text: indentedJSON(segment(token, 0))}
	if strings.Count(token, ".") == 2 {
		m.Text += "\n" + indentedJSON(segment(token, 1))
	}
	return m
}

func segment(token string, n int) []byte {
	data, _ := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[n]) // what is damaged shows as far as it goes
	return data
}

// decodeJWT decrypts a JWT, lists its claims, and compares them with what came before.
func (r *Reader) decodeJWT(m *Message, at time.Time) {
	if strings.Count(m.token, ".") > 2 && !r.decryptJWT(m) {
		return
	}
	header, claims := jsonValues(segment(m.token, 0)), jsonValues(segment(m.token, 1))
	m.note("Signature", joinNonEmpty(": ", header.Get("alg"), r.jwtSignature(m.token, header)))
	for _, name := range []string{"iss", "sub", "aud", "nonce"} {
		m.note(name, claims.Get(name))
	}
	for _, name := range []string{"iat", "nbf", "exp", "auth_time"} {
		if seconds, err := strconv.ParseFloat(claims.Get(name), 64); err == nil {
			m.note(name, describeTime(name, time.Unix(int64(seconds), 0), at))
		}
	}
	if m.Name == "id_token" && len(r.nonces) > 0 && !slices.Contains(r.nonces, claims.Get("nonce")) {
		m.note("Nonce of the request", mismatch.Expected(claims.Get("nonce"), r.nonces...))
	}
}

// describeTime remarks on a claim that does not fit the time at which the token was sent.
func describeTime(claim string, instant, sent time.Time) string {
	text, gap := instant.UTC().Format(time.RFC3339), instant.Sub(sent).Abs().Round(time.Second)
	switch {
	case sent.IsZero():
	case claim == "exp" && instant.Before(sent):
		return fmt.Sprintf("%s, so it had expired %s before it was sent", text, gap)
	case claim != "exp" && instant.After(sent.Add(time.Minute)):
		return fmt.Sprintf("%s, which was %s in the future when it was sent", text, gap)
	}
	return text
}

func (r *Reader) decryptJWT(m *Message) bool {
	header := jsonValues(segment(m.token, 0))
	algorithms := header.Get("alg") + ", " + header.Get("enc")
	encrypted, err := jose.ParseEncryptedCompact(m.token, []jose.KeyAlgorithm{jose.RSA_OAEP, jose.RSA_OAEP_256, jose.ECDH_ES, jose.ECDH_ES_A128KW, jose.ECDH_ES_A256KW},
		[]jose.ContentEncryption{jose.ContentEncryption(header.Get("enc"))})
	for i := 0; err == nil && i < len(r.Keys); i++ {
		if plain, err := encrypted.Decrypt(r.Keys[i].Key); err == nil {
			m.note("Encryption", algorithms+": opened with "+r.Keys[i].Name)
			if inner := fromJWT(string(plain)); inner != nil && strings.Count(inner.token, ".") == 2 {
				m.token, m.Text = inner.token, m.Text+"\n"+inner.Text
				return true
			}
			m.Text += "\n" + indentedJSON(plain)
			return false
		}
	}
	m.note("Encryption", algorithms+": no key at hand opens it")
	return false
}

func (r *Reader) jwtSignature(token string, header url.Values) string {
	algorithm := header.Get("alg")
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.SignatureAlgorithm(algorithm)})
	switch {
	case strings.EqualFold(algorithm, "none"):
		return "not signed"
	case err != nil || strings.HasPrefix(algorithm, "HS"):
		return "not checked"
	}
	var given []jose.JSONWebKey
	for _, certificate := range r.Certificates {
		given = append(given, jose.JSONWebKey{Key: certificate.PublicKey, Use: "the certificate that was given"})
	}
	for _, key := range r.KeySet {
		given = append(given, jose.JSONWebKey{Key: key.Key, Use: "the key set that was given"})
	}
	// What the user trusts decides, or a key of fedrig's own would hide that it is stale.
	keys, outcome := given, "not checked, since its key is not at hand"
	if len(given) > 0 {
		outcome = "does not verify with " + given[0].Use
	} else {
		keys = slices.Clone(r.published)
		for _, key := range r.Keys {
			keys = append(keys, jose.JSONWebKey{Key: key.Key.Public(), Use: key.Name})
		}
	}
	for _, key := range keys {
		if _, err := signed.Verify(key.Key); err == nil {
			return "verifies with " + key.Use
		} else if key.KeyID != "" && key.KeyID == header.Get("kid") {
			outcome = "does not verify with " + key.Use
		}
	}
	return outcome
}

// LearnKeys keeps the keys of a body that is a JWK set, each with words for it as its Use.
// It comes before Read, because a client fetches the keys after the token that they verify.
func (r *Reader) LearnKeys(body []byte) {
	var set struct{ Keys []json.RawMessage }
	_ = json.Unmarshal(body, &set) // any other body has none
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if json.Unmarshal(raw, &key) == nil {
			key.Use = fmt.Sprintf("the published key %q", cmp.Or(key.KeyID, key.Algorithm))
			r.published = append(r.published, key)
		}
	}
}
