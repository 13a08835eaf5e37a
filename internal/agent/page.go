package agent

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// Page is a document that a browser has reached.
type Page struct {
	URL *url.URL
	// Status is the HTTP status that the page came with.
	Status int
	Root   *html.Node
	// Secrets are left out of String, and so are the values of Cookies, if it is set.
	Secrets Secrets
	Cookies interface{ Values() Secrets }

	// Frames are the pages in its frames. The tree of each is also below its iframe in Root.
	Frames []*Page

	document
	associations []association
	// These come from the response.
	charset, refreshHeader string
	headerPolicy           referrerPolicy
	// source is kept only where Root may be put away, and text once it has been asked for.
	source string
	text   *string
}

// Blank returns the page of a browser that has just opened.
func Blank() *Page {
	return &Page{URL: &url.URL{Scheme: "about", Opaque: "blank"}, Root: &html.Node{Type: html.DocumentNode}}
}

// NewPage is for a tree that a browser has built.
func NewPage(address *url.URL, status int, root *html.Node) *Page {
	return &Page{URL: address, Status: status, Root: root, document: indexDocument(address, root, nil)}
}

// ParsePage reads a document in UTF-8.
func ParsePage(address *url.URL, status int, document []byte) (*Page, error) {
	return parsePage(context.Background(), address, status, string(document))
}

func parsePage(ctx context.Context, address *url.URL, status int, source string) (*Page, error) {
	page := &Page{URL: address, Status: status}
	return page, page.parse(ctx, source)
}

func (p *Page) parse(ctx context.Context, source string) error {
	root, associations, err := parseHTML(ctx, source)
	if err != nil {
		return fmt.Errorf("reading %s: %w", WithoutQuery(p.URL), err)
	}
	p.Root, p.associations, p.document = root, associations, indexDocument(p.URL, root, associations)
	return nil
}

// HasScript reports whether the page or a frame of it would run any.
func (p *Page) HasScript() bool {
	return p.hasScript || slices.ContainsFunc(p.Frames, (*Page).HasScript)
}

// Text returns the words that the page shows, with single spaces between them.
func (p *Page) Text() string {
	if p.text == nil {
		p.text = new(Text(p.Root))
	}
	return *p.text
}

// Shows reports whether the page's text holds phrase.
func (p *Page) Shows(phrase string) bool {
	return phrase == "" || containsText(p.Text(), phrase)
}

// Outcome returns the page's data-outcome mark: granted, denied, error or nothing.
func (p *Page) Outcome() string {
	for n := range p.Root.Descendants() {
		if outcome := attr(n, "data-outcome"); outcome != "" {
			return outcome
		}
	}
	return ""
}

// AsksForPassword reports whether the page has a password form.
func (p *Page) AsksForPassword() bool {
	return slices.ContainsFunc(find(p.Root, "input"), func(n *html.Node) bool { return isPassword(n) && isForUser(n) })
}

// WaitsForUser reports whether the page is no error, and offers a form that carries on where the user is:
// one that is posted, and is not a login form. A search box or a link to the front page does not count.
func (p *Page) WaitsForUser() bool {
	return p.Status < 400 && !p.AsksForPassword() && slices.ContainsFunc(p.Forms(), func(form *Form) bool {
		return form.Node != nil && strings.EqualFold(attr(form.Node, "method"), "post") && len(form.Buttons)+len(form.Scripted) > 0
	})
}

// AllSecrets returns Secrets, and the values of Cookies.
func (p *Page) AllSecrets() Secrets {
	if p.Cookies == nil {
		return p.Secrets
	}
	return slices.Concat(p.Secrets, p.Cookies.Values())
}

// String describes the page for a message about what went wrong.
func (p *Page) String() string {
	secrets := p.AllSecrets()
	description := secrets.Hide(WithoutQuery(p.URL))
	if p.Status >= 400 {
		description += fmt.Sprintf(" (HTTP %d)", p.Status)
	}
	content := p.Root
	if main := find(p.Root, "main"); len(main) > 0 {
		content = main[0]
	}
	text := []rune(secrets.Hide(Text(content)))
	if len(text) > 300 {
		text = append(text[:300], '…')
	}
	return fmt.Sprintf("%s, which says %q", description, string(text))
}
