package reports

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func withTarget(cpuSeconds ...float64) *Report {
	var runs []LoadPoint
	for _, used := range cpuSeconds {
		runs = append(runs, LoadPoint{Journey: "login", Users: 1, Logins: 1000, Seconds: 10, CPUPercent: 5, MemoryMB: 30, Processes: []Process{
			{Name: "generator", CPUSeconds: 1}, {Name: "pid 7 (idp)", CPUSeconds: used - 1, MemoryMB: 100}, {Name: "pid 8 (database)", CPUSeconds: 1, MemoryMB: 50},
		}})
	}
	point := runs[0]
	point.SetRuns(runs)
	return &Report{Command: "load", Load: []LoadPoint{point}}
}

func TestTheTargetsFiguresLeadAndTheGeneratorsAreLabelled(t *testing.T) {
	report := withTarget(4, 4, 4)
	var columns []string
	for _, m := range report.measures() {
		columns = append(columns, m.Column+" "+m.Unit+" "+m.cell(report.Load[0]))
	}
	if !strings.HasPrefix(columns[1], "Target MB 150") || !strings.HasPrefix(columns[2], "Target ms/login 4") || !strings.HasPrefix(columns[4], "Generator CPU % 5") {
		t.Errorf("the columns are %q", columns)
	}
	if rows := report.tables()["load.csv"]; rows[1][slices.Index(rows[0], "target_cpu_ms_per_login")] != "4" {
		t.Errorf("load.csv has %q", rows)
	}
	if first := report.plots()[0]; first.File != "target-cpu-percent-by-users.svg" {
		t.Errorf("the first plot is %s", first.File)
	}
}

func TestACostlierTargetIsARegression(t *testing.T) {
	var c Comparison
	c.addLoad(withTarget(4, 4.1, 3.9), withTarget(8, 8.1, 7.9))
	c.testDifferences()
	for _, d := range c.differences {
		if got := d.isRegression(0.1); got != (d.key == "target_cpu_ms_per_login") {
			t.Errorf("%s: a regression is %v", d.key, got)
		}
	}
	if c.differences[2].key != "target_cpu_ms_per_login" {
		t.Errorf("the third figure is %s", c.differences[2].key)
	}
}

func TestATargetCountsOnceAmongShardsAndNotIfItEnded(t *testing.T) {
	point := LoadPoint{Processes: []Process{{Name: "pid 7 (idp) at shard 1", MemoryMB: 100}, {Name: "pid 7 (idp) at shard 2", MemoryMB: 100}}}
	if got := point.target().MemoryMB; got != 100 {
		t.Errorf("got %v MB, want 100", got)
	}
	point.Processes[1].Ended = true
	if got := point.target().MemoryMB; !math.IsNaN(got) || len(point.caveats()) != 1 {
		t.Errorf("got %v MB and the warnings %q, want no figure and one warning", got, point.caveats())
	}
}

func TestAPercentileThatMeansLittleHasAWarning(t *testing.T) {
	for want, point := range map[string]LoadPoint{
		"":               {Logins: 100, Failed: 1},
		"fewer than 100": {Logins: 198, Runs: []LoadPoint{{Logins: 99}, {Logins: 99}}},
		"leave them out": {Logins: 950, Failed: 50},
	} {
		if got := strings.Join(point.caveats(), " "); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%d logins and %d failures gave %q, want %q", point.Logins, point.Failed, got, want)
		}
	}
}

func TestTheTableAndTheVerdictGiveOneP99(t *testing.T) {
	point := LoadPoint{Logins: 300, P99: 968, Thresholds: Thresholds{P99: 500}}
	point.SetRuns([]LoadPoint{{Logins: 100, P99: 16}, {Logins: 100, P99: 17}, {Logins: 100, P99: 1000}})
	if cell, verdict := totalMeasures()[4].cell(point), point.explanation(); !strings.HasPrefix(cell, "968 ") || !strings.Contains(verdict, "p99 is 968 ms") {
		t.Errorf("the table has %q, and the verdict %q", cell, verdict)
	}
}

