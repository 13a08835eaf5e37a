package login

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/browser"
)

// Recorder turns what a person does into a file of login steps. It is safe for concurrent use.
type Recorder struct {
	mutex   sync.Mutex
	actions []browser.Action
}

// Add takes the next action. Each keystroke in a field replaces the one before.
func (r *Recorder) Add(action browser.Action) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i, earlier := range slices.Backward(r.actions) {
		if action.Verb != browser.Fill || earlier.Verb == browser.Click {
			break
		}
		if earlier.Verb == browser.Fill && earlier.Label == action.Label {
			r.actions[i] = action
			return
		}
	}
	r.actions = append(r.actions, action)
}

var (
	sensitiveField = caseInsensitive(`pass|pwd|secret|\bpin\b|answer|token|key|code|otp|birth|ssn`)
	oneTimeCode    = regexp.MustCompile(`^\d[\d ]{4,9}\d$`)
)

// Steps returns the file, and what its reader should know about it. It is nil if nothing was done.
// Text from a field that could be for a secret is never in it, not even where a later page repeats that text.
func (r *Recorder) Steps() (file []byte, remarks []string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.actions) == 0 {
		return nil, nil
	}
	username, password := r.account()
	var secrets agent.Secrets
	for _, a := range r.actions {
		if isSecret(a) && a.Text != username && len(a.Text) > 1 {
			secrets = append(secrets, a.Text)
		}
	}
	quote := func(text string) string { return strconv.Quote(withUserPlaceholder(secrets.Hide(text), username)) }
	var out strings.Builder
	out.WriteString("# For --login. The placeholders stand for --user, --password and the code of --totp-secret.\nsteps:\n")
	for _, a := range r.actions {
		label := quote(a.Label)
		if a.Verb == browser.Fill && !strings.Contains(a.Label, " ") { // a field's name is the same for every account
			label = strconv.Quote(secrets.Hide(a.Label))
		}
		switch step := fmt.Sprintf("  - %s: %s\n", a.Verb, label); {
		case a.Verb != browser.Fill && a.Within != "":
			fmt.Fprintf(&out, "%s    within: %s\n", step, quote(a.Within))
		case a.Verb != browser.Fill:
			out.WriteString(step)
		case a.Text == "" || len(a.Text) == 1 && strings.Trim(a.Text, "0123456789") == "": // the boxes of a code need no steps
		case a.Text == password:
			fmt.Fprintf(&out, "%s    with: %q\n", step, passwordPlaceholder)
		case isCode(a):
			fmt.Fprintf(&out, "%s    with: %q\n", step, codePlaceholder)
		case a.Text != username && isSecret(a):
			fmt.Fprintf(&out, "%s    with: \"\"  # left out, since it may be a secret\n", step)
			remarks = append(remarks, fmt.Sprintf("What you typed into %s was left out, since it may be a secret. If it is none, write it in.", label))
		default:
			fmt.Fprintf(&out, "%s    with: %s\n", step, quote(a.Text))
			if a.Text != username {
				remarks = append(remarks, fmt.Sprintf("What you typed into %s is in the file as it is.", label))
			}
		}
	}
	return []byte(out.String()), remarks
}

// withUserPlaceholder replaces the username where it is not part of a longer word.
func withUserPlaceholder(text, username string) string {
	if username == "" {
		return text
	}
	word := regexp.MustCompile(`(^|[^\pL\pN])` + regexp.QuoteMeta(username) + `($|[^\pL\pN])`)
	return word.ReplaceAllString(text, "${1}"+userPlaceholder+"${2}")
}

func isCode(a browser.Action) bool {
	return oneTimeCode.MatchString(a.Text) && (agent.NamesCode(a.Hints) || a.Type != "password" && strings.Contains(strings.ToLower(a.Hints), "code"))
}

func isSecret(a browser.Action) bool {
	return a.Verb == browser.Fill && (a.Type == "password" || isCode(a) || sensitiveField.MatchString(a.Hints))
}

// account finds the username by its field's names or, failing that, as the last text before the password.
func (r *Recorder) account() (username, password string) {
	named := false
	for _, a := range r.actions {
		switch {
		case a.Verb != browser.Fill || isCode(a):
		case a.Type == "password" || strings.Contains(strings.ToLower(a.Hints), "password"):
			return username, a.Text
		case !named:
			username, named = a.Text, usernamePattern.MatchString(a.Hints+" "+a.Type)
		}
	}
	if !named {
		username = ""
	}
	return username, ""
}
