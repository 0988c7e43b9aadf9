package daemon

import (
	"bytes"
	"context"
	"sync/atomic"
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
	decoder *ingest.Decoder
	leftOut atomic.Uint64 // records in this run
	submit  func(context.Context, []maintain.Update) (querysock.Receipt, error)
	decoded *semaphore.Weighted // lines in memory
}

func newIntake(mapping ingest.Mapping, check func(*maintain.Update) error, submit func(context.Context, []maintain.Update) (querysock.Receipt, error)) (*intake, error) {
	decoder, err := ingest.NewDecoder(mapping, check)
	return &intake{decoder: decoder, submit: submit, decoded: semaphore.NewWeighted(maxLines)}, err
}

// take returns once a body's updates are durable.
func (in *intake) take(ctx context.Context, body []byte) (querysock.Receipt, error) {
	lines := int64(1 + bytes.Count(bytes.TrimSpace(body), []byte("\n")))
	if lines > maxLines {
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeTooLarge, "a request holds at most %d lines: send the updates in several", maxLines)
	}
	// In an array, each comma may part two updates.
	if bytes.IndexByte(body, '[') >= 0 {
		lines = min(lines+int64(bytes.Count(body, []byte(","))), maxLines)
	}
	if err := in.decoded.Acquire(ctx, lines); err != nil {
		return querysock.Receipt{}, err
	}
	defer in.decoded.Release(lines)
	updates, leftOut, err := in.decoder.Decode(ctx, body, time.Now())
	switch {
	case ctx.Err() != nil:
		return querysock.Receipt{}, ctx.Err()
	case err != nil:
		return querysock.Receipt{}, querysock.Errorf(querysock.CodeBadRequest, "%v", err)
	}
	receipt, err := in.submit(ctx, updates)
	if err == nil {
		in.leftOut.Add(uint64(leftOut))
		receipt.LeftOut = leftOut
	}
	return receipt, err
}