// simulated draws five runs whose figures vary by about 10%, with a skew, around those of a target that is slower by a factor.
func simulated(random *rand.Rand, slower float64) *Report {
	vary := func(typical float64) float64 { return typical * math.Exp(0.1*random.NormFloat64()) }
	runs, point := make([]LoadPoint, 5), LoadPoint{Journey: "login", Users: 1, Seconds: 50, P50: 1, P99: 1}
	for i := range runs {
		runs[i] = LoadPoint{Logins: int(vary(1000)), Seconds: 10, P50: vary(20 * slower), P99: vary(80 * slower), CPUPercent: vary(30)}
		for range runs[i].Logins {
			if random.Float64() < 0.01 {
				runs[i].Failed++
			}
		}
		point.Logins, point.Failed = point.Logins+runs[i].Logins, point.Failed+runs[i].Failed
	}
	point.SetRuns(runs)
	return &Report{Load: []LoadPoint{point}}
}

func TestFalseAlarmsPowerAndCoverageInSimulation(t *testing.T) {
	const pairs = 2000
	random := rand.New(rand.NewPCG(1, 1))
	shareThatDiffer := func(slower float64) (share float64) {
		for range pairs {
			var c Comparison
			c.addLoad(simulated(random, 1), simulated(random, slower))
			c.testDifferences()
			if slices.ContainsFunc(c.differences, func(d difference) bool { return d.p < significance }) {
				share += 1.0 / pairs
			}
		}
		return share
	}
	var covered float64
	truth := 20 * math.Exp(0.1*0.1/2)
	for range pairs {
		if mean, margin := totalMeasures()[3].mean(simulated(random, 1).Load[0]); math.Abs(mean-truth) <= margin {
			covered += 1.0 / pairs
		}
	}
	alarms, power := shareThatDiffer(1), shareThatDiffer(1.3)
	t.Logf("false alarms %.1f%%, power against 30%% slower %.1f%%, coverage %.1f%%", 100*alarms, 100*power, 100*covered)
	if alarms > 0.05 || power < 0.85 || math.Abs(covered-0.95) > 0.015 {
		t.Error("want at most 5% of false alarms, a power of 85%, and a coverage of 95% ±1.5")
	}
}

func TestAnOutageShowsOverTime(t *testing.T) {
	report := &Report{Load: []LoadPoint{{Journey: "login", Users: 1, Logins: 13, Failed: 11, Timeline: []Moment{
		{Second: 0, Logins: 10, P50: 5, P99: 9}, {Second: 1, Failed: 10}, {Second: 2, Logins: 3, Failed: 1, P50: 6, P99: 800},
	}}}}
	dir := t.TempDir()
	if err := report.writeLoadFiles(dir); err != nil {
		t.Fatal(err)
	}
	for file, labels := range map[string][]string{"failures-over-time.svg": {"from 1 s: 100 %", "from 2 s: 25.0 %"}, "p99-over-time.svg": {"from 2 s: 800 ms"}} {
		drawn, err := os.ReadFile(filepath.Join(dir, plotFolder, file))
		for _, label := range labels {
			if !strings.Contains(string(drawn), label) {
				t.Errorf("%s lacks %q (%v)", file, label, err)
			}
		}
	}
}

func TestThePooledPercentilesIntervalHoldsTheTruthInSimulation(t *testing.T) {
	const studies, runs, sigma = 1000, 5, 0.5
	random := rand.New(rand.NewPCG(1, 2))
	truth := math.Exp(sigma * math.Sqrt2 * math.Erfinv(2*0.99-1))
	p99 := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[(len(times)*99+99)/100-1] }
	for _, logins := range []int{50, 200} {
		covered := 0
		for range studies {
			var all []float64
			var each []LoadPoint
			for range runs {
				for range logins {
					all = append(all, math.Exp(sigma*random.NormFloat64()))
				}
				each = append(each, LoadPoint{Logins: logins, P99: p99(all[len(all)-logins:])})
			}
			point := LoadPoint{Logins: len(all), P99: p99(all)}
			point.SetRuns(each)
			pooled := point.Intervals[slices.IndexFunc(point.Intervals, func(i Interval) bool { return i.Figure == "p99_ms" })].Pooled
			if pooled.Value == point.P99 && pooled.Low <= truth && truth <= pooled.High {
				covered++
			}
		}
		t.Logf("runs of %d logins: coverage %.1f%%", logins, 100*float64(covered)/studies)
		if covered < 0.92*studies || covered > 0.99*studies {
			t.Errorf("with runs of %d logins, %d of %d intervals hold the true p99", logins, covered, studies)
		}
	}
}

