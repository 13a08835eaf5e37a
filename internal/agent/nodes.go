package agent

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"
)

// Text returns the words shown inside n, with single spaces between them.
func Text(n *html.Node) string {
	var out strings.Builder
	writeText(&out, n)
	return collapseSpace(out.String())
}

func writeText(out *strings.Builder, n *html.Node) {
	if n.Type == html.TextNode {
		out.WriteString(n.Data)
		return
	}
	gap := " "
	switch n.Data {
	case "head", "title", "script", "style", "noscript", "noframes", "template":
		return
	case "iframe":
		if n.FirstChild != nil && n.FirstChild.Type == html.TextNode { // which is for browsers without frames
			return
		}
	case "a", "b", "i", "em", "strong", "code", "small":
		gap = ""
	}
	if hasHiddenMarkup(n) {
		return
	}
	out.WriteString(gap)
	for child := range n.ChildNodes() {
		writeText(out, child)
	}
	out.WriteString(gap)
}

func collapseSpace(text string) string {
	if words := strings.TrimSpace(text); !strings.Contains(words, "  ") && !strings.ContainsFunc(words, func(c rune) bool { return c != ' ' && unicode.IsSpace(c) }) {
		return words
	}
	return strings.Join(strings.Fields(text), " ")
}

// find leaves out the content of templates, as the DOM does.
func find(root *html.Node, tags ...string) []*html.Node {
	if closest(root, "template") != nil {
		return nil
	}
	return appendFound(nil, root, tags)
}

func appendFound(found []*html.Node, parent *html.Node, tags []string) []*html.Node {
	if parent.Data == "template" && parent.Namespace == "" {
		return found
	}
	for n := parent.FirstChild; n != nil; n = n.NextSibling {
		if n.Type == html.TextNode {
			continue
		}
		if n.Namespace == "" && slices.Contains(tags, n.Data) {
			found = append(found, n)
		}
		found = appendFound(found, n, tags)
	}
	return found
}

// closest stays within a frame.
func closest(n *html.Node, tags ...string) *html.Node {
	for ancestor := range n.Ancestors() {
		if ancestor.Type == html.DocumentNode {
			break
		}
		if ancestor.Namespace == "" && slices.Contains(tags, ancestor.Data) {
			return ancestor
		}
	}
	return nil
}

// containerOf returns what a control belongs to. A row outranks a form inside it.
func containerOf(n *html.Node) *html.Node {
	if row := closest(n, "tr", "li"); row != nil {
		return row
	}
	if part := closest(n, "form", "section", "body"); part != nil {
		return part
	}
	return n
}

func attr(n *html.Node, name string) string {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

func hasAttr(n *html.Node, name string) bool {
	return slices.ContainsFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name })
}

// hasHiddenMarkup reports what takes an element off the page without a style sheet.
func hasHiddenMarkup(n *html.Node) bool {
	style := attr(n, "style")
	return hasAttr(n, "hidden") || n.Data == "dialog" && !hasAttr(n, "open") || style != "" && hidingStyle.MatchString(style)
}

var hidingStyle = regexp.MustCompile(`(?i)display\s*:\s*none|visibility\s*:\s*hidden`)

func isHidden(n *html.Node) bool { return n != nil && (hasHiddenMarkup(n) || isHidden(n.Parent)) }

func inputType(n *html.Node) string { return strings.ToLower(attr(n, "type")) }

func isPassword(n *html.Node) bool { return n.Data == "input" && inputType(n) == "password" }

func isTextField(n *html.Node) bool {
	return n.Data == "textarea" || n.Data == "input" && isTextKind(inputType(n))
}

// isTextKind holds for a type that browsers do not know, too.
func isTextKind(kind string) bool {
	switch kind {
	case "hidden", "checkbox", "radio", "file", "submit", "image", "reset", "button", "range", "color", "date", "month", "week", "time", "datetime-local":
		return false
	}
	return true
}

func isSubmitButton(n *html.Node) bool {
	if n.Data != "input" && n.Data != "button" {
		return false
	}
	kind := fieldKind(n)
	return kind == "submit" || kind == "image"
}

// isScripted reports a button that does nothing unless a script makes it.
func isScripted(n *html.Node) bool {
	if href, isLink := Attr(n, "href"); isLink {
		return strings.HasPrefix(href, "javascript:") || href == "#" && (hasAttr(n, "onclick") || attr(n, "role") == "button")
	}
	return !isSubmitButton(n) && (inputType(n) == "button" || attr(n, "role") == "button" || hasAttr(n, "onclick") && !is(n, submittable))
}

func isControl(n *html.Node) bool {
	return (n.Data == "a" && hasAttr(n, "href") || isSubmitButton(n) && !isDisabled(n)) && !isHidden(n)
}

// Describe names a link, button or field in a message.
func Describe(n *html.Node) string {
	if isTextField(n) || n.Data == "input" && IsChoice(n) {
		return fmt.Sprintf("the field %q", attr(n, "name"))
	}
	return fmt.Sprintf("%q", labelOf(n))
}

func labelOf(n *html.Node) string {
	if n.Data == "input" {
		return collapseSpace(cmp.Or(attr(n, "value"), attr(n, "alt"), attr(n, "aria-label"), keepIf(inputType(n) == "submit", "Submit", "")))
	}
	if label := cmp.Or(Text(n), collapseSpace(cmp.Or(attr(n, "aria-label"), attr(n, "title")))); label != "" {
		return label
	}
	for _, image := range find(n, "img") {
		return collapseSpace(attr(image, "alt"))
	}
	return ""
}
