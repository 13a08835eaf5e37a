package loadtest

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/fedrig/fedrig/internal/testenv/calibration"
)

func dues(s shape, poisson *rand.Rand) (all []time.Duration) {
	for _, due := range s.arrivals(poisson) {
		all = append(all, due)
	}
	return all
}

func TestARampRisesInAStraightLine(t *testing.T) {
	due := dues(shapeOf(Stage{Rate: 10, Duration: 10 * time.Second, Ramp: 4 * time.Second}), nil)
	if got := fmt.Sprint(len(due), due[0], due[5], due[20], due[79]); got != "80 0s 2s 4s 9.9s" {
		t.Errorf("got %s", got)
	}
}

func TestEachStageHasItsOwnLoadAndFigures(t *testing.T) {
	const second = time.Second
	spec := calibration.Spec{Median: 100 * time.Millisecond, Capacity: 50}
	result, _ := calibrate(t, spec, Plan{Stages: []Stage{
		{Rate: 20, Duration: 4 * second, Ramp: 4 * second}, {Rate: 100, Duration: 2 * second}, {Duration: 2 * second}, {Rate: 20, Duration: 2 * second}, {Duration: 2 * second, Ramp: 2 * second},
	}})
	var logins []int
	for _, stage := range result.Points[0].Stages {
		logins = append(logins, stage.Logins)
	}
	// In the spike the queue grows by a second each second, so its median arrival waits for one.
	if stages := result.Points[0].Stages; !slices.Equal(logins, []int{40, 200, 0, 40, 20}) || !near(stages[1].P50, 1100, 0.02) || !near(stages[3].P99, 100, 0.01) {
		t.Errorf("got %+v", stages)
	}

	result, _ = calibrate(t, calibration.Spec{Median: 100 * time.Millisecond}, Plan{Stages: []Stage{
		{Users: 2, Duration: second}, {Users: 10, Duration: second}, {Duration: second}, {Users: 4, Duration: 2 * second, Ramp: 2 * second}, {Duration: second},
	}})
	logins = nil
	for _, stage := range result.Points[0].Stages {
		logins = append(logins, stage.Logins)
	}
	if !slices.Equal(logins, []int{20, 100, 0, 20 + 15 + 10 + 5, 0}) || result.Points[0].Seconds != 6 {
		t.Errorf("users made %v logins in %g s", logins, result.Points[0].Seconds)
	}
}

func TestPoissonGapsAreExponential(t *testing.T) {
	due := dues(shapeOf(Stage{Rate: 100, Duration: 200 * time.Second}), rand.New(rand.NewPCG(1, 1)))
	var gaps []float64
	for i := 1; i < len(due); i++ {
		gaps = append(gaps, (due[i] - due[i-1]).Seconds())
	}
	slices.Sort(gaps)
	if mean, deviation := stat.MeanStdDev(gaps, nil); !near(mean, 0.01, 0.02) || !near(deviation, 0.01, 0.03) || !near(gaps[len(gaps)/2], 0.01*math.Ln2, 0.03) {
		t.Errorf("the gaps have the mean %g and the deviation %g", mean, deviation)
	}
}

func TestEachDistributionHasItsMeanAndSpread(t *testing.T) {
	for distribution, want := range map[Distribution]float64{Constant: 0, Uniform: math.Sqrt(1.0 / 12), Exponential: 1, LogNormal: math.Sqrt(math.E - 1)} {
		random, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, 100_000)
		for i := range draws {
			draws[i] = distribution.draw(random, time.Second).Seconds()
		}
		if mean, deviation := stat.MeanStdDev(draws, nil); !near(mean, 1, 0.01) || !near(deviation, want, 0.04) {
			t.Errorf("%s has the mean %g and the deviation %g, want 1 and %g", distribution, mean, deviation, want)
		}
	}
}

func TestPausesLengthenAJourneyAndNotItsTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := simulate("two steps", func(int) { time.Sleep(10 * time.Millisecond) })
		s.actions, s.pausesBefore = []string{"visit", "login"}, []int{1}
		plan := &Plan{Users: []int{1}, Rounds: 3, Pause: 2 * time.Minute, ThinkDistribution: Constant, workloads: []workload{singleJourney(s)}}
		result, err := plan.Run(t.Context(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if point := result.Points[0]; point.Logins != 3 || point.P99 != 20 || point.Steps[1].Max != 10 || !near(point.Seconds, 360.06, 1e-9) {
			t.Errorf("got %+v", point)
		}
		if !strings.Contains(fmt.Sprint(result.Method), "users paused 2m0s on average") {
			t.Errorf("the method is %q", result.Method)
		}
	})
}

func TestRetryAfterIsAnOption(t *testing.T) {
	for honoured, logins := range map[bool]int{false: 2, true: 4} {
		var requests atomic.Int64
		plan := planAt(t, "1", 4, func(w http.ResponseWriter, _ *http.Request, user int) {
			if user > 0 && requests.Add(1)%2 == 1 {
				w.Header().Set("Retry-After", "0")
				w.WriteHeader(http.StatusTooManyRequests)
				return
			}
			fmt.Fprint(w, "Hello")
		})
		plan.RetryAfter = honoured
		if point := onlyPoint(t.Context(), t, plan, Options{}); point.Logins != logins || point.Retries != 2*(logins-2) {
			t.Errorf("with the option %v, got %d logins and %d retries", honoured, point.Logins, point.Retries)
		}
	}
}

type roundTripFunc func(*http.Request) *http.Response

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r), nil }

func TestARetryWaitsAndSendsTheBodyAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for header, want := range map[string]string{
			"2": "[a=1 a=1 a=1 a=1] 6s", "soon": "[a=1] 0s", "61": "[a=1] 0s", "date": "[a=1 a=1 a=1 a=1] 15s",
		} {
			var bodies []string
			client := &http.Client{Timeout: time.Minute, Transport: retryingTransport{roundTripFunc(func(r *http.Request) *http.Response {
				body, _ := io.ReadAll(r.Body)
				bodies = append(bodies, string(body))
				w := httptest.NewRecorder()
				w.Header().Set("Retry-After", strings.Replace(header, "date", time.Now().Add(5*time.Second).UTC().Format(http.TimeFormat), 1))
				w.WriteHeader(http.StatusServiceUnavailable)
				return w.Result()
			}), &counters{}}}
			began := time.Now()
			response, err := client.Post("http://localhost/", "text/plain", strings.NewReader("a=1"))
			if err != nil {
				t.Fatal(err)
			}
			_ = response.Body.Close()
			if got := fmt.Sprint(bodies, " ", time.Since(began)); got != want {
				t.Errorf("Retry-After %s: got %s, want %s", header, got, want)
			}
		}
	})
}
