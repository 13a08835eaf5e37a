package inspect

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/PuerkitoBio/goquery"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/saml"
	"github.com/fedrig/fedrig/internal/text/phrase"
)

var (
	// webAddress finds a URL with a query: by itself, in a command line, after "Location:", or in a request line.
	webAddress = regexp.MustCompile(`(?:[a-zA-Z][\w+.-]*://|(?:^|\s)/)[^\s'"?#]*[?#][^\s'"]+`)
	// parameter finds the value in a form body, a whole HTTP request, a command line, or a browser's list of form data.
	parameter = regexp.MustCompile(`(SAMLResponse|SAMLRequest)"?(?:=|\s*:\s*|\s+)"?([A-Za-z0-9+/=%_\-\n ]*)`)
	bearer    = regexp.MustCompile(`(?i)^(?:authorization:\s*)?(?:bearer\s+)?`)
)

// ReadCapture returns the messages in what a person saved: a URL, a form body, base64, XML, a JWT, a page, a command line,
// a log, a HAR file or an export of SAML-tracer. at is when they were sent, or zero. A HAR file has times of its own.
func (r *Reader) ReadCapture(data []byte, at time.Time) ([]*Message, error) {
	unmarked, _, err := textfile.Unmark(data)
	if err != nil {
		return nil, err
	}
	text := strings.TrimSpace(string(textfile.UnifyLineEnds(unmarked)))
	if exchanges, isHAR, err := readHAR(text); isHAR {
		if err != nil {
			return nil, err
		}
		return r.readExchanges(exchanges, "HAR file")
	}
	if found, isExport, err := r.readSAMLTracer(text); isExport {
		return found, err
	}
	found, err := fromPaste(data, text)
	for _, m := range found {
		m.BackChannel = false
		r.decode(m, at)
	}
	return found, err
}

// fromPaste reads a text as one message, which may run over lines, unless a search of it finds more.
func fromPaste(data []byte, text string) ([]*Message, error) {
	if !strings.HasPrefix(text, "<") {
		text = withoutShellQuoting(text)
	}
	one, err := fromText(data, text)
	whole := err == nil && len(one) > 0 && !one[0].Unreadable
	if whole && strings.HasPrefix(text, "<") {
		return one, nil
	}
	all := fromLog(text)
	if len(all) > len(one) || !whole && slices.ContainsFunc(all, func(m *Message) bool { return !m.Unreadable }) {
		return all, nil
	}
	return one, err
}

func (r *Reader) readExchanges(exchanges []Exchange, kind string) (found []*Message, err error) {
	for _, e := range exchanges {
		r.LearnKeys(e.ResponseBody)
	}
	for _, e := range exchanges {
		request, response := r.Read(e)
		if len(request) > 0 && len(response) == 0 && e.Status >= http.StatusBadRequest {
			request[0].Answer = describeFailure(e)
		}
		for _, m := range slices.Concat(request, response) {
			if !slices.Contains(found, m) && m.Protocol != XML {
				found = append(found, m)
			}
		}
	}
	if len(found) > 0 {
		return found, nil
	}
	advice := `record with "Preserve log" on, from before the login`
	if i := slices.IndexFunc(exchanges, func(e Exchange) bool { return e.Status >= http.StatusInternalServerError }); i >= 0 {
		advice = fmt.Sprintf("%s answered with %s, so the login may never have begun", Redact(WithoutQuery(exchanges[i].URL)), describeFailure(exchanges[i]))
	}
	return nil, fmt.Errorf("none of the %d requests in this %s holds a login message: %s", len(exchanges), kind, advice)
}

// describeFailure gives the status of an answer, and the first words of its page.
func describeFailure(e Exchange) string {
	words := string(e.ResponseBody)
	if page, err := goquery.NewDocumentFromReader(bytes.NewReader(e.ResponseBody)); err == nil {
		page.Find("script, style, head, header, nav").Remove()
		words = page.Text()
	}
	words = phrase.Shorten(Redact(strings.Join(strings.Fields(words), " ")), 300)
	if words == "" {
		return fmt.Sprint("HTTP ", e.Status)
	}
	return fmt.Sprintf("HTTP %d, %q", e.Status, words)
}

