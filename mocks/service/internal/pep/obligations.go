package pep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/fedrig/fedrig/internal/web/page"
	"github.com/fedrig/fedrig/internal/xacml"
	"github.com/fedrig/fedrig/internal/xacml/samlxacml"
	"github.com/fedrig/fedrig/mocks/service/internal/sp"
)

// auditObligation is the one obligation that a site knows.
const auditObligation = "urn:fedrig:obligation:audit"

// maxShown bounds the events that are kept for the page. The writer has them all.
const maxShown = 1000

// event is a line of the audit trail.
type event struct {
	Time     time.Time `json:"time"`
	User     string    `json:"user"`
	IdP      string    `json:"idp"`
	Resource string    `json:"resource"`
	Action   string    `json:"action"`
	Decision string    `json:"decision"`
	// Note is what the policy had to say. Reason is the user's own, for an override that lasts Until.
	Note   string    `json:"note,omitempty"`
	Reason string    `json:"reason,omitempty"`
	Until  time.Time `json:"until,omitzero"`
}

type eventLog struct {
	mutex  sync.Mutex
	writer io.Writer
	latest []event
}

func (l *eventLog) record(e event) error {
	if l.writer == nil {
		return errors.New("it keeps no audit trail")
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if err := json.NewEncoder(l.writer).Encode(e); err != nil {
		return fmt.Errorf("the audit trail could not be written: %w", err)
	}
	l.latest = append(l.latest[max(0, len(l.latest)+1-maxShown):], e)
	return nil
}

func (l *eventLog) newestFirst() []event {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	events := slices.Clone(l.latest)
	slices.Reverse(events)
	return events
}

func (p *PEP) newEvent(session sp.Session, action string, answer samlxacml.DecisionResponse) event {
	var notes []string
	for _, obligation := range answer.Obligations {
		for _, assignment := range obligation.Assignments {
			notes = append(notes, strings.Fields(assignment.Value.Text)...)
		}
	}
	return event{
		Time: p.party.Env.Now().UTC(), User: cmp.Or(session.Attributes.First("eduPersonPrincipalName"), session.Subject.Value), IdP: session.IdP,
		Resource: p.Resource, Action: action, Decision: answer.Decision.String(), Note: strings.Join(notes, " "),
	}
}

func checkObligations(obligations []xacml.Obligation) error {
	for _, obligation := range obligations {
		if obligation.ID != auditObligation {
			return fmt.Errorf("it does not know %q", obligation.ID)
		}
	}
	return nil
}

// fulfil does none of the obligations unless it knows them all.
func (p *PEP) fulfil(session sp.Session, action string, answer samlxacml.DecisionResponse) error {
	if err := checkObligations(answer.Obligations); err != nil || len(answer.Obligations) == 0 {
		return err
	}
	return p.events.record(p.newEvent(session, action, answer))
}

var eventsPage = page.Define[[]event](`
{{if .}}<p class="muted">The latest events since this site started, newest first. Times are in UTC.</p>
<table class="stack"><thead><tr><th>Who and when</th><th>What</th></tr></thead>
{{range .}}<tr><td>{{.User}}<div class="muted">{{.IdP}}, {{.Time.Format "2006-01-02 15:04:05"}}</div></td>
<td>{{if .Reason}}<strong>Broke the glass</strong> until {{.Until.Format "15:04:05"}}<div>Reason: {{.Reason}}</div>{{else}}{{.Decision}}: <code>{{.Action}}</code>{{end}}
{{with .Note}}<div class="muted">{{.}}</div>{{end}}</td></tr>{{end}}</table>
{{else}}<p>Nothing has been audited since this site started.</p>{{end}}`)

func (p *PEP) showEvents(w http.ResponseWriter, r *http.Request, _ sp.Session) {
	frame := p.sp.Frame(r, "Audit trail")
	frame.Outcome = page.Granted
	eventsPage.Render(w, frame, p.events.newestFirst())
}
