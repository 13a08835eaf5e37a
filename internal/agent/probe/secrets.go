package probe

import (
	"net/http"
	"slices"

	"github.com/beevik/etree"

	"github.com/fedrig/fedrig/internal/agent"
)

// Conceal keeps a text out of the descriptions of pages, and out of the messages that are recorded.
func (i *Interceptor) Conceal(secret string) {
	i.secretsMutex.Lock()
	defer i.secretsMutex.Unlock()
	if secret != "" && !slices.Contains(i.secrets, secret) {
		i.secrets = append(i.secrets, secret)
	}
}

func (i *Interceptor) addCookieSecrets(response *http.Response) {
	for _, secret := range agent.CookieSecrets(response.Header) {
		i.Conceal(secret)
	}
}

// Secrets returns what was concealed, and the values of the cookies that the target has set.
func (i *Interceptor) Secrets() agent.Secrets {
	i.secretsMutex.Lock()
	defer i.secretsMutex.Unlock()
	return slices.DeleteFunc(slices.Clone(i.secrets), func(secret string) bool { return slices.Contains(i.requestIDs, secret) })
}

func (i *Interceptor) record(title string, message *etree.Element) {
	if message.Tag == "AuthnRequest" || message.Tag == "LogoutRequest" {
		i.secretsMutex.Lock()
		i.requestIDs = append(i.requestIDs, message.SelectAttrValue("ID", ""))
		i.secretsMutex.Unlock()
	}
	if i.Record == nil {
		return
	}
	secrets := i.Secrets()
	i.Record(secrets.Hide(title), secrets.Hide(i.Keys.Readable(message)))
}

// Page returns the page last reached. Its description shows no cookie that the target has set.
func (b *Browser) Page() *agent.Page {
	page := b.Driver.Page()
	page.Secrets, page.Cookies = b.Secrets(), nil
	return page
}
