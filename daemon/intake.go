package daemon

import (
	"bytes"
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// maxLines bounds the lines of one request, and of all that are decoded at once. A short line
// takes twenty times its size as an update.
const maxLines = 2_000_000

// An intake turns the bodies of requests into updates.
type intake struct {
	check   func(*maintain.Update) error
	submit  func(context.Context, []maintain.Update) (querysock.Receipt, error)
	decoded *semaphore.Weighted // lines in memory
}

func newIntake(check func(*maintain.Update) error, submit func(context.Context, []maintain.Update) (querysock.Receipt, error)) *intake {
	return &intake{check: check, submit: submit, decoded: semaphore.NewWeighted(maxLines)}
}

// take returns once a body's updates are durable.
func (in *intake) take(ctx context.Context, body []byte) (querysock.Receipt, error) {
	lines := int64(1 + bytes.Count(bytes.TrimSpace(body), []byte("\n")))
	if lines > maxLines {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeTooLarge, "a request holds at most %d lines: send the updates in several", maxLines)
	}
	if err := in.decoded.Acquire(ctx, lines); err != nil {
		return querysock.Receipt{}, err
	}
	defer in.decoded.Release(lines)
	updates, err := ingest.Decode(body, time.Now(), in.check)
	if err != nil {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	}
	return in.submit(ctx, updates)
}
