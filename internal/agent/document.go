package agent

import (
	"cmp"
	"net/url"
	"strings"

	"golang.org/x/net/html"
)

// document is what one walk of a page's own tree found, so that nothing needs a search of the whole page again.
type document struct {
	forms, fields, frames []*html.Node
	// owners has each field's form, and labels its label.
	owners, labels map[*html.Node]*html.Node
	// scripts are the inline ones, with the body's onload. hasScript counts those in files too.
	scripts   []string
	hasScript bool
	// base and baseTarget come from the base element, and refresh and referrerPolicy from meta elements.
	base           *url.URL
	baseTarget     string
	refresh        string
	referrerPolicy referrerPolicy
}

// indexer holds what the walk needs only until its end.
type indexer struct {
	document
	address  *url.URL
	byID     map[string]*html.Node
	captions []*html.Node
}

// indexDocument works out form owners as HTML 4.10.17.3 does. It stays out of frames and templates.
func indexDocument(address *url.URL, root *html.Node, associations []association) document {
	x := indexer{address: address, byID: map[string]*html.Node{}}
	x.owners, x.labels = map[*html.Node]*html.Node{}, map[*html.Node]*html.Node{}
	x.walk(root, ancestry{})
	for _, a := range associations {
		x.owners[a.field] = a.form
	}
	for _, field := range x.fields {
		if id, named := Attr(field, "form"); named {
			x.owners[field] = nil
			if form := x.byID[id]; form != nil && form.Data == "form" && form.Namespace == "" {
				x.owners[field] = form
			}
		}
	}
	for _, caption := range x.captions {
		if field := x.byID[attr(caption, "for")]; field != nil && x.labels[field] == nil {
			x.labels[field] = caption
		}
	}
	return x.document
}

type ancestry struct {
	form, label *html.Node
	inNoscript  bool
}

func (i *indexer) walk(parent *html.Node, around ancestry) {
	for n := range parent.ChildNodes() {
		if n.Type != html.ElementNode {
			continue
		}
		if id := attr(n, "id"); id != "" && i.byID[id] == nil {
			i.byID[id] = n
		}
		if n.Namespace != "" {
			i.walk(n, around)
		} else if n.Data != "template" {
			i.walk(n, i.note(n, around))
		}
	}
}

// note returns the ancestry of the element's children.
func (i *indexer) note(n *html.Node, around ancestry) ancestry {
	switch n.Data {
	case "form":
		i.forms, around.form = append(i.forms, n), n
	case "label":
		i.captions, around.label = append(i.captions, n), n
	case "noscript":
		around.inNoscript = true
	case "input", "button", "select", "textarea":
		i.fields, i.owners[n], i.labels[n] = append(i.fields, n), around.form, around.label
	case "iframe", "frame":
		if !around.inNoscript {
			i.frames = append(i.frames, n)
		}
	case "body":
		if code := attr(n, "onload"); code != "" {
			i.scripts, i.hasScript = append(i.scripts, code), true
		}
	case "script":
		if kind := inputType(n); kind == "" || kind == "module" || strings.Contains(kind, "script") {
			i.scripts, i.hasScript = append(i.scripts, childText(n)), true
		}
	case "base":
		i.noteBase(n)
	case "meta":
		if !around.inNoscript {
			i.noteMeta(n)
		}
	}
	return around
}

func (i *indexer) noteBase(n *html.Node) {
	i.baseTarget = cmp.Or(i.baseTarget, attr(n, "target"))
	if reference, has := Attr(n, "href"); has && i.base == nil {
		declared, _ := resolve(i.address, reference, "") // one that is not valid leaves the page's own
		i.base = cmp.Or(declared, i.address)
	}
}

func (i *indexer) noteMeta(n *html.Node) {
	if strings.EqualFold(attr(n, "http-equiv"), "refresh") {
		i.refresh = cmp.Or(i.refresh, attr(n, "content"))
	}
	if strings.EqualFold(attr(n, "name"), "referrer") {
		i.referrerPolicy = cmp.Or(parseReferrerPolicy(attr(n, "content")), i.referrerPolicy)
	}
}

// childText is the text as it was written, spaces and all.
func childText(n *html.Node) string {
	if n.FirstChild != nil && n.FirstChild == n.LastChild {
		return n.FirstChild.Data
	}
	var text strings.Builder
	for child := range n.ChildNodes() {
		text.WriteString(child.Data)
	}
	return text.String()
}

// pageOf returns the page, or the frame of it, that holds a node.
func (p *Page) pageOf(n *html.Node) *Page {
	if len(p.Frames) == 0 {
		return p
	}
	for n.Parent != nil && n.Type != html.DocumentNode {
		n = n.Parent
	}
	for frame := range p.AllFrames() {
		if frame.Root == n {
			return frame
		}
	}
	return p
}

// formOf returns the form that a field or button belongs to, or nil.
func (p *Page) formOf(n *html.Node) *html.Node {
	if n.Data == "option" {
		n = cmp.Or(closest(n, "select"), n)
	}
	if form, isField := p.pageOf(n).owners[n]; isField {
		return form
	}
	return closest(n, "form")
}

// fieldsOf returns those that a form owns, in tree order.
func (p *Page) fieldsOf(form *html.Node) (fields []*html.Node) {
	own := p.pageOf(form)
	for _, field := range own.fields {
		if own.owners[field] == form {
			fields = append(fields, field)
		}
	}
	return fields
}
