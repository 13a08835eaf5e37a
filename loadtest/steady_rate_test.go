package loadtest

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fedrig/fedrig/reports"
)

func fortyASecond() *script {
	oneAtATime := make(chan struct{}, 1)
	return simulate("40 a second", func(int) {
		oneAtATime <- struct{}{}
		time.Sleep(25 * time.Millisecond)
		<-oneAtATime
	})
}

func TestTheRateIsThatOfTheTarget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []struct {
			script        *script
			offered, want float64
		}{
			{simulate("slow", func(int) { time.Sleep(2 * time.Second) }), 20, 20},
			{fortyASecond(), 30, 30},
			{fortyASecond(), 45, 40},
		} {
			plan := &Plan{Rates: []float64{c.offered}, Duration: 5 * time.Second, Repeat: 2, workloads: []workload{singleJourney(c.script)}}
			point := onlyPoint(t.Context(), t, plan, Options{})
			if got := float64(point.Logins) / point.RateSeconds; !near(got, c.want, 0.01) || point.QueueGrew != (c.want < c.offered) {
				t.Errorf("%s, offered %g: the rate is %g, want %g; the queue grew: %v", c.script.name, c.offered, got, c.want, point.QueueGrew)
			}
		}
	})
}

func TestAGrowingQueueMissesThoughItsLatencyIsAllowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		plan := &Plan{Rates: []float64{10}, Duration: 5 * time.Second, FindMax: true, Thresholds: reports.Thresholds{P99: 1000}}
		plan.workloads = []workload{singleJourney(fortyASecond())}
		result, err := plan.Run(t.Context(), Options{})
		if err != nil || result.MaxRates[0].Held != 40 || result.MaxRates[0].Missed != 42 {
			t.Errorf("got %v and %v, want 40 to hold and 42 to miss", result.MaxRates, err)
		}
	})
}

func TestNoiseIsSeldomTakenForAQueue(t *testing.T) {
	const runs, arrivals, duration = 2000, 30, 3 * time.Second
	random, alarms := rand.New(rand.NewPCG(1, 2)), 0
	for range runs {
		var samples []sample
		for i := range time.Duration(arrivals) {
			samples = append(samples, sample{due: duration * i / arrivals, latency: time.Duration(random.ExpFloat64() * float64(time.Second))})
		}
		if queueGrew(samples, duration) {
			alarms++
		}
	}
	if alarms > runs/100 {
		t.Errorf("%d of %d steady runs seem to queue", alarms, runs)
	}
}

func TestArrivalsTakeTheAccountsInTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mutex sync.Mutex
		logins := map[string]int{}
		counting := &script{name: "login", actions: []string{"step"}, needsAccount: true, begin: func(v journeyParams) stepRunner {
			return simulated(func() {
				mutex.Lock()
				defer mutex.Unlock()
				if v.serial < warmUpSerials {
					logins[v.account.Username]++
				}
			})
		}}
		plan := &Plan{Rates: []float64{20}, Duration: 5 * time.Second, workloads: []workload{singleJourney(counting)}}
		for i := range 50 {
			plan.Accounts = append(plan.Accounts, Account{Username: fmt.Sprint("test-", i), Password: "test-password"})
		}
		point := onlyPoint(t.Context(), t, plan, Options{})
		if point.AccountsUsed != 50 || len(logins) != 50 || logins["test-0"] != 2 || logins["test-49"] != 2 {
			t.Errorf("%d accounts are reported, and the target saw %v", point.AccountsUsed, logins)
		}
	})
}
