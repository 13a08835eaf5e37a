package login

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/browser"
)

func TestARecordedFillFindsItsFieldForAnyAccount(t *testing.T) {
	for _, test := range []struct{ recorded, fieldOnReplay string }{
		{"username", `<input name="username">`},
		{"user[login]", `<input name="user[login]">`},
		{"Your username", `<input aria-label="Your username">`},
		{"Badge of user", `<input aria-label="Badge of test-other">`},
	} {
		var recorder Recorder
		recorder.Add(browser.Action{Verb: browser.Fill, Label: test.recorded, Text: "user", Type: "text", Hints: "username"})
		steps, _ := recorder.Steps()
		file := filepath.Join(t.TempDir(), "steps.yaml")
		if err := os.WriteFile(file, steps, 0o600); err != nil {
			t.Fatal(err)
		}
		plan, err := Read(Settings{User: "test-other", Login: file})
		if err != nil {
			t.Fatal(err)
		}
		page, err := agent.ParsePage(&url.URL{}, 200, []byte(test.fieldOnReplay))
		if err != nil {
			t.Fatal(err)
		}
		fits := (&attempt{plan: plan}).applies(pageView{page: page}, plan.steps[0])
		if !fits || !strings.Contains(string(steps), `with: "{user}"`) {
			t.Errorf("these steps do not fill in %s:\n%s", test.fieldOnReplay, steps)
		}
	}
}
