package inspect

import (
	"encoding/base64"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

// redacted stands in the place of a secret.
const redacted = "[redacted]"

const secretName = `(?:[\w.\-\[\]$]*(?:password|passwd|passphrase|passcode|pwd|secret|mac_key)(?:\]|%5D|\d|_?(?:textbox|field|input|confirm|confirmation))?|pass|pw|otp|totp)`

var (
	isSecret = regexp.MustCompile(`(?i)^` + secretName + `$`)
	// Each pattern is what goes before a secret, as its first group, and then the secret.
	secrets = []*regexp.Regexp{
		regexp.MustCompile(`(?i)(\b` + secretName + `=")[^"]+`),
		regexp.MustCompile(`(?i)(\b` + secretName + `=)[^&"\s][^&\s]*`),
		regexp.MustCompile(`(?i)((?:\b|%26|&)` + secretName + `%3D)(?:[^%&"\s]|%[^2]|%2[^6])+`), // within an OAuth 1.0a base string
		regexp.MustCompile(`(?i)("` + secretName + `"\s*:\s*")(?:[^"\\]|\\.)+`),
		regexp.MustCompile(`(?im)(^` + secretName + `:).+`),
		regexp.MustCompile(`(?i)(<(?:[\w.-]+:)?` + secretName + `(?:\s[^>]*[^/>])?>)[^<]*[^<\s][^<]*`),
		regexp.MustCompile(`(?i)(; name="` + secretName + `"\r?\n(?:.+\r\n)*?\r?\n)[^\r\n]+`),
		regexp.MustCompile(`(?i)(<input[^>]*type=["']?password[^>]*\svalue=["'])[^"']+`),
		regexp.MustCompile(`(?i)(://[^/\s:@"<]+:)[^/\s@"<]+(@)`),
		// Facebook takes APP_ID|SECRET for a token.
		regexp.MustCompile(`(?i)((?:(?:access|input)_token=|^(?:Bearer|OAuth) )[^&\s|"]*?(?:\||%7C))[^&\n"]+`),
	}
	// A PLAINTEXT signature is the secrets themselves (RFC 5849 3.4.4).
	plainSignature = regexp.MustCompile(`(oauth_signature="?)[^&"\s]+`)
	cookieValue    = regexp.MustCompile(`((?:^|;)\s*[^=;]*=)[^;]+`)
)

// Redact hides the passwords and secrets in a URL, a form, JSON, XML or a page, and replaces control characters.
func Redact(text string) string {
	if mayHoldSecret(text) {
		for _, pattern := range secrets {
			text = pattern.ReplaceAllString(text, "${1}"+redacted+"${2}")
		}
	}
	if strings.Contains(text, "PLAINTEXT") {
		text = plainSignature.ReplaceAllString(text, "${1}"+redacted)
	}
	return xmldoc.Legal(text)
}

// mayHoldSecret spares most texts the patterns, which are slow.
func mayHoldSecret(text string) bool {
	lower := strings.ToLower(text)
	return slices.ContainsFunc([]string{"pass", "pw", "secret", "mac_key", "otp", "@", "|", "%7c"}, func(sign string) bool { return strings.Contains(lower, sign) })
}

// redactValue is Redact for the decoded value of a parameter.
func redactValue(name, value string) string {
	app, _, compound := strings.Cut(value, "|")
	switch {
	case value != "" && isSecret.MatchString(name):
		return redacted
	case compound && strings.HasSuffix(name, "_token"):
		return xmldoc.Legal(app) + "|" + redacted
	}
	return Redact(value)
}

// Headers lists a header by name, without credentials and the values of cookies.
func Headers(header http.Header) (fields []Field) {
	for _, name := range slices.Sorted(maps.Keys(header)) {
		for _, value := range header[name] {
			switch scheme, _, _ := strings.Cut(strings.ToLower(value), " "); {
			case name == "Cookie":
				value = cookieValue.ReplaceAllString(value, "${1}"+redacted)
			case name == "Set-Cookie":
				pair, attributes, _ := strings.Cut(value, ";")
				value = joinNonEmpty(";", cookieValue.ReplaceAllString(pair, "${1}"+redacted), attributes)
			case strings.HasSuffix(name, "Authorization") && scheme != "bearer" && scheme != "oauth":
				value = joinNonEmpty(" ", basicUser(value), redacted)
			}
			fields = append(fields, Field{xmldoc.Legal(name), redactValue(name, value)})
		}
	}
	return fields
}

// basicUser returns the part of an Authorization header that may be shown, such as "Basic test-app:".
func basicUser(value string) string {
	scheme, encoded, _ := strings.Cut(value, " ")
	pair, _ := base64.StdEncoding.DecodeString(encoded)
	if user, _, found := strings.Cut(string(pair), ":"); found && strings.EqualFold(scheme, "Basic") {
		return "Basic " + user + ":"
	}
	return ""
}
