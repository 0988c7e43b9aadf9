package main

import (
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/querysock"
)

func TestRiskAsATableOfFeatures(t *testing.T) {
	var out strings.Builder
	exportRisk(&out, &querysock.Risk{Accounts: []querysock.Account{
		{ID: "=a", Risk: 0.5, Signals: querysock.Signals{Life: 86400e3, Group: 3}, InDegree: 4, Core: new(2), DCores: []int{5, 3, 2, 0}},
		{ID: "b,c", Risk: 1, Label: "fraud"},
	}})
	want := `id,risk,label,life,burst,fresh,group,ring,surge,nearness,in_degree,out_degree,core,d_core_in,d_core_out,d_core_both,influence
"'=a",0.5,,86400000,0,0,3,0,0,0,4,0,2,3,5,2,0
"b,c",1,fraud,0,0,0,0,0,0,0,0,0,,,,,0
`
	if out.String() != want {
		t.Errorf("got\n%s", &out)
	}
}
