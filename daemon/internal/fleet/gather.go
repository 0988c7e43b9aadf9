package fleet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/thicket-graph/thicket/daemon/internal/cases"
	"github.com/thicket-graph/thicket/internal/params"
	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

// askAtOnce is how many graphs one request asks at a time.
const askAtOnce = 8

// hooks answer for the whole fleet.
func (m *Member) hooks() querysock.Options {
	return querysock.Options{Ready: m.problem, Metrics: m.metrics(), Cases: m.allCases, Case: m.findCase, Alerts: m.allAlerts}
}

// A reply is an answer that is kept, and not sent.
type reply struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *reply) Header() http.Header    { return r.header }
func (r *reply) WriteHeader(status int) { r.status = status }

// decode returns the answer that serve gives, or its refusal.
func decode[Answer any](serve func(http.ResponseWriter) error) (answer Answer, err error) {
	got := &reply{header: http.Header{}, status: http.StatusOK}
	if err := serve(got); err != nil {
		return answer, querysock.Errorf(querysock.CodeUnready, "%v", err)
	}
	if got.status == http.StatusOK {
		err = json.Unmarshal(got.Bytes(), &answer)
		return answer, err
	}
	failure := struct{ Error *querysock.Error }{&querysock.Error{Code: querysock.CodeInternal, Message: http.StatusText(got.status)}}
	_ = json.Unmarshal(got.Bytes(), &failure) // failing that, the status is all there is to tell
	return answer, failure.Error
}

func writeJSON(w http.ResponseWriter, answer any) error {
	text, err := json.Marshal(answer)
	if err == nil {
		w.Header().Set("Content-Type", "application/json")
		_, _ = flushing{w}.Write(append(termtext.JSON(text), '\n')) // there is nobody left to tell
	}
	return err
}

func question(ctx context.Context, graph, path string, query any) *request {
	r := &http.Request{Method: http.MethodGet, URL: &url.URL{Path: path, RawQuery: params.Encode(query).Encode()}, Header: http.Header{}}
	return &request{Request: r.WithContext(ctx), graph: graph}
}

// askAll puts a question to every graph. A list with a tenant missing would pass for the whole, so if one fails all do.
func askAll[Answer any](ctx context.Context, m *Member, path string, query any) ([]Answer, error) {
	graphs := m.view.Load().Graphs
	answers := make([]Answer, len(graphs))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(askAtOnce)
	for i, g := range graphs {
		group.Go(func() (err error) {
			answers[i], err = decode[Answer](func(w http.ResponseWriter) error { return m.route(w, question(ctx, g.Name, path, query)) })
			if refused, _ := errors.AsType[*querysock.Error](err); refused != nil && refused.Code == querysock.CodeUnknownCase {
				return nil
			}
			return err
		})
	}
	return answers, group.Wait()
}

func (m *Member) allCases(ctx context.Context, q querysock.CasesQuery) (all querysock.Cases, err error) {
	pages, err := askAll[querysock.Cases](ctx, m, "/v1/cases", q)
	if err != nil {
		return all, err
	}
	place := func(c querysock.CaseSummary) cases.Place { return cases.PlaceOf(c, q.Order) }
	var end *cases.Place // past it, some graph has cases that it has not listed
	for _, page := range pages {
		all.Cases, all.Total = append(all.Cases, page.Cases...), all.Total+page.Total
		if page.Next != "" && len(page.Cases) > 0 {
			if last := place(page.Cases[len(page.Cases)-1]); end == nil || last.Compare(*end) < 0 {
				end = &last
			}
		}
	}
	all.Cases = slices.DeleteFunc(all.Cases, func(c querysock.CaseSummary) bool { return end != nil && place(c).Compare(*end) > 0 })
	slices.SortFunc(all.Cases, func(a, b querysock.CaseSummary) int { return place(a).Compare(place(b)) })
	if len(all.Cases) > q.Count {
		all.Cases, end = all.Cases[:q.Count], new(place(all.Cases[q.Count-1]))
	}
	if end != nil {
		all.Next = end.String()
	}
	return all, nil
}

func (m *Member) findCase(ctx context.Context, q querysock.CaseQuery) (querysock.Case, error) {
	answers, err := askAll[querysock.Case](ctx, m, "/v1/case", q)
	found := slices.DeleteFunc(answers, func(c querysock.Case) bool { return c.ID == "" })
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		err = querysock.Errorf(querysock.CodeBadRequest, "graph: name one, since %s and %s both have that case", found[0].Graph, found[1].Graph)
	case err == nil:
		err = querysock.Errorf(querysock.CodeUnknownCase, "no graph has a case %.80q", q.ID)
	}
	return querysock.Case{}, err
}

func (m *Member) allAlerts(span querysock.Span) (all []querysock.Alert, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	lists, err := askAll[querysock.Alerts](ctx, m, "/v1/alerts", querysock.AlertsQuery{Span: span, Limit: querysock.All})
	for _, list := range lists {
		all = append(all, list.Alerts...)
	}
	slices.SortStableFunc(all, func(a, b querysock.Alert) int { return a.Time.Compare(b.Time) })
	return all[max(0, len(all)-span.Count):], err
}

// routeByCase finds the graph of a verdict that names none.
func (m *Member) routeByCase(w http.ResponseWriter, r *request, v *view) error {
	var on struct{ Case string }
	if json.Unmarshal(r.body, &on) != nil || on.Case == "" {
		return v.needsGraph()
	}
	found, err := m.findCase(r.Context(), querysock.CaseQuery{ID: on.Case, Listing: querysock.Listing{Limit: 1}})
	if err != nil {
		return err
	}
	r.graph = found.Graph
	return m.route(w, r)
}

// forgetEverywhere goes to every holder of the graph, or of all graphs. Only a leader can erase cases, so one must have answered.
func (m *Member) forgetEverywhere(w http.ResponseWriter, r *request, v *view) error {
	var all querysock.Forgotten
	for _, g := range v.Graphs {
		if r.graph != "" && r.graph != g.Name {
			continue
		}
		led := false
		for _, member := range g.holders() {
			one, err := decode[querysock.Forgotten](func(w http.ResponseWriter) error {
				return m.askMember(w, &request{r.Request, g.Name, r.body}, v, member)
			})
			if err != nil {
				return err
			}
			all.InGraph = all.InGraph || one.InGraph
			if led || member != g.Leader {
				continue
			}
			led, all.Moment = true, one.Moment
			all.Cases, all.Alerts = all.Cases+one.Cases, all.Alerts+one.Alerts
			all.Snapshots, all.Rejected = all.Snapshots+one.Snapshots, all.Rejected+one.Rejected
		}
		if !led {
			return fmt.Errorf("graph %s has no leader to erase its cases: ask again in a moment", g.Name)
		}
	}
	return writeJSON(w, all)
}
