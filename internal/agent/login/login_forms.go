package login

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/fedrig/fedrig/internal/agent"
)

// loginForm lacks the username or the password on a site that asks for them on two pages.
type loginForm struct{ username, password, submit *html.Node }

// passwordForm finds the form that asks for an existing password. One with a login button outranks the rest.
func (v pageView) passwordForm() (found loginForm, asked bool) {
	for _, form := range v.forms {
		if len(form.Passwords) != 1 || v.submit(form) == nil {
			continue
		}
		plainly := v.button(form, toLogIn) != nil
		enrols := attr(form.Passwords[0], "autocomplete") == "new-password" ||
			slices.ContainsFunc(form.Buttons, func(n *html.Node) bool { return v.is(n, toSignUp) })
		if !plainly && (asked || enrols && !v.isNamedLogin(form)) {
			continue
		}
		found, asked = loginForm{v.username(form), form.Passwords[0], v.submit(form)}, true
		if found.username == nil && len(form.Texts) > 0 && !v.page.IsCodeField(form.Texts[0]) {
			found.username = form.Texts[0]
		}
		if plainly {
			break
		}
	}
	if !asked {
		return v.concealedPasswordForm()
	}
	return found, asked
}

// concealedPasswordForm finds the second half of a page on which a script shows the password only after the username, as AD FS does.
func (v pageView) concealedPasswordForm() (found loginForm, asked bool) {
	if v.scripts || !slices.ContainsFunc(v.forms, func(form *agent.Form) bool {
		return len(form.Texts) == 1 && v.username(form) != nil && len(form.Buttons) == 0 && len(form.Scripted) > 0
	}) {
		return found, false
	}
	for _, form := range v.forms {
		password := first(form.Hidden, func(n *html.Node) bool { return attr(n, "type") == "password" })
		if password == nil || form.Node == nil || recoveryPattern.MatchString(formName(form.Node)) {
			continue
		}
		shown := v.visibleUsername()
		copied := first(form.Hidden, func(n *html.Node) bool { return n != password && attr(n, "name") == attr(shown, "name") })
		named := first(form.Hidden, func(n *html.Node) bool { return n != password && usernamePattern.MatchString(attr(n, "name")) })
		return loginForm{cmp.Or(v.username(form), copied, named), password, form.Node}, true
	}
	return found, false
}

func (v pageView) visibleUsername() *html.Node {
	for _, form := range v.forms {
		if field := v.username(form); field != nil {
			return field
		}
	}
	return nil
}

func (v pageView) isNamedLogin(form *agent.Form) bool {
	return form.Node != nil && strings.Contains(strings.ToLower(formName(form.Node)), "login") && !recoveryPattern.MatchString(formName(form.Node))
}

// usernameForm finds the first page of two. A lone text field is common, so both it and its button must speak of a login.
func (v pageView) usernameForm() (loginForm, bool) {
	for _, form := range v.forms {
		if len(form.Texts) != 1 || len(form.Passwords) > 0 || v.username(form) == nil {
			continue
		}
		if form.Node != nil && recoveryPattern.MatchString(formName(form.Node)) {
			continue
		}
		if v.button(form, toLogIn) != nil || attr(form.Texts[0], "autocomplete") == "username" && v.submit(form) != nil {
			return loginForm{username: form.Texts[0], submit: v.submit(form)}, true
		}
	}
	return loginForm{}, false
}

func (v pageView) username(form *agent.Form) *html.Node {
	if marked := first(form.Texts, func(n *html.Node) bool { return strings.Contains(attr(n, "autocomplete"), "username") }); marked != nil {
		return marked
	}
	return first(form.Texts, func(n *html.Node) bool {
		return attr(n, "type") != "search" && !v.page.IsCodeField(n) && attr(n, "tabindex") != "-1" && // a field that Tab skips is a trap for robots
			usernamePattern.MatchString(strings.Join([]string{attr(n, "name"), attr(n, "id"), attr(n, "type"), v.page.Label(n)}, " "))
	})
}

// formName is what a form's author called it. The action's host and query could hold any word.
func formName(form *html.Node) string {
	action, _, _ := strings.Cut(attr(form, "action"), "?")
	return attr(form, "id") + " " + attr(form, "name") + " " + action[strings.LastIndex(strings.TrimSuffix(action, "/"), "/")+1:]
}
