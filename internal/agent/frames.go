package agent

import (
	"context"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// maxFrames bounds the frames loaded for one page, with those inside them.
const maxFrames = 20

// AllFrames yields the pages in a page's frames, and in theirs.
func (p *Page) AllFrames() iter.Seq[*Page] {
	return func(yield func(*Page) bool) {
		for pending := slices.Clone(p.Frames); len(pending) > 0; {
			if !yield(pending[0]) {
				return
			}
			pending = append(pending[1:], pending[0].Frames...)
		}
	}
}

// LoadFrames makes the user load with each page the frames of its own origin, and those that also admits, as
// logout by iframes needs. Any other frame is loaded only by AwaitChange, since most are advertisements and the like.
func (h *HTTP) LoadFrames(also func(*url.URL) bool) { h.eagerFrames = also }

// AnyFrame admits every frame.
func AnyFrame(*url.URL) bool { return true }

// loadFrames reports whether it showed any. As in a browser, a frame that fails leaves the page as it is.
func (h *HTTP) loadFrames(ctx context.Context, wanted func(source *url.URL) bool) (loaded bool) {
	page := h.page
	for _, element := range page.frames {
		if h.top().framesLeft == 0 || h.page.Root != page.Root {
			break
		}
		next, err := page.navigationTo(attr(element, "src"))
		markup, isInline := Attr(element, "srcdoc")
		if h.frameIn(element) != nil || !isInline && (err != nil || attr(element, "src") == "" || !wanted(next.target)) {
			continue
		}
		h.top().framesLeft--
		frame := &HTTP{userState: h.userState, page: Blank(), parent: h, element: element}
		h.frames = append(h.frames, frame)
		if !isInline {
			_ = frame.navigate(ctx, next)
		} else if inline, err := parsePage(ctx, page.URL, http.StatusOK, markup); err == nil {
			frame.show(inline)
		}
		loaded = loaded || frame.page.Status != 0
	}
	return loaded || h.page.Root != page.Root
}

func (h *HTTP) top() *HTTP {
	for h.parent != nil {
		h = h.parent
	}
	return h
}

func (h *HTTP) frameIn(element *html.Node) *HTTP {
	return h.findFrame(func(frame *HTTP) bool { return frame.element == element })
}

// findFrame searches this window or frame, and those inside it.
func (h *HTTP) findFrame(fits func(*HTTP) bool) *HTTP {
	if fits(h) {
		return h
	}
	for _, frame := range h.frames {
		if found := frame.findFrame(fits); found != nil {
			return found
		}
	}
	return nil
}

// frameNamed follows HTML's "rules for choosing a navigable". A user has one window, which stands in for any new one.
func (h *HTTP) frameNamed(name string) *HTTP {
	switch {
	case name == "" || strings.EqualFold(name, "_self"):
		return h
	case strings.EqualFold(name, "_parent") && h.parent != nil:
		return h.parent
	}
	if named := h.top().findFrame(func(frame *HTTP) bool { return frame.element != nil && attr(frame.element, "name") == name }); named != nil {
		return named
	}
	return h.top()
}

// show makes a page the current one. Each page around a frame becomes a new value, since what it shows has changed.
func (h *HTTP) show(page *Page) {
	page.Cookies, h.page, h.frames = h.jar, page, nil
	if h.parent == nil {
		h.framesLeft = maxFrames
		return
	}
	for h.element.FirstChild != nil {
		h.element.RemoveChild(h.element.FirstChild)
	}
	h.element.AppendChild(page.Root)
	for inner, outer := h, h.parent; outer != nil && slices.Contains(outer.frames, inner); inner, outer = outer, outer.parent {
		renewed := *outer.page
		renewed.Frames, renewed.text, outer.page = nil, nil, &renewed
		for _, frame := range outer.frames {
			renewed.Frames = append(renewed.Frames, frame.page)
		}
	}
}

func (h *HTTP) mayFrame(got reply) bool {
	for outer := h.parent; outer != nil; outer = outer.parent {
		if !AllowsFraming(got.header, got.url, outer.page.URL) {
			return false
		}
	}
	return true
}

// AllowsFraming reads a response's headers as a browser does: it enforces every policy, and any frame-ancestors overrides X-Frame-Options.
func AllowsFraming(header http.Header, framed, ancestor *url.URL) bool {
	overridden := false
	for _, policy := range listIn(header, "Content-Security-Policy") {
		sources, found := frameAncestors(policy)
		if found && !slices.ContainsFunc(sources, func(source string) bool { return sourceAllows(source, ancestor, framed) }) {
			return false
		}
		overridden = overridden || found
	}
	options := listIn(header, "X-Frame-Options")
	refused := slices.Contains(options, "deny") || slices.Contains(options, "sameorigin") && SiteOf(ancestor, framed) != SameOrigin
	return overridden || !refused
}

// listIn returns the comma-separated values of a header, in lower case.
func listIn(header http.Header, name string) (values []string) {
	for value := range strings.SplitSeq(strings.Join(header.Values(name), ","), ",") {
		values = append(values, strings.ToLower(strings.TrimSpace(value)))
	}
	return values
}

// frameAncestors returns the sources of a policy's first such directive.
func frameAncestors(policy string) (sources []string, found bool) {
	for directive := range strings.SplitSeq(policy, ";") {
		if words := strings.Fields(directive); len(words) > 0 && words[0] == "frame-ancestors" {
			return words[1:], true
		}
	}
	return nil, false
}

func sourceAllows(source string, ancestor, framed *url.URL) bool {
	switch source {
	case "'self'":
		return SiteOf(ancestor, framed) == SameOrigin
	case ancestor.Scheme + ":", "http:": // which matches https too
		return true
	}
	if _, afterScheme, found := strings.Cut(source, "://"); found {
		source = afterScheme
	}
	host, _, _ := strings.Cut(strings.TrimSuffix(source, "/"), ":")
	suffix, isWildcard := strings.CutPrefix(host, "*")
	return host == ancestor.Hostname() || isWildcard && strings.HasSuffix(ancestor.Hostname(), suffix)
}
