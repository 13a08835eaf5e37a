package federation_test

import (
	"bytes"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/saml/attrmap"
	"github.com/fedrig/fedrig/internal/xml/xmldoc"
)

func TestAWrongAddressIsAnsweredWithTheRightOnes(t *testing.T) {
	f := start(t, "logins4life", federation.Options{})
	ask := func(address string) (int, string) {
		response, err := f.Client().Get(address)
		must(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		must(t, err)
		return response.StatusCode, string(body)
	}
	offered := regexp.MustCompile(`(?:expected|or) "([^"]+)"`)
	for wrong, right := range map[string]string{
		"/north/idp/SSO": "/north/idp/sso", "/proxy/idp/sso/": "/proxy/idp/sso", "/proxy/idp/metadata.xml": "/proxy/idp/metadata",
		"/google/.well-known/openid_configuration": "/google/.well-known/openid-configuration", "/google/user_info": "/google/userinfo",
		"/google/tokens": "/google/token", "/facebook/oauth/accesstoken": "/facebook/oauth/access_token", "/facebook/dialog": "/facebook/dialog/oauth",
		"/twitter/oauth/authorise": "/twitter/oauth/authorize", "/twitter/account/verify_credentials": "/twitter/1.1/account/verify_credentials.json",
		"/openid/serve": "/openid/server", "/.well-known/openid-configuration": "/google/.well-known/openid-configuration", "/gogle/token": "/google/token",
		"/google//.well-known/openid-configuration": "/google",
	} {
		status, told := ask(f.URL() + wrong)
		if status != http.StatusNotFound || !strings.Contains(told, `"`+f.URL()+right+`"`) {
			t.Errorf("%s gave %d %s, want %s in it", wrong, status, told, right)
		}
		for _, address := range offered.FindAllStringSubmatch(told, -1) {
			if _, told := ask(address[1]); strings.Contains(told, "has nothing at") {
				t.Errorf("%s is offered, and is not there", address[1])
			}
		}
	}
	if status, told := ask(f.URL() + "/google/token"); status != http.StatusMethodNotAllowed || !strings.Contains(told, "is GET: expected POST") {
		t.Errorf("a GET for a token gave %d %s", status, told)
	}
}

func TestAPartysOwn404IsLeftAsItIs(t *testing.T) {
	file, _ := mappedScenario(t, "mapping: mapper", "{mapping: {by-sysid: {site: rules.xml}}}")
	f := start(t, file, federation.Options{})
	request := xmldoc.Bytes(attrmap.Request(attrmap.Fields{{Name: "sysid", Value: "other"}}))
	response, err := f.Client().Post(f.Party("mapper").URL+attrmap.Path, attrmap.ContentType, bytes.NewReader(request))
	must(t, err)
	defer response.Body.Close()
	told, err := io.ReadAll(response.Body)
	must(t, err)
	if want := "there are no rules for the sysid \"other\"\n"; string(told) != want {
		t.Errorf("got %q, want %q", told, want)
	}
}
