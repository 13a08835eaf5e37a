package probe

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/web/page"
)

func (i *Interceptor) noteChallenge(r *http.Request, response *http.Response) {
	isBasic := func(challenge string) bool { return strings.Contains(strings.ToLower(challenge), "basic") }
	if response.StatusCode != http.StatusUnauthorized || !slices.ContainsFunc(response.Header.Values("WWW-Authenticate"), isBasic) {
		return
	}
	response.Header.Del("WWW-Authenticate") // or Chromium would ask a user who is not there
	i.mutex.Lock()
	defer i.mutex.Unlock()
	if strings.HasPrefix(r.Header.Get("Accept"), "text/html") { // the page's icon is challenged too
		i.challenge = r
	}
}

func (i *Interceptor) authorized(r *http.Request) *http.Request {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	if credentials := i.credentials[agent.Origin(r.URL)]; credentials != nil {
		password, _ := credentials.Password()
		r = r.Clone(r.Context())
		r.SetBasicAuth(credentials.Username(), password)
	}
	return r
}

// Challenged reports whether the page asks for HTTP Basic authentication.
func (b *Browser) Challenged() bool {
	current := b.Driver.Page()
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return current.Status == http.StatusUnauthorized && b.challenge != nil && agent.WithoutQuery(b.challenge.URL) == agent.WithoutQuery(current.URL)
}

// Authenticate sends the challenged request again. As in a browser, every later one to its origin has the credentials too.
func (b *Browser) Authenticate(ctx context.Context, username, password string) error {
	b.mutex.Lock()
	r := b.challenge
	if b.credentials == nil {
		b.credentials = map[string]*url.Userinfo{}
	}
	b.credentials[agent.Origin(r.URL)] = url.UserPassword(username, password)
	b.mutex.Unlock()
	if r.Method != http.MethodPost || r.GetBody == nil {
		return b.Visit(ctx, r.URL.String())
	}
	body, err := r.GetBody()
	if err != nil {
		return err
	}
	encoded, err := io.ReadAll(body)
	if err != nil {
		return err
	}
	form, err := url.ParseQuery(string(encoded))
	if err != nil {
		return err
	}
	var fields []page.Field
	for name := range form {
		fields = append(fields, page.Field{Name: name, Value: form.Get(name)})
	}
	return b.NavigateAs(ctx, Parties{}.SP(1), func(w http.ResponseWriter, _ *http.Request) { page.AutoPost(w, r.URL.String(), fields...) })
}
