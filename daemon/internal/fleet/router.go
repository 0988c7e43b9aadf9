package fleet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

const (
	graphParam = "graph"

	statusPath   = "/v1/status"
	verdictsPath = "/v1/verdicts"
	forgetPath   = "/v1/forget"
	backupPath   = "/v1/backup"

	// A request waits out a change of leader: it is tried for so long, and at least twice.
	patience   = 3 * time.Second
	retryEvery = 100 * time.Millisecond

	maxBodyBytes = 64 << 10
)

var (
	// ownPaths concern the member, and no graph.
	ownPaths = []string{"/healthz", "/readyz", "/metrics", "/v1/openapi.json", "/v1/updates"}
	// listPaths can answer for all graphs at once.
	listPaths = []string{"/v1/cases", "/v1/case", "/v1/alerts"}
	// leaderPaths go to the leader if it answers: only it knows rings by their IDs, and it is first to know of a verdict.
	leaderPaths = append([]string{"/v1/rings", "/v1/surges", "/v1/vertex", "/v1/labels", verdictsPath}, listPaths...)
)

// A request is one that can be sent again. Its URL does not have the graph.
type request struct {
	*http.Request
	graph string
	body  []byte
}

func readRequest(w http.ResponseWriter, r *http.Request) (*request, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err == nil && len(query[graphParam]) > 1 {
		err = errors.New("graph: this route takes one")
	}
	passed := &request{Request: r.Clone(r.Context()), graph: query.Get(graphParam)}
	query.Del(graphParam)
	passed.URL.RawQuery = query.Encode()
	if err == nil && (r.URL.Path == verdictsPath || r.URL.Path == forgetPath) {
		passed.body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	}
	if err != nil {
		return nil, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	}
	return passed, nil
}

// ServeHTTP answers for any graph of the fleet.
func (m *Member) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	passed, err := readRequest(w, r)
	if err == nil {
		err = m.answer(w, passed)
	}
	if err != nil {
		refused, known := errors.AsType[*querysock.Error](err)
		if !known {
			refused = &querysock.Error{Code: querysock.CodeUnready, Message: err.Error()}
		}
		refused.ServeHTTP(w, r)
	}
}

// answer has written nothing if it fails.
func (m *Member) answer(w http.ResponseWriter, r *request) error {
	v, path := m.view.Load(), r.URL.Path
	if v != nil && r.graph == "" && len(v.Graphs) == 1 {
		r.graph = v.Graphs[0].Name
	}
	switch {
	case slices.Contains(ownPaths, path) || !strings.HasPrefix(path, "/v1/"):
	case v != nil && r.graph != "" && v.graph(r.graph) == nil:
		return querysock.Errorf(querysock.CodeBadRequest, "graph: there is no graph %.40q; %s", r.graph, v.choices())
	case path == statusPath && r.Method == http.MethodGet:
		return m.answerStatus(w, r)
	case v == nil:
		return m.outOfTouch()
	case path == forgetPath && r.Method == http.MethodPost:
		return m.forgetEverywhere(w, r, v)
	case path == backupPath && r.graph != "":
		if m.answerHere(w, r) != nil {
			return querysock.Errorf(querysock.CodeWrongMode, "this member does not have graph %s ready: make the backup on one that does", r.graph)
		}
		return nil
	case r.graph != "":
		return m.route(w, r)
	case path == verdictsPath:
		return m.routeByCase(w, r, v)
	case !slices.Contains(listPaths, path):
		return v.needsGraph()
	}
	m.own.ServeHTTP(w, r.Request)
	return nil
}

func (v *view) needsGraph() error {
	return querysock.Errorf(querysock.CodeBadRequest, "graph: name one; %s", v.choices())
}

func (v *view) choices() string {
	if len(v.Graphs) == 1 {
		return "the fleet's only graph is " + v.Graphs[0].Name
	}
	return fmt.Sprintf("the fleet has %d, each named by its partition's number", len(v.Graphs))
}

// route has a holder of the request's graph answer it.
func (m *Member) route(w http.ResponseWriter, r *request) error {
	err := errors.New("no holder has caught up")
	for began, tries := time.Now(), 0; tries < 2 || time.Since(began) < patience; tries++ {
		v := m.view.Load()
		for _, member := range m.candidates(v, r) {
			err = m.askMember(w, r, v, member)
			if err == nil {
				return nil
			}
		}
		select {
		case <-time.After(retryEvery):
		case <-r.Context().Done():
			return r.Context().Err()
		}
	}
	return fmt.Errorf("graph %s cannot be asked just now: %w", r.graph, err)
}

// candidates lists who may answer, the best first.
func (m *Member) candidates(v *view, r *request) (members []int) {
	g := v.graph(r.graph)
	if g == nil {
		return nil
	}
	add := func(member int, suits bool) {
		if suits && member != nobody && !slices.Contains(members, member) {
			members = append(members, member)
		}
	}
	add(g.Leader, slices.Contains(leaderPaths, r.URL.Path))
	if r.URL.Path == verdictsPath {
		return members
	}
	own := m.holder(r.graph)
	add(v.self, own != nil && own.isReady())
	for _, member := range g.Ready {
		add(member, member != v.self)
	}
	add(g.Leader, true)
	add(v.self, own != nil)
	return members
}

func (m *Member) askMember(w http.ResponseWriter, r *request, v *view, member int) error {
	if member == v.self {
		return m.answerHere(w, r)
	}
	if err := m.forward(w, r, v.Members[member]); err != nil {
		return fmt.Errorf("%s: %w", v.Members[member].URL, err)
	}
	return nil
}

// answerHere refuses while the graph has yet to catch up. One that is in trouble later answers under its own seq.
func (m *Member) answerHere(w http.ResponseWriter, r *request) error {
	h := m.holder(r.graph)
	if h == nil {
		return errors.New("this member does not hold it")
	}
	run := h.running.Load()
	shouldLead, _ := h.mandate()
	switch {
	case run == nil || h.wellAt.Load() == nil && r.URL.Path != forgetPath:
		return cmp.Or(*h.problem.Load(), errStarting)
	case !h.leading.Load() && (r.URL.Path == verdictsPath || r.URL.Path == forgetPath && shouldLead):
		return errors.New("it is changing leaders")
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(run.alive, cancel)()
	local := r.WithContext(ctx)
	local.Body = io.NopCloser(bytes.NewReader(r.body))
	run.ServeHTTP(w, local)
	return nil
}
