package agent

import (
	"context"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// ShowNoscript adds to the page the links, buttons and fields that are meant for
// browsers without script. Its Text stays the same.
func (h *HTTP) ShowNoscript(ctx context.Context) {
	page, shown := h.page, false
	for _, noscript := range find(page.Root, "noscript") {
		raw := noscript.FirstChild
		if raw == nil || raw.Type != html.TextNode || page.pageOf(noscript) != page {
			continue
		}
		root, _, err := parseHTML(ctx, "<body>"+raw.Data)
		if err != nil {
			break
		}
		body := root.FirstChild.LastChild
		body.Parent.RemoveChild(body)
		body.Data, body.DataAtom, shown = "div", atom.Div, true
		noscript.RemoveChild(raw)
		noscript.AppendChild(body)
	}
	if shown {
		page.document = indexDocument(page.URL, page.Root, page.associations)
	}
	for _, frame := range h.frames {
		frame.ShowNoscript(ctx)
	}
}
