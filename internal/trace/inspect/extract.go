package inspect

import (
	"bytes"
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/files/textfile"

	"github.com/PuerkitoBio/goquery"

	"github.com/fedrig/fedrig/internal/saml/metadata"
)

func fromRequest(e Exchange) []*Message {
	body := bytes.TrimSpace(e.RequestBody)
	if bytes.HasPrefix(body, []byte("<")) || bytes.HasPrefix(body, []byte("{")) {
		found := fromDocument(body, e.RequestHeader.Get("Content-Type"))
		for _, m := range found {
			m.To, m.address = e.URL, e.URL
		}
		if found != nil {
			return found
		}
	}
	form := parseQuery(string(body))
	if bytes.HasPrefix(body, []byte("{")) {
		form = jsonValues(body)
	}
	return fromParameters(parameters{address: e.URL, form: form, authorization: e.RequestHeader.Get("Authorization")})
}

// fromResponse takes the messages of the request, since many answers can be told only by what was asked.
func fromResponse(e Exchange, request []*Message) []*Message {
	if location := e.ResponseHeader.Get("Location"); location != "" {
		return fromParameters(parameters{address: resolve(e.URL, location)})
	}
	body := bytes.TrimSpace(e.ResponseBody)
	if textfile.IsHTML(body) {
		return fromPage(body, e.URL)
	}
	contentType := e.ResponseHeader.Get("Content-Type")
	if found := fromDocument(body, contentType); found != nil {
		// Pictures and feeds are XML too.
		return slices.DeleteFunc(found, func(m *Message) bool { return m.Protocol == XML && len(request) == 0 })
	}
	if len(request) == 0 || !request[0].BackChannel {
		return nil
	}
	return fromBackChannelResponse(request[0], e.Status, body, e.ResponseHeader)
}

// fromDocument reads XML, or JSON that explains itself.
func fromDocument(body []byte, contentType string) []*Message {
	if bytes.HasPrefix(body, []byte("<")) {
		m := &Message{BackChannel: true}
		m.readXML(body)
		if strings.Contains(contentType, "paos") && m.binding == metadata.SOAP {
			m.setBinding(metadata.PAOS)
		}
		return []*Message{m}
	}
	return fromJSON(body)
}

// fromPage returns what the forms of a page would send on, and failing that its refresh.
func fromPage(document []byte, address string) (found []*Message) {
	page, err := goquery.NewDocumentFromReader(bytes.NewReader(document))
	if err != nil {
		return nil
	}
	forms := page.Find("form")
	if forms.Length() == 0 {
		forms = page.Selection // a field that was copied by itself
	}
	for _, form := range forms.EachIter() {
		fields := url.Values{}
		for _, field := range form.Find("input[name], textarea[name]").EachIter() {
			fields.Add(field.AttrOr("name", ""), field.AttrOr("value", field.Text()))
		}
		// A form that asks for a password only keeps the request for later.
		if form.Find("input[type=password]").Length() == 0 {
			found = append(found, fromParameters(parameters{address: resolve(address, form.AttrOr("action", "")), form: fields})...)
		}
	}
	for _, link := range page.Find("meta[http-equiv][content], iframe[src]").EachIter() {
		target, direct := link.Attr("src")
		if at := strings.Index(strings.ToLower(link.AttrOr("content", "")), "url="); !direct && at >= 0 {
			target = strings.Trim(link.AttrOr("content", "")[at+len("url="):], `'" `)
		}
		found = append(found, fromParameters(parameters{address: resolve(address, target)})...)
	}
	return found
}

// resolve keeps an absolute address byte for byte, since a signature may cover its query.
func resolve(base, reference string) string {
	from, err := url.Parse(base)
	if err != nil || base == "" || metadata.IsWebURL(reference) {
		return reference
	}
	if reference == "" {
		return WithoutQuery(base)
	}
	if target, err := from.Parse(reference); err == nil {
		return target.String()
	}
	return reference
}

// WithoutQuery also drops the fragment, and takes an address that cannot be parsed.
func WithoutQuery(address string) string {
	if at := strings.IndexAny(address, "?#"); at >= 0 {
		return address[:at]
	}
	return address
}

// parseQuery keeps the pairs that url.ParseQuery drops, such as those with a bad escape.
func parseQuery(query string) url.Values {
	values := url.Values{}
	for pair := range strings.SplitSeq(query, "&") {
		if name, value, found := strings.Cut(pair, "="); found {
			values.Add(unescape(name), unescape(value))
		}
	}
	return values
}

func unescape(text string) string {
	plain, _ := url.QueryUnescape(text)
	return cmp.Or(plain, text)
}

// parameters is the places in a request where parameters travel.
type parameters struct {
	address       string
	form          url.Values
	authorization string
}

func fromParameters(c parameters) []*Message {
	beforeFragment, fragment, _ := strings.Cut(c.address, "#")
	_, query, _ := strings.Cut(beforeFragment, "?")
	m := &Message{To: WithoutQuery(c.address), address: c.address, values: parseQuery(query + "&" + fragment)}
	for name, values := range c.form {
		m.values[name] = slices.Concat(values, m.values[name])
	}
	switch {
	case m.readSAML(c.form), m.readWSFederation():
		return []*Message{m}
	case m.readOpenID(), m.readOAuth1(c.authorization), m.readOAuth2(c.authorization), m.readDiscovery():
		m.Text, m.Binding = formatParameters(m.values), http.MethodGet
		if len(c.form) > 0 {
			m.Binding = http.MethodPost
		} else if m.BackChannel {
			m.Binding = ""
		}
		return append([]*Message{m}, jwtsIn(m.values)...)
	}
	return nil
}