func TestAnIntervalStaysWithinWhatTheFigureCanBe(t *testing.T) {
	for want, figure := range map[string][3]float64{
		"131 ±25": {131, 25.2, 0}, "3.00 ±0.01": {3, 0.000858, 0}, "3.00 ±0.00": {3, 0, 0}, "25.0 (0–133)": {25, 108, 0},
		"25.0 (0–100)": {25, 108, 100}, "90.0 (70.0–100)": {90, 20, 100},
	} {
		if got := (measure{highest: figure[2]}).formatInterval(figure[0], figure[1]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnOutageInOneRunIsARegressionIfItMissesTheThresholds(t *testing.T) {
	report := func(thresholds Thresholds, failedInLastRun int) *Report {
		whole := LoadPoint{Logins: 16, Seconds: 2, P50: 20, P99: 30}
		last := whole
		last.Logins, last.Failed = 16-failedInLastRun, failedInLastRun
		point := LoadPoint{Journey: "login", Rate: 8, Logins: 48 - failedInLastRun, Failed: failedInLastRun, Seconds: 6, P50: 20, P99: 30, Thresholds: thresholds}
		point.SetRuns([]LoadPoint{whole, whole, last})
		return &Report{Load: []LoadPoint{point}}
	}
	for name, c := range map[string]struct {
		before, after *Report
		want          Verdict
	}{
		"it newly fails":           {report(Thresholds{}, 0), report(Thresholds{}, 12), Failed},
		"it failed before":         {report(Thresholds{}, 12), report(Thresholds{}, 12), Passed},
		"the threshold allows it":  {report(Thresholds{ErrorRate: 0.3}, 0), report(Thresholds{ErrorRate: 0.3}, 12), Passed},
		"only the threshold moved": {report(Thresholds{}, 0), report(Thresholds{P99: 10}, 0), Passed},
	} {
		comparison, err := Compare([]*Report{c.before, c.after})
		if err != nil || comparison.Verdict() != c.want {
			t.Errorf("%s: got %+v and %v, want %s", name, comparison, err, c.want)
		}
	}
}

func TestAMergerStillSaysWhoseCPUItIs(t *testing.T) {
	inside := withTarget(4, 4)
	inside.Load[0].Processes = []Process{{Name: "generator"}, {Name: "federation"}}
	outside, outsideErr := Merge([]*Report{withTarget(4, 4), withTarget(5, 5)})
	mixed, mixedErr := Merge([]*Report{withTarget(4, 4), inside})
	if err := errors.Join(outsideErr, mixedErr); err != nil {
		t.Fatal(err)
	}
	if column := outside.measures()[4].Column; column != "Generator CPU" {
		t.Errorf("the column is %q", column)
	}
	if remarks := strings.Join(mixed.loadRemarks(), "\n"); !strings.Contains(remarks, "generator's alone") {
		t.Errorf("the remarks are:\n%s", remarks)
	}
}

func TestTheSummaryHasTheWarningsAndTheMethodAndPlotsNameTheirRun(t *testing.T) {
	report := withTarget(4, 4)
	report.LoadMethod, report.Load[0].Warnings, report.Load[0].Timeline = []string{"A test method."}, []string{"a test warning."}, []Moment{{Seconds: 1, Logins: 1, P50: 1}}
	var summary strings.Builder
	if err := report.writeMarkdown(&summary); err != nil || !strings.Contains(summary.String(), "a test warning.") || !strings.Contains(summary.String(), "A test method.") {
		t.Errorf("got %v and:\n%s", err, summary.String())
	}
	if title := report.timelinePlot(overTimeFigures()[0]).Title; !strings.HasSuffix(title, "first run") {
		t.Errorf("the title is %q", title)
	}
}
