package loadtest

import (
	"bufio"
	"fmt"
	"io"
	"net/http"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// resultsFile has one vegeta result for each journey.
type resultsFile struct {
	buffer  *bufio.Writer
	encoder vegeta.Encoder
}

// newResultsFile returns nil, which writes nothing, for no writer.
func newResultsFile(w io.Writer) *resultsFile {
	if w == nil {
		return nil
	}
	buffer := bufio.NewWriter(w)
	return &resultsFile{buffer, vegeta.NewEncoder(buffer)}
}

func (f *resultsFile) write(point string, repeat int, measured runMetrics) (err error) {
	if f == nil {
		return nil
	}
	causes := map[*failure]string{}
	for _, group := range measured.failures {
		causes[group.failure] = group.Error()
	}
	name := fmt.Sprintf("%s, run %d", point, repeat+1)
	for i := 0; i < len(measured.samples) && err == nil; i++ {
		s := measured.samples[i]
		result := vegeta.Result{Attack: name, Seq: uint64(i), Timestamp: measured.began.Add(s.due), Latency: s.latency, Error: causes[s.failure]}
		if s.failure == nil {
			result.Code = http.StatusOK // vegeta tells success by the code alone
		}
		err = f.encoder.Encode(&result)
	}
	if err == nil {
		err = f.buffer.Flush()
	}
	if err != nil {
		return fmt.Errorf("the results file cannot be written: %w", err)
	}
	return nil
}
