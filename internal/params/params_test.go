package params

import (
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"
)

type limit int

func (l limit) Unlimited() bool { return l < 0 }

type Shared struct {
	Limit limit `param:"limit" default:"100"`
}

type query struct {
	Shared
	K       int           `param:"k,required" range:"0,9" help:"the tree"`
	X       float64       `param:"x" range:"0,1e9"`
	Exact   bool          `param:"exact"`
	Weights string        `param:"weights" enum:"edge,column"`
	IDs     []string      `param:"id" range:"1,2"`
	Timeout time.Duration `param:"timeout" default:"60s"`
	At      time.Time     `param:"at"`
}

func decode(t *testing.T, text string) (q query, err error) {
	t.Helper()
	values, err := url.ParseQuery(text)
	if err != nil {
		t.Fatal(err)
	}
	err = Decode(Of(reflect.TypeFor[query]()), values, &q)
	return q, err
}

func TestZeroFieldsTakeTheirDefaults(t *testing.T) {
	text := Encode(query{}).Encode()
	got, err := decode(t, text)
	if want := (query{Shared: Shared{100}, Timeout: time.Minute}); text != "k=0" || err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s gave %+v, %v", text, got, err)
	}
}

func TestEveryFieldComesBack(t *testing.T) {
	want := query{Shared{-1}, 9, 1e-7, true, "column", []string{"a b/&=+", "é"}, 1500 * time.Microsecond, time.Unix(1700000000, 5).UTC()}
	values := Encode(want)
	got, err := decode(t, values.Encode())
	if err != nil || !reflect.DeepEqual(got, want) || values.Get("limit") != "0" {
		t.Errorf("%s gave %+v, %v", values.Encode(), got, err)
	}
}

func TestSpellingsOfATime(t *testing.T) {
	for text, want := range map[string]time.Time{
		"2023-11-14T23:13:20%2B01:00": time.Unix(1700000000, 0),
		"2023-11-14T22:13:20":         time.Unix(1700000000, 0),
		"2023-11-14+22:13:20":         time.Unix(1700000000, 0),
		"1970-01-02":                  time.Unix(86400, 0),
		"0":                           time.Unix(0, 0),
		"1700000000.25":               time.Unix(1700000000, 25e7),
		"1700000000001":               time.Unix(1700000000, 1e6),
		"1700000000000001":            time.Unix(1700000000, 1e3),
		"1700000000000000001":         time.Unix(1700000000, 1),
	} {
		if got, err := decode(t, "k=1&at="+text); err != nil || !got.At.Equal(want) {
			t.Errorf("%s gave %v, %v", text, got.At, err)
		}
	}
}

func TestErrorsNameTheParameter(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "k: missing (the tree)",
		"k=":                       "k: empty",
		"k=10":                     `k: "10" is not a whole number from 0 to 9`,
		"k=1.5":                    `k: "1.5" is not a whole number`,
		"k=1&k=1":                  "k: given 2 times",
		"k=1&K=1":                  `"K": unknown parameter; this route takes limit, k, x,`,
		"k=1&limit=-1":             "limit: ",
		"k=1&limit=2147483648":     "limit: ",
		"k=1&x=NaN":                "x: ",
		"k=1&x=Inf":                "x: ",
		"k=1&exact=yes":            "exact: ",
		"k=1&weights=row":          `weights: "row" is not edge or column`,
		"k=1&id=a&id=b&id=c":       "id: given 3 times; the most is 2",
		"k=1&timeout=0s":           "timeout: ",
		"k=1&timeout=5":            "timeout: ",
		"k=1&at=noon":              "at: ",
		"k=1&at=99999999999":       "at: ",
		"k=1&at=0001-01-01":        "at: ",
		"k=1&at=9999-01-01":        "at: ",
		"k=%1b[2J":                 `k: "\x1b[2J"`,
		"k=1&at=2023-02-30T00:00Z": "at: ",
	} {
		if _, err := decode(t, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
