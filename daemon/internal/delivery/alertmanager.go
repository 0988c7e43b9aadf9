package delivery

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// Alertmanager keeps no alert that is not repeated, and forgets them all when it restarts.
const (
	repeatEvery = time.Minute
	firesFor    = 5 * repeatEvery
)

// Standing says what should be firing now: the cases that are open and want a verdict, and whether the
// density is above its threshold. The channel is closed when the cases change.
type Standing func() (cases []querysock.CaseSummary, dense bool, changed <-chan struct{})

type alertmanager struct {
	endpoint
	origin   Origin
	standing Standing

	mu     sync.Mutex         // held while posting, so that an older word never overtakes a newer
	firing map[string]posting // by case, with "" for the density
}

// A posting is an alert in Alertmanager's API, version 2. Its labels identify it.
type posting struct {
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	StartsAt     time.Time         `json:"startsAt"`
	EndsAt       time.Time         `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

// Alertmanager returns a receiver that fires an alert there for each case, and resolves it when the case
// closes or gets a verdict.
func Alertmanager(origin Origin, address *url.URL, standing Standing) Receiver {
	const route = "/api/v2/alerts"
	if !strings.HasSuffix(address.Path, route) {
		address = address.JoinPath(route)
	}
	return &alertmanager{endpoint: newEndpoint(address.String()), origin: origin, standing: standing, firing: map[string]posting{}}
}

func (*alertmanager) Name() string { return "alertmanager" }

// postingOf names no account: the text goes on to chats and mail that would take an ID for markup.
func (a *alertmanager) postingOf(id, kind, summary string) posting {
	p := posting{
		Labels:      map[string]string{"alertname": "Thicket" + strings.ToUpper(kind[:1]) + kind[1:], "severity": "warning", "service": "thicket"},
		Annotations: map[string]string{"summary": summary},
		StartsAt:    time.Now(),
	}
	if id != "" {
		p.Labels["case"], p.GeneratorURL = id, a.origin.linkTo(id)
		p.Annotations["link"] = p.GeneratorURL
	}
	if a.origin.Graph != "" {
		p.Labels["graph"] = a.origin.Graph
	}
	if before, fires := a.firing[id]; fires {
		p.StartsAt = before.StartsAt
	}
	return p
}

func (a *alertmanager) Send(ctx context.Context, alert querysock.Alert) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	id := a.origin.messageOf(alert).Case
	kind, event, _ := strings.Cut(string(alert.Kind), "_")
	p := map[string]posting{id: a.postingOf(id, kind, alert.String())}
	if event == "closed" || event == "below" {
		return a.tell(ctx, nil, p)
	}
	return a.tell(ctx, p, nil)
}

// tell fires some alerts and resolves others.
func (a *alertmanager) tell(ctx context.Context, fire, resolve map[string]posting) error {
	var postings []posting
	for _, p := range fire {
		p.EndsAt = time.Now().Add(firesFor)
		postings = append(postings, p)
	}
	for _, p := range resolve {
		p.EndsAt = time.Now()
		postings = append(postings, p)
	}
	if len(postings) == 0 {
		return nil
	}
	body, err := json.Marshal(postings)
	if err == nil {
		err = a.post(ctx, body, http.Header{})
	}
	if err == nil {
		maps.Copy(a.firing, fire)
		maps.DeleteFunc(a.firing, func(id string, _ posting) bool { return resolve[id].Labels != nil })
	}
	return err
}

// Remind repeats what is firing, and resolves what should no longer be, until ctx ends.
func (a *alertmanager) Remind(ctx context.Context, failed func(error)) {
	var repeated time.Time
	for wait := firstRetry; ctx.Err() == nil; {
		repeat := time.Since(repeated) >= repeatEvery
		changed, err := a.settle(ctx, repeat)
		if err != nil {
			failed(err)
			pause(ctx, wait)
			wait = min(2*wait, lastRetry)
			continue
		}
		wait = firstRetry
		if repeat {
			repeated = time.Now()
		}
		select {
		case <-changed:
		case <-time.After(repeatEvery - time.Since(repeated)):
		case <-ctx.Done():
		}
	}
}

func (a *alertmanager) settle(ctx context.Context, repeat bool) (changed <-chan struct{}, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	cases, dense, changed := a.standing()
	fire, resolve := map[string]posting{}, maps.Clone(a.firing)
	keep := func(id, kind, summary string) {
		delete(resolve, id)
		if p, fires := a.firing[id]; repeat && fires {
			fire[id] = p
		} else if repeat {
			fire[id] = a.postingOf(id, kind, summary)
		}
	}
	for _, c := range cases {
		keep(c.ID, c.Kind, fmt.Sprintf("%s is open: %d edges, score %.0f", c.ID, c.Edges, c.Score))
	}
	if dense {
		keep("", "density", "the densest core's density is past its threshold")
	}
	return changed, a.tell(ctx, fire, resolve)
}
