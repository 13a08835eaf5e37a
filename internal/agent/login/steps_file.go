package login

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/fedrig/fedrig/internal/agent/journey"
	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

type stepsFile struct {
	Steps []stepSpec `yaml:"steps,required"`
}

// Schema returns the JSON Schema of a file of login steps.
func Schema() []byte {
	return yamlfile.Schema("fedrig login steps", reflect.TypeFor[stepsFile](), reflect.TypeFor[[]stepSpec]())
}

// stepSpec has the keys of a journey.Step that make sense in the midst of a login.
type stepSpec struct {
	At       textfile.Position
	Choose   text   `yaml:"choose"`
	Click    text   `yaml:"click"`
	Login    text   `yaml:"login"`
	Fill     string `yaml:"fill"`
	Expect   text   `yaml:"expect"`
	Within   text   `yaml:"within"`
	Optional bool   `yaml:"optional"`
	Password *text  `yaml:"password"`
	With     *text  `yaml:"with"`
}

// text also takes a placeholder with no quotes around it, which YAML reads as a mapping.
type text struct {
	plain    string
	User     *string `yaml:"user"`
	Password *string `yaml:"password"`
	TOTP     *string `yaml:"totp"`
}

func (t *text) UnmarshalText(plain []byte) error {
	t.plain = string(plain)
	return nil
}

func (t *text) String() string {
	switch {
	case t.User != nil:
		return userPlaceholder
	case t.Password != nil:
		return passwordPlaceholder
	case t.TOTP != nil:
		return codePlaceholder
	}
	return t.plain
}

func readSteps(flags Settings) ([]step, error) {
	file, err := userfile.Read(flags.Login)
	if err != nil {
		return nil, fmt.Errorf("--login: %w", err)
	}
	var document stepsFile
	if _, notMapping := yamlfile.Keys(flags.Login, file.Data); notMapping == nil {
		err = yamlfile.Decode(flags.Login, file.Data, &document)
	} else {
		err = yamlfile.Decode(flags.Login, file.Data, &document.Steps)
	}
	if err != nil {
		return nil, err
	}
	if len(document.Steps) == 0 {
		return nil, fmt.Errorf("%s:1: found no steps: expected a list such as \"- click: Staff\"", flags.Login)
	}
	steps := make([]step, len(document.Steps))
	for i, w := range document.Steps {
		if steps[i].Step, err = w.step(flags); err != nil {
			return nil, w.At.Errorf("%w", err)
		}
		// Prepare checks whole journeys, which begin with a visit and look at something.
		if err := journey.Prepare([]journey.Step{{Visit: "https://fedrig.invalid/"}, steps[i].Step, {Expect: "-"}}, w.At, nil); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

var placeholder = regexp.MustCompile(`\{\s*\w+\s*\}`)

func (ss stepSpec) step(flags Settings) (journey.Step, error) {
	s := journey.Step{
		At: ss.At, Choose: ss.Choose.String(), Click: ss.Click.String(), Login: ss.Login.String(), Fill: ss.Fill, Expect: ss.Expect.String(),
		Within: ss.Within.String(), Optional: ss.Optional,
	}
	verbs := slices.DeleteFunc([]string{s.Choose, s.Click, s.Login, s.Fill, s.Expect}, func(object string) bool { return strings.TrimSpace(object) == "" })
	if len(verbs) != 1 {
		return s, fmt.Errorf("the step has %d verbs: expected exactly one of choose, click, login, fill and expect, with its text", len(verbs))
	}
	if ss.Password != nil || s.Login != "" {
		s.Password = cmp.Or(ss.Password, &text{plain: passwordPlaceholder}).String()
		if s.Password != passwordPlaceholder {
			return s, errors.New("a password in this file could not be kept out of reports: leave it out, and give it with --password-file")
		}
	}
	shown, typed := verbs[0]+" "+s.Within, s.Password
	if ss.With != nil {
		s.With = new(ss.With.String())
		typed += *s.With
	}
	if strings.Contains(shown, passwordPlaceholder) {
		return s, fmt.Errorf("%s goes only in the with of a fill", passwordPlaceholder)
	}
	for _, mark := range placeholder.FindAllString(shown+" "+typed, -1) {
		switch {
		case mark == codePlaceholder && (s.With == nil || *s.With != mark):
			return s, fmt.Errorf("%s goes only by itself, in the with of a fill", mark)
		case mark == codePlaceholder && flags.TOTPSecret == "":
			return s, errors.New("the step needs --totp-secret, which was not given")
		case mark != userPlaceholder && mark != passwordPlaceholder && mark != codePlaceholder:
			return s, fmt.Errorf("found the unknown placeholder %s: expected %s, %s or %s", mark, userPlaceholder, passwordPlaceholder, codePlaceholder)
		case mark == userPlaceholder && flags.User == "", mark == passwordPlaceholder && flags.Password == "":
			return s, fmt.Errorf("the step needs --%s, which was not given", strings.Trim(mark, "{}"))
		}
	}
	return s, nil
}
