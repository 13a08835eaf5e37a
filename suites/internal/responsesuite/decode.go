package responsesuite

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/trace/inspect"
)

// decode returns the one Response in a file, however that was saved, and a note if it holds other messages too.
func decode(data []byte) (response *inspect.Message, notes []string, err error) {
	found, err := new(inspect.Reader).ReadCapture(data, time.Time{})
	if err != nil {
		return nil, nil, err
	}
	var names []string
	for _, m := range found {
		names = append(names, m.Name)
	}
	if len(names) > 1 {
		notes = append(notes, fmt.Sprintf("The file holds %d messages (%s). Only the Response was checked: `fedrig decode` shows them all.", len(names), strings.Join(names, ", ")))
	}
	response, err = soleResponse(found)
	return response, notes, err
}

func soleResponse(found []*inspect.Message) (*inspect.Message, error) {
	if len(found) > 1 {
		all := len(found)
		found = slices.DeleteFunc(found, func(m *inspect.Message) bool {
			mayBeOne := m.Unreadable && m.Parameter != "SAMLRequest"
			return !mayBeOne && (m.Protocol != inspect.SAML || (m.Name != "Response" && !strings.HasSuffix(m.Name, " Response")))
		})
		if len(found) != 1 {
			return nil, fmt.Errorf("it holds %d messages, of which %d are Responses or cannot be read: expected one; `fedrig decode` lists them, and its --pick and --raw print one", all, len(found))
		}
	}
	switch m := found[0]; {
	case m.Parameter == "SAMLRequest":
		return nil, errors.New("it holds a SAMLRequest: expected a SAMLResponse")
	case m.Deflated:
		return nil, errors.New("it is a deflated message of the HTTP-Redirect binding, which cannot carry the Response to a login")
	case m.Document != nil:
		return m, nil
	case m.Unreadable:
		return nil, errors.New(m.Flaw)
	default:
		return nil, fmt.Errorf("it holds a message of %s (%s): expected a SAML Response", m.Protocol, m.Name)
	}
}
