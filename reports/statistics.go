package reports

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// significance is the chance allowed of an interval that misses, or of noise taken for a difference.
const significance = 0.05

// Interval is the mean of a figure over repeated runs, with its 95% confidence interval by Student's t.
type Interval struct {
	Figure string  `json:"figure"`
	Mean   float64 `json:"mean"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	// Pooled is set for a percentile. It is what tables and plots show, and what thresholds apply to.
	Pooled PooledPercentile `json:"pooled,omitzero"`
}

// PooledPercentile is that of all the runs' logins together, with its 95% confidence interval by sectioning.
type PooledPercentile struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// SetRuns sets Runs, and the Intervals and PerSecond that follow from them.
func (p *LoadPoint) SetRuns(runs []LoadPoint) {
	p.Runs, p.Intervals = runs, nil
	p.SetPerSecond()
	for _, m := range allMeasures() {
		mean, margin := m.mean(*p)
		if !finite(margin) {
			continue
		}
		interval := Interval{Figure: m.key, Mean: mean, Low: max(0, mean-margin), High: mean + margin}
		if value, margin := m.shown(*p); m.pooled && finite(margin) {
			interval.Pooled = PooledPercentile{value, max(0, value-margin), value + margin}
		}
		p.Intervals = append(p.Intervals, interval)
	}
}

// marginAround is half of Student's interval, from the spread of two values or more around an estimate. Around their mean
// that is the usual interval. Around a pooled percentile it is sectioning, which also widens with the bias of short runs.
func marginAround(estimate float64, values []float64) float64 {
	var squares float64
	for _, v := range values {
		squares += (v - estimate) * (v - estimate)
	}
	n := float64(len(values))
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-significance/2) * math.Sqrt(squares/(n-1)/n)
}

// meanAndMargin needs two values or more.
func meanAndMargin(values []float64) (mean, margin float64) {
	mean = stat.Mean(values, nil)
	return mean, marginAround(mean, values)
}

// welch returns the two-sided p-value of Welch's t-test, or NaN if a side has fewer than two values.
func welch(a, b []float64) float64 {
	if len(a) < 2 || len(b) < 2 {
		return math.NaN()
	}
	na, nb := float64(len(a)), float64(len(b))
	meanA, varianceA := stat.MeanVariance(a, nil)
	meanB, varianceB := stat.MeanVariance(b, nil)
	ea, eb := varianceA/na, varianceB/nb
	switch {
	case meanA == meanB:
		return 1
	case ea+eb == 0:
		return math.NaN() // runs that never vary give no measure of the noise
	}
	freedom := (ea + eb) * (ea + eb) / (ea*ea/(na-1) + eb*eb/(nb-1))
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-math.Abs(meanA-meanB)/math.Sqrt(ea+eb))
}

// twoProportions returns the two-sided p-value of the z-test on the shares of failures among all the journeys of two points.
func twoProportions(a, b LoadPoint) float64 {
	na, nb := float64(a.Logins+a.Failed), float64(b.Logins+b.Failed)
	pooled := float64(a.Failed+b.Failed) / (na + nb)
	// Yates's correction keeps a few failures from counting for too much.
	gap := max(0, math.Abs(a.errorRate()-b.errorRate())-(1/na+1/nb)/2)
	return 2 * distuv.UnitNormal.CDF(-gap/math.Sqrt(pooled*(1-pooled)*(1/na+1/nb)))
}

// holm adjusts p-values for there being many, or else one in twenty would look real. NaNs stay, and are not counted.
func holm(values []float64) []float64 {
	var order []int
	for i, p := range values {
		if finite(p) {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	adjusted, highest := slices.Clone(values), 0.0
	for rank, i := range order {
		highest = max(highest, min(1, float64(len(order)-rank)*values[i]))
		adjusted[i] = highest
	}
	return adjusted
}