func fromText(data []byte, text string) ([]*Message, error) {
	switch {
	case textfile.IsHTML([]byte(text)):
		if found := fromPage([]byte(text), ""); found != nil {
			return found, nil
		}
		return nil, fmt.Errorf("%s with no SAMLResponse field, nor any other message", textfile.Sniff([]byte(text)))
	case strings.HasPrefix(text, "<"):
		m := &Message{}
		m.readXML(data)
		return []*Message{m}, nil
	case strings.HasPrefix(text, "&lt;"):
		return fromText([]byte(html.UnescapeString(text)), html.UnescapeString(text))
	}
	if found := fromJSON([]byte(text)); found != nil {
		return found, nil
	}
	text = strings.NewReplacer("&amp;", "&", `\u0026`, "&", `\/`, "/", `\r`, "", `\n`, "\n").Replace(strings.Trim(text, `"'`))
	if found := fromLooseText(text); found != nil {
		return found, nil
	}
	if cause := textfile.Sniff(data); cause != "" {
		return nil, fmt.Errorf("%s: expected a message as XML, base64, a URL, a form body, a page or a HAR file", cause)
	}
	if address, _, _ := strings.Cut(text, "\n"); strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://") {
		return nil, errors.New("this URL holds no message of SAML, OAuth or OpenID in its query, and a URL is never fetched")
	}
	document, how, err := saml.DecodeLeniently(text)
	if errors.Is(err, saml.ErrNotBase64) && strings.HasPrefix(bearer.ReplaceAllString(text, ""), "eyJ") {
		err = errors.New("it begins as a JWT does, but is not three or five parts of base64url: it may have been cut short")
	} else if errors.Is(err, saml.ErrNotBase64) {
		err = errors.New("it is neither XML, nor base64, nor a URL or form body with a message in it")
	}
	if err != nil {
		return nil, err
	}
	m := &Message{Deflated: how.Deflated}
	m.readXML(document)
	return []*Message{m}, nil
}

// fromLooseText finds a message among other text, where copying may have changed its escapes and broken its lines.
func fromLooseText(text string) []*Message {
	unbroken := strings.Join(strings.Fields(text), "")
	if token := fromJWT(strings.Join(strings.Fields(bearer.ReplaceAllString(text, "")), "")); token != nil {
		return []*Message{token}
	}
	if strings.HasPrefix(text, "http") && !strings.Contains(text, " ") {
		text = unbroken
	}
	for _, address := range webAddress.FindAllString(text, -1) {
		if strings.Contains(text, "Referer: "+address) || strings.Contains(text, "referer: "+address) {
			continue
		}
		if found := fromParameters(parameters{address: strings.TrimSpace(address)}); found != nil {
			return found
		}
	}
	if match := parameter.FindStringSubmatch(text); match != nil {
		m := &Message{}
		m.decodeParameter(match[1], cutAtNextField(text, match[2]))
		if m.Deflated && strings.Contains(unbroken, "&Signature=") {
			return fromParameters(parameters{address: "?" + strings.TrimPrefix(unbroken, "?")})
		}
		m.values = parseQuery(text[strings.LastIndex(text, "\n")+1:])
		return []*Message{m}
	}
	header, body, whole := strings.Cut(text, "\n\n")
	e := Exchange{RequestHeader: http.Header{}, RequestBody: []byte(cmp.Or(body, text))}
	for line := range strings.Lines(header) {
		if name, value, found := strings.Cut(line, ": "); found && (whole || strings.EqualFold(name, "Authorization")) {
			e.RequestHeader.Add(name, strings.TrimSpace(value))
		}
	}
	return fromRequest(e)
}

// cutAtNextField drops from a value that runs over lines the name of a field that follows it.
func cutAtNextField(text, value string) string {
	value, _, _ = strings.Cut(value, "\n\n")
	for _, next := range []string{"RelayState", "SigAlg", "Signature", "HTTP/"} {
		value, _, _ = strings.Cut(value, "\n"+next)
		value, _, _ = strings.Cut(value, " "+next)
	}
	if last := strings.LastIndex(value, "\n"); last >= 0 && strings.Contains(text, value+":") {
		return value[:last]
	}
	return strings.TrimSpace(value)
}
