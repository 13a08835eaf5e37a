package agent

import (
	"fmt"
	"slices"

	"golang.org/x/net/html"
)

// Form is what a user can do in one form. What is hidden or disabled is listed apart.
type Form struct {
	// Node is nil for the parts of a page that are in no form.
	Node *html.Node
	// Texts are the text fields other than Passwords. Choices are options, radio buttons and checkboxes.
	Texts, Passwords, Choices []*html.Node
	// Buttons submit the form, and Scripted ones do whatever a script makes them.
	Buttons, Scripted []*html.Node
	// Disabled are the buttons that a script may enable once the fields are filled in.
	Disabled []*html.Node
	// Hidden are the fields that the user does not see, whatever their type.
	Hidden []*html.Node
}

// Forms returns the page's forms and, last, what is in none.
func (p *Page) Forms() []*Form {
	var forms []*Form
	byNode := map[*html.Node]*Form{}
	for _, node := range append(find(p.Root, "form"), nil) {
		byNode[node] = &Form{Node: node}
		forms = append(forms, byNode[node])
	}
	for _, n := range find(p.Root, "input", "textarea", "option", "button", "a", "span", "div") {
		switch form := byNode[p.formOf(n)]; {
		case is(n, submittable) && !isForUser(n):
			form.Hidden = append(form.Hidden, n)
		case isHidden(n) || hasAttr(n, "readonly"):
		case form.Node == nil && (isSubmitButton(n) || isScripted(n)): // often disabled until the fields are filled in
			form.Scripted = append(form.Scripted, n)
		case isSubmitButton(n) && hasAttr(n, "disabled"):
			form.Disabled = append(form.Disabled, n)
		case isDisabled(n):
		case isPassword(n):
			form.Passwords = append(form.Passwords, n)
		case isTextField(n):
			form.Texts = append(form.Texts, n)
		case IsChoice(n):
			form.Choices = append(form.Choices, n)
		case isSubmitButton(n):
			form.Buttons = append(form.Buttons, n)
		case isScripted(n):
			form.Scripted = append(form.Scripted, n)
		}
	}
	return forms
}

// Links returns the links that the page shows.
func (p *Page) Links() []*html.Node {
	return slices.DeleteFunc(find(p.Root, "a"), func(n *html.Node) bool { return !isControl(n) })
}

// Attr returns an attribute of an element, and whether it has it.
func Attr(n *html.Node, name string) (string, bool) { return attr(n, name), hasAttr(n, name) }

// Label returns the words on a link or button, or those that belong to a field or choice.
func (p *Page) Label(n *html.Node) string {
	if n.Data != "input" && n.Data != "textarea" || isSubmitButton(n) || isScripted(n) {
		return labelOf(n)
	}
	if caption := p.pageOf(n).labels[n]; caption != nil {
		return Text(caption)
	}
	return attr(n, "aria-label")
}

// IsChoice reports whether n is an option, a radio button or a checkbox.
func IsChoice(n *html.Node) bool {
	return n.Data == "option" || n.Data == "input" && (inputType(n) == "radio" || inputType(n) == "checkbox")
}

// IsChosen reports whether a choice is marked as made.
func IsChosen(n *html.Node) bool { return hasAttr(n, selectedAttribute(n)) }

func selectedAttribute(n *html.Node) string {
	if n.Data == "option" {
		return "selected"
	}
	return "checked"
}

// selectChoice makes a choice and unmakes its rivals. A checkbox that is ticked stays so.
func (p *Page) selectChoice(choice *html.Node) {
	list := closest(choice, "select")
	for _, n := range find(p.Root, choice.Data) {
		sameList := list != nil && closest(n, "select") == list && !hasAttr(list, "multiple")
		sameGroup := inputType(n) == "radio" && attr(n, "name") == attr(choice, "name") && p.formOf(n) == p.formOf(choice)
		if sameList || sameGroup {
			n.Attr = slices.DeleteFunc(n.Attr, func(a html.Attribute) bool { return a.Key == selectedAttribute(n) })
		}
	}
	choice.Attr = append(choice.Attr, html.Attribute{Key: selectedAttribute(choice)})
}

type loginForm struct{ username, password, submit *html.Node }

func (p *Page) loginForm() (loginForm, error) {
	for _, form := range p.Forms() {
		buttons := slices.Concat(form.Buttons, form.Scripted)
		if len(form.Texts) > 0 && len(form.Passwords) > 0 && len(buttons) > 0 {
			return loginForm{form.textBefore(p, form.Passwords[0]), form.Passwords[0], buttons[0]}, nil
		}
	}
	return loginForm{}, fmt.Errorf("%w for a password on %s", ErrNoField, p)
}

// textBefore returns the text field that is nearest above another field, or else the first.
func (f *Form) textBefore(p *Page, field *html.Node) *html.Node {
	nearest, rest := f.Texts[0], f.Texts
	for _, n := range p.pageOf(field).fields {
		if n == field || len(rest) == 0 {
			break
		}
		if n == rest[0] {
			nearest, rest = n, rest[1:]
		}
	}
	return nearest
}
