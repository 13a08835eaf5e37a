package agent

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// ErrNoChoice marks a tick box or radio button that the page does not have.
var ErrNoChoice = errors.New("no tick box or radio button")

// Control finds the one link or button with that label or, failing that, the one choice or scripted button.
func (p *Page) Control(label, within string) (*html.Node, error) {
	other := p.lacksLabel(label, within)
	matches := slices.DeleteFunc(find(p.Root, "a", "button", "input"), func(n *html.Node) bool { return !isControl(n) || other(n) })
	if len(matches) == 0 {
		for _, form := range p.Forms() {
			matches = append(matches, slices.DeleteFunc(slices.Concat(form.Choices, form.Scripted), other)...)
		}
	}
	if len(matches) == 0 {
		return nil, notFoundError{ErrNoControl, label, within, p}
	}
	for _, other := range matches[1:] {
		if other.Data != "a" || attr(other, "href") != attr(matches[0], "href") {
			return nil, fmt.Errorf("%d links or buttons match %s on %s: name text beside the right one with `within`", len(matches), describeControl(label, within), WithoutQuery(p.URL))
		}
	}
	return matches[0], nil
}

// Field finds a text field by its label, or else by its name, its ID or its placeholder.
func (p *Page) Field(label string) (*html.Node, error) {
	fields := slices.DeleteFunc(find(p.Root, "input", "textarea"), func(n *html.Node) bool { return !isTextField(n) || !isForUser(n) })
	if i := slices.IndexFunc(fields, func(n *html.Node) bool { return sameLabel(p.Label(n), label) }); i >= 0 {
		return fields[i], nil
	}
	for _, name := range []string{"name", "id", "placeholder"} {
		if i := slices.IndexFunc(fields, func(n *html.Node) bool { return attr(n, name) == label }); i >= 0 {
			return fields[i], nil
		}
	}
	return nil, notFoundError{ErrNoField, label, "", p}
}

// HasPlainField reports whether Field finds one that is not for a password, by its type or by its label.
func (p *Page) HasPlainField(label string) bool {
	field, err := p.Field(label)
	return err == nil && !isPassword(field) && !strings.Contains(strings.ToLower(label), "password")
}

// Tick ticks the box, or picks the radio button or option, with that label. One that is ticked stays so. Within is as for Click.
func Tick(ctx context.Context, driver Driver, label, within string) error {
	p := driver.Page()
	var matches []*html.Node
	other := p.lacksLabel(label, within)
	for _, form := range p.Forms() {
		matches = append(matches, slices.DeleteFunc(form.Choices, other)...)
	}
	switch len(matches) {
	case 0:
		return notFoundError{ErrNoChoice, label, within, p}
	case 1:
		return driver.Press(ctx, matches[0])
	}
	return fmt.Errorf("%d choices match %s on %s: name text beside the right one with `within`", len(matches), describeControl(label, within), WithoutQuery(p.URL))
}

// lacksLabel reads each container once, however many controls it holds.
func (p *Page) lacksLabel(label, within string) func(*html.Node) bool {
	holds := map[*html.Node]bool{}
	return func(n *html.Node) bool {
		if same := sameLabel(p.Label(n), label); !same || within == "" {
			return !same
		}
		container := containerOf(n)
		if _, read := holds[container]; !read {
			holds[container] = containsText(Text(container), within)
		}
		return !holds[container]
	}
}

// notFoundError describes the page only when asked to, since an optional step never asks.
type notFoundError struct {
	kind          error
	label, within string
	page          *Page
}

func (e notFoundError) Error() string {
	return fmt.Sprintf("%v %s on %s", e.kind, describeControl(e.label, e.within), e.page)
}

func (e notFoundError) Unwrap() error { return e.kind }

func describeControl(label, within string) string {
	if within == "" {
		return fmt.Sprintf("%q", label)
	}
	return fmt.Sprintf("%q beside %q", label, within)
}
