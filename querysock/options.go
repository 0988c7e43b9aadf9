package querysock

import (
	"context"
	"net/http"
	"time"
)

// Options give a [Handler] what an engine alone does not have. Each is optional:
// a route whose hook is nil answers 409. Hooks are called concurrently, and may
// return an [*Error] to choose the status. The handler cuts their answers to the
// query's limit, and changes nothing that they return.
type Options struct {
	// FreshInfluence brings PageRank up to date before an answer that depends on it.
	FreshInfluence bool

	// Ready says why /readyz should fail, or returns nil. Queries go on either way.
	Ready func() error
	// Status adds to what the engine has filled in.
	Status func(*Status)
	// Metrics serves /metrics.
	Metrics http.Handler
	// Observe hears of each finished request but a watch. Route is the last word of its path, or "unknown".
	Observe func(route string, status int, took time.Duration)

	// Updates applies all of a request's lines or none, and returns once they are durable.
	Updates func(ctx context.Context, body []byte) (Receipt, error)
	// Backup copies the store to the absolute path dest, and says which state it holds.
	Backup func(ctx context.Context, dest string) (Moment, error)
	// Rejected lists the last count bad records, oldest first.
	Rejected func(count int) ([]RejectedRecord, error)

	// Rings gives the latest detection. /v1/vertex calls it too.
	Rings func(context.Context) (Rings, error)
	// Surges gives those of the latest detection.
	Surges func(context.Context) (Surges, error)
	// Risk answers a query that the handler has checked.
	Risk func(context.Context, RiskQuery) (Risk, error)
	// Alerts lists stored alerts, oldest first.
	Alerts func(Span) ([]Alert, error)

	// Cases and Case read stored cases, and cut them to the query's limit themselves.
	Cases func(context.Context, CasesQuery) (Cases, error)
	Case  func(context.Context, CaseQuery) (Case, error)
	// Judge stores a verdict that has been checked, and returns once it is durable.
	Judge func(context.Context, VerdictRequest, Judgement) (VerdictReceipt, error)
	// Labels lists the accounts that verdicts have labelled.
	Labels func(context.Context, LabelsQuery) (Labels, error)
	// Forget erases an account, and returns once that is durable.
	Forget func(ctx context.Context, vertex string) (Forgotten, error)

	// History lists recorded snapshots of the densest core, oldest first, with at least that many IDs of each set.
	History func(Span, Limit) ([]Core, error)
	// Watch subscribes to the events after the one with that ID: to new ones if
	// it is "", and to all that are kept if it is "0". "now" is like "", but begins
	// with an [EventStarted]. The subscription ends
	// with ctx, and the stream ends if the channel is closed.
	Watch func(ctx context.Context, after string) (<-chan Event, error)
}
