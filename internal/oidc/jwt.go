package oidc

import (
	"crypto"
	"crypto/hmac"
	_ "crypto/sha256" // for crypto.Hash
	_ "crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
)

// maxJWT is the longest token that is read.
const maxJWT = 256 << 10

// ErrUnknownKey marks a token whose key is not in the set, which may then have been rotated (Core 10.1.1).
var ErrUnknownKey = errors.New("no key of the set fits")

// Asymmetric holds the algorithms that are verified with a public key.
var Asymmetric = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

// JWT is a token in the compact form of JWS, not yet verified.
type JWT struct {
	Raw            string
	Header, Claims Object
}

// ParseJWT reads a token. No error repeats any of it.
func ParseJWT(raw string) (token JWT, err error) {
	if len(raw) > maxJWT {
		return JWT{}, fmt.Errorf("it is longer than the limit of %d KiB", maxJWT>>10)
	}
	parts := strings.Split(raw, ".")
	switch {
	case raw == "":
		return JWT{}, errors.New("it is missing")
	case len(parts) == 5:
		return JWT{}, errors.New("it is encrypted (JWE): expected one that is only signed")
	case len(parts) != 3:
		return JWT{}, fmt.Errorf("it has %d parts: expected the three of a JWT", len(parts))
	}
	if token.Header, err = decodePart(parts[0]); err != nil {
		return JWT{}, fmt.Errorf("its header cannot be read: %w", err)
	}
	if token.Claims, err = decodePart(parts[1]); err != nil {
		return JWT{}, fmt.Errorf("its claims cannot be read: %w", err)
	}
	token.Raw = raw
	return token, nil
}

func decodePart(part string) (Object, error) {
	data, err := base64.RawURLEncoding.DecodeString(part)
	if err != nil || strings.ContainsAny(part, "\r\n") {
		return nil, errors.New("it is not base64url without padding")
	}
	return ParseObject(data)
}

// Algorithm returns the header's alg.
func (j JWT) Algorithm() string { return j.Header.Text("alg") }

// HasMAC reports whether it is signed with a client's secret.
func (j JWT) HasMAC() bool { return strings.HasPrefix(j.Algorithm(), "HS") }

// Verify validates the signature with one of some public keys. It never takes a key from the token.
func (j JWT) Verify(keys []jose.JSONWebKey) error {
	if !slices.Contains(Asymmetric, jose.SignatureAlgorithm(j.Algorithm())) {
		return fmt.Errorf("its alg is %s: expected a signature by a public key, such as RS256", j.Header.Show("alg"))
	}
	signed, err := jose.ParseSignedCompact(j.Raw, Asymmetric)
	if err != nil {
		return fmt.Errorf("its signature cannot be read: %w", err)
	}
	id, tried := j.Header.Text("kid"), false
	for _, key := range keys {
		if id != "" && key.KeyID != id && key.KeyID != "" || key.Use == "enc" || !key.IsPublic() {
			continue
		}
		if _, err := signed.Verify(key.Key); err == nil {
			return nil
		}
		tried = tried || id != "" && key.KeyID == id
	}
	if tried {
		return fmt.Errorf("its signature does not verify with the key %.100q", id)
	}
	return fmt.Errorf("%w its signature, whose kid is %s", ErrUnknownKey, j.Header.Show("kid"))
}

// VerifyMAC validates a token that is signed with a client's secret (Core 10.1).
func (j JWT) VerifyMAC(secret string) error {
	dot := strings.LastIndexByte(j.Raw, '.')
	expected := base64.RawURLEncoding.EncodeToString(MAC(j.Algorithm(), []byte(secret), []byte(j.Raw[:dot])))
	if secret == "" || !j.HasMAC() || !hmac.Equal([]byte(expected), []byte(j.Raw[dot+1:])) {
		return fmt.Errorf("its %s signature does not verify with the client's secret", j.Algorithm())
	}
	return nil
}

// MAC signs by HS256, HS384 or HS512. go-jose refuses the short secrets that providers do use.
func MAC(algorithm string, secret, input []byte) []byte {
	mac := hmac.New(hashOf(algorithm).New, secret)
	mac.Write(input)
	return mac.Sum(nil)
}

func hashOf(algorithm string) crypto.Hash {
	switch {
	case strings.HasSuffix(algorithm, "384"):
		return crypto.SHA384
	case strings.HasSuffix(algorithm, "512"), algorithm == string(jose.EdDSA):
		return crypto.SHA512
	}
	return crypto.SHA256
}

// HalfHash returns the at_hash of an access token, or the c_hash of a code (Core 3.1.3.6).
func HalfHash(algorithm, value string) string {
	hash := hashOf(algorithm).New()
	hash.Write([]byte(value))
	sum := hash.Sum(nil)
	return base64.RawURLEncoding.EncodeToString(sum[:len(sum)/2])
}

// SigningInput returns a token up to its second dot.
func SigningInput(header Object, claims []byte) string {
	return base64.RawURLEncoding.EncodeToString(header.Bytes()) + "." + base64.RawURLEncoding.EncodeToString(claims)
}

// WithSignature completes a token. An unsigned one has none.
func WithSignature(input string, signature []byte) string {
	return input + "." + base64.RawURLEncoding.EncodeToString(signature)
}

// Unsigned returns a token whose alg is none.
func Unsigned(claims Object) string {
	return WithSignature(SigningInput(Object{"alg": []byte(`"none"`)}, claims.Bytes()), nil)
}
