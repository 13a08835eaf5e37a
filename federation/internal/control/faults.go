package control

import (
	"errors"
	"net/http"
)

type offeredFault struct {
	Name   string `json:"name"`
	Effect string `json:"effect"`
}

type faultList struct {
	On      []string       `json:"on"`
	Offered []offeredFault `json:"offered"`
}

type faultChoice struct {
	On []string `json:"on"`
}

func (a api) faults(*http.Request) (faultList, error) {
	list := faultList{On: listOf(a.federation.Faults()), Offered: []offeredFault{}}
	for _, f := range a.federation.FaultsOffered() {
		list.Offered = append(list.Offered, offeredFault{f.Name, f.Effect})
	}
	return list, nil
}

func (a api) putFaults(r *http.Request, in faultChoice) (faultChoice, error) {
	if in.On == nil {
		return in, errors.New(`"on" is missing: expected a list of faults, which may be empty`)
	}
	err := a.federation.SetFaults(r.Context(), in.On...)
	return faultChoice{listOf(a.federation.Faults())}, err
}

func (a api) switchFault(r *http.Request) error {
	return a.federation.SwitchFault(r.Context(), r.PathValue("name"), r.Method == http.MethodPut)
}
