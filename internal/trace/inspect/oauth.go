package inspect

import (
	"cmp"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

const (
	authorizationRequest = "Authorization request"
	tokenRequest         = "Token request"
	apiCall              = "API call"
	// minTokenLength tells a token from a word that some other site sends under the same name.
	minTokenLength = 16
)

// formatParameters shows parameters, one a line.
func formatParameters(values url.Values) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for _, value := range values[name] {
			if name == "oauth_signature" && values.Get("oauth_signature_method") == "PLAINTEXT" {
				value = redacted
			}
			lines = append(lines, name+" = "+redactValue(name, value))
		}
	}
	return strings.Join(lines, "\n")
}

func (m *Message) readOAuth2(authorization string) bool {
	has, get := m.values.Has, m.values.Get
	scheme, token, _ := strings.Cut(authorization, " ")
	m.Error = oauthError(m.values)
	switch {
	case has("grant_type"), has("client_id") && has("code"):
		m.Name, m.BackChannel, m.Origin = tokenRequest, true, get("redirect_uri")
		m.note("Client authentication", strings.TrimSuffix(basicUser(authorization), ":"))
	case has("token") && (has("token_type_hint") || has("client_id") || strings.EqualFold(scheme, "Basic")):
		m.Name, m.BackChannel = "Revocation or introspection request", true
	case has("response_type") && (has("client_secret") || has("client_assertion") || strings.EqualFold(scheme, "Basic")):
		m.Name, m.BackChannel, m.Origin = "Pushed authorization request", true, get("redirect_uri")
	case has("iss") && has("sid") && !has("code") && !has("state"):
		m.Protocol, m.Name, m.Origin = OIDC, "Front-channel logout", get("iss")
	case has("response_type"), has("client_id") && (has("redirect_uri") || has("scope") || has("request_uri")):
		m.Name, m.Origin = authorizationRequest, get("redirect_uri")
	case has("id_token_hint"), has("logout_token"), has("post_logout_redirect_uri"):
		m.Protocol, m.Name, m.Origin, m.BackChannel = OIDC, "Logout request", get("post_logout_redirect_uri"), has("logout_token")
	case has("code") && (has("state") || len(get("code")) >= minTokenLength), has("id_token"), has("access_token") && has("token_type"),
		has("error") && (has("state") || has("error_description") || get("error") == "access_denied"), has("error_code") && has("error_message"):
		m.Name, m.Origin = "Authorization response", get("iss")
	case has("access_token"), strings.EqualFold(scheme, "Bearer"):
		m.Name, m.BackChannel = apiCall, true
		if token != "" {
			m.values.Set("bearer_token", token)
		}
	default:
		m.Error = ""
		return false
	}
	m.Protocol = cmp.Or(m.Protocol, OAuth2)
	if has("id_token") || slices.Contains(strings.Fields(get("scope")), "openid") {
		m.Protocol = OIDC
	}
	return true
}

func oauthError(values url.Values) string {
	return joinNonEmpty(": ", cmp.Or(values.Get("error"), values.Get("error_code")), cmp.Or(values.Get("error_description"), values.Get("error_message")))
}

var headerParameter = regexp.MustCompile(`([\w%.-]+)="([^"]*)"`)

func (m *Message) readOAuth1(authorization string) bool {
	if scheme, list, _ := strings.Cut(authorization, " "); strings.EqualFold(scheme, "OAuth") {
		for _, pair := range headerParameter.FindAllStringSubmatch(list, -1) {
			value, _ := url.PathUnescape(pair[2]) // a + is itself here (RFC 5849 3.6)
			m.values.Add(pair[1], cmp.Or(value, pair[2]))
		}
	}
	has := m.values.Has
	m.BackChannel = has("oauth_consumer_key") || has("oauth_signature")
	switch {
	case m.BackChannel && has("oauth_verifier"):
		m.Name = "Access token request"
	case m.BackChannel && !has("oauth_token"):
		m.Name, m.Origin = "Request token request", m.values.Get("oauth_callback")
	case m.BackChannel:
		m.Name = apiCall
	case has("oauth_verifier"):
		m.Name = "Callback"
	case has("oauth_token"):
		m.Name = authorizationRequest
	case len(m.values.Get("denied")) >= minTokenLength:
		m.Name, m.Error = "Callback", "the user refused"
	default:
		return false
	}
	m.Protocol = OAuth1
	return true
}

func (m *Message) readOpenID() bool {
	mode := m.values.Get("openid.mode")
	if mode == "" && !m.values.Has("openid.ns") && !m.values.Has("openid.return_to") {
		return false
	}
	m.Protocol, m.Name, m.BackChannel = OpenID, cmp.Or(mode, "Request with no mode"), mode == "associate" || mode == "check_authentication"
	m.Origin = m.values.Get("openid.return_to")
	switch mode {
	case "id_res":
		m.Origin = m.values.Get("openid.op_endpoint")
	case "error":
		m.Error = cmp.Or(m.values.Get("openid.error"), "error")
	case "cancel":
		m.Error = "the user cancelled"
	}
	return true
}
