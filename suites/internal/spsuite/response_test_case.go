package spsuite

import (
	"slices"

	"github.com/fedrig/fedrig/internal/saml/metadata"
	"github.com/fedrig/fedrig/suites/internal/check"
)

// responseTest sends Responses that each differ in one way from a valid control.
type responseTest struct {
	what    string
	valid   bool
	changes []change
	// bases make that control out of the ordinary Response. The first that the SP takes is used.
	bases []change
	// then looks at the protected page after a valid Response.
	then func(*visitor)
}

func accepts(what string, changes ...change) responseTest {
	return responseTest{what: what, valid: true, changes: changes, bases: []change{unchanged}}
}

func refuses(what string, changes ...change) responseTest {
	return responseTest{what: what, changes: changes, bases: []change{unchanged}}
}

func (r responseTest) on(bases ...change) responseTest {
	r.bases = bases
	return r
}

func (r responseTest) and(look func(*visitor)) responseTest {
	r.then = look
	return r
}

func (r responseTest) run(t *check.T, lab *Lab) {
	lab.withControl(t, r.bases, func(base change) bool {
		for _, c := range r.changes {
			switch v, session := lab.tryLogIn(t, base, underTest(r.what, c)); {
			case session && !r.valid:
				// The other Responses go too, so that a baseline which accepts this finding does not hide theirs.
				t.Require(false, "expected no session, but %s%s led to the protected page", r.what, v.sent.note)
			case !session && r.valid:
				if !lab.givesSession(t, base) {
					return false
				}
				t.Require(false, "expected a session, but %s%s ended at %s", r.what, v.sent.note, v.landed())
			case session && r.then != nil:
				r.then(v)
			}
		}
		// The control goes last, so that an SP that has begun to refuse everything does not pass.
		return r.valid || t.HasFindings() || lab.givesSession(t, base)
	})
}

// tryLogIn believes the refusal of an artifact only the second time: the SP's call to resolve it may have broken unseen.
func (l *Lab) tryLogIn(t *check.T, changes ...change) (v *visitor, session bool) {
	v = l.newVisitor(t)
	session = v.logIn(changes...)
	if session || v.sent.binding != metadata.Artifact {
		return v, session
	}
	v = l.newVisitor(t)
	return v, v.logIn(changes...)
}

func (l *Lab) givesSession(t *check.T, base change) bool {
	_, session := l.tryLogIn(t, base)
	return session
}

// withControl runs attempt on each base, until it reports that the base by itself gets a session.
func (l *Lab) withControl(t *check.T, bases []change, attempt func(base change) bool) {
	if !slices.ContainsFunc(bases, attempt) {
		l.stillWorks(t)
		t.Skip("the SP refuses a valid Response of the form that this check starts from, so its answer to the changed one shows nothing")
	}
	t.Held()
}
