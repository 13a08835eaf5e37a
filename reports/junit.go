package reports

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Time   string       `xml:"time,attr"`
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Skipped    int              `xml:"skipped,attr"`
	Time       string           `xml:"time,attr"`
	Timestamp  string           `xml:"timestamp,attr"`
	Properties *junitProperties `xml:"properties"`
	Cases      []junitCase      `xml:"testcase"`
}

type junitProperties struct {
	List []junitProperty `xml:"property"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Type    Status `xml:"type,attr,omitempty"`
	// Text repeats the message, as some readers show only this.
	Text string `xml:",chardata"`
}

func (r *Report) writeJUnit(w io.Writer) error {
	doc := junitSuites{Name: "fedrig", Time: junitTime(r.Seconds)}
	for _, group := range groupBy(r.results(), result.junitSuiteName) {
		suite := junitSuiteOf(group)
		suite.Timestamp = r.Started.UTC().Format("2006-01-02T15:04:05")
		if facts := r.subject(); len(facts) > 0 && group[0].kind == checkKind {
			suite.Properties = &junitProperties{}
			for _, f := range facts {
				suite.Properties.List = append(suite.Properties.List, junitProperty{strings.ToLower(f.Name), printable(f.Value)})
			}
		}
		doc.Tests += suite.Tests
		doc.Failures += suite.Failures
		doc.Errors += suite.Errors
		doc.Suites = append(doc.Suites, suite)
	}
	text, err := xml.MarshalIndent(doc, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}

func (r result) junitSuiteName() string {
	name, _, _ := strings.Cut(r.class, ".")
	return printable(name)
}

func junitSuiteOf(results []result) junitSuite {
	suite := junitSuite{Name: results[0].junitSuiteName()}
	// GitLab keeps only one of the cases that share a class and a name.
	taken := map[[2]string]bool{}
	var seconds float64
	for _, x := range results {
		c := junitCase{Class: printable(x.class), Name: printable(x.Name), Time: junitTime(x.seconds)}
		for n := 2; taken[[2]string{c.Class, c.Name}]; n++ {
			c.Name = fmt.Sprintf("%s (%d)", printable(x.Name), n)
		}
		taken[[2]string{c.Class, c.Name}] = true

		first, _, _ := strings.Cut(printable(cmp.Or(x.Message, x.Subject, string(x.Status))), "\n")
		outcome := &junitOutcome{Message: first, Type: x.Status, Text: x.transcript()}
		switch {
		case x.Known:
			c.Skipped = &junitOutcome{Message: "known " + string(x.Status) + ": " + first, Text: outcome.Text}
			suite.Skipped++
		case x.effect == failed:
			c.Failure = outcome
			suite.Failures++
		case x.effect == untested:
			c.Error = outcome
			suite.Errors++
		case x.effect == neutral:
			c.Skipped = &junitOutcome{Message: string(x.Status) + ": " + first}
			suite.Skipped++
		case x.isFinding():
			c.Output = string(x.Status) + ": " + outcome.Text
		}
		seconds += x.seconds
		suite.Cases = append(suite.Cases, c)
	}
	suite.Tests, suite.Time = len(suite.Cases), junitTime(seconds)
	return suite
}

func junitTime(seconds float64) string { return fmt.Sprintf("%.3f", seconds) }
